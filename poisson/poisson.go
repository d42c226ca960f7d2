// Package poisson is the data term for photon counts: the Kullback–Leibler
// divergence of the counts from a model, and its resolvent on weighted l².
package poisson

import (
	"fmt"
	"math"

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
// pixels. It implements irnm.Misfit, and is not safe for concurrent use. Its
// methods, and those of what Compose returns, panic if a vector has the wrong length.
type Likelihood struct {
	counts              []float32
	weighting           Weighting
	measured, threads   int
	divergence, reweigh *parallel.Loop[[]float32]
	term                *term
}

// NewLikelihood keeps counts, each of which must be Unmeasured or finite and
// without a minus sign. It panics if one is not, or if there are none. 0 threads means all cores.
func NewLikelihood(counts []float32, weighting Weighting, threads int) *Likelihood {
	if len(counts) == 0 {
		panic("poisson: no counts")
	}
	l := &Likelihood{counts: counts, weighting: weighting, threads: threads}
	for i, c := range counts {
		// The bits of NaN, of infinity and of anything with a minus sign are larger.
		if math.Float32bits(c) <= math.Float32bits(math.MaxFloat32) {
			l.measured++
		} else if c != Unmeasured {
			panic(fmt.Sprintf("poisson: count %d is %g: it must be finite and without a minus sign, or Unmeasured", i, c))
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
func (l *Likelihood) Measured() int {
	l.checkMade()
	return l.measured
}

// Value returns S(model). Model values below 1e-6 count as 1e-6.
func (l *Likelihood) Value(model []float32) float64 {
	l.checkMade()
	checkData(model, len(l.counts))
	return l.divergence.Run(len(l.counts), model)
}

// Deviance returns 2·S(model) per measured pixel, which is near 1 when the
// counts are Poisson draws from the model. It panics if no pixel is measured.
func (l *Likelihood) Deviance(model []float32) float64 {
	if l.Measured() == 0 {
		panic(fmt.Sprintf("poisson: no deviance, since all %d counts are Unmeasured", len(l.counts)))
	}
	return 2 * l.Value(model) / float64(l.measured)
}

// Compose implements irnm.Misfit. Each call returns the same term, set to the
// new linearisation. It panics unless the Weighting has a positive Scale and a
// Floor that is not negative.
func (l *Likelihood) Compose(at irnm.Linearization[float32]) (cpbs.WatchedTerm[float32], cpbs.Space[float32]) {
	l.checkComposition(at)
	if l.term == nil {
		l.term = newTerm(l.counts, l.threads)
	}
	l.reweigh.Run(len(l.counts), at.Value)
	l.term.restart(at)
	return l.term, l.term.space
}
