// Package poisson is the data term for photon counts: the Kullback–Leibler
// divergence of the counts from a model, and its resolvent on weighted l².
package poisson

import (
	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/irnm"
)

// Unmeasured is the count of a pixel that has no data term.
const Unmeasured = -1

// Weighting defines the space Y = l²_W of a Newton step at xₙ, with
// W = Scale/(T(xₙ) + Floor). The paper has Scale 1 and Floor 0.1.
type Weighting struct{ Scale, Floor float64 }

// Likelihood is S(y) = Σ y − counts + counts·ln(counts/y) over the measured
// pixels. It implements irnm.Misfit, and is not safe for concurrent use.
type Likelihood struct {
	counts              []float32
	measured, threads   int
	divergence, reweigh *parallel.Loop[[]float32]
	term                *term
}

// NewLikelihood keeps counts, each of which must be Unmeasured or finite and
// without a minus sign. 0 threads means all cores.
func NewLikelihood(counts []float32, weighting Weighting, threads int) *Likelihood {
	l := &Likelihood{counts: counts, threads: threads}
	for _, c := range counts {
		if c >= 0 {
			l.measured++
		}
	}
	l.divergence = parallel.NewLoop(threads, parallel.Chunk, func(model *[]float32, lo, hi int) float64 {
		return kernel.KullbackLeibler((*model)[lo:hi], counts[lo:hi])
	})
	l.reweigh = parallel.NewLoop(threads, parallel.Chunk, func(model *[]float32, lo, hi int) float64 {
		kernel.PoissonWeights(l.term.space.weight[lo:hi], (*model)[lo:hi], counts[lo:hi], float32(weighting.Scale), float32(weighting.Floor))
		return 0
	})
	return l
}

// Measured returns the number of measured pixels.
func (l *Likelihood) Measured() int { return l.measured }

// Value returns S(model). Model values below 1e-6 count as 1e-6.
func (l *Likelihood) Value(model []float32) float64 { return l.divergence.Run(len(l.counts), model) }

// Deviance returns 2·S(model) per measured pixel, which is near 1 when the
// counts are Poisson draws from the model.
func (l *Likelihood) Deviance(model []float32) float64 {
	return 2 * l.Value(model) / float64(l.measured)
}

// Compose implements irnm.Misfit. Each call returns the same term, set to the
// new linearisation.
func (l *Likelihood) Compose(at irnm.Linearization[float32]) (cpbs.WatchedTerm[float32], cpbs.Space[float32]) {
	if l.term == nil {
		l.term = newTerm(l.counts, l.threads)
	}
	l.reweigh.Run(len(l.counts), at.Value)
	l.term.restart(at)
	return l.term, l.term.space
}
