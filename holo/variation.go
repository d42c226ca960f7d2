package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// variationPenalty is R(φ) = Σ|∇φ| + pull·Σ|φ|, as two dual blocks over a
// Hilbert space whose metric follows the operator.
type variationPenalty struct {
	variation *sobolev.Variation
	bounds    *bounds
	guard     *cpbs.Guard[float32]
	pull      float64
}

func (p *variationPenalty) Value(x []float32) float64 {
	return p.variation.Value(x) + p.pull*p.bounds.sumAbs(x)
}

func (p *variationPenalty) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	p.variation.Alpha, p.bounds.pull = sub.Alpha, sub.Alpha*p.pull
	p.guard.Relax(1.3)
	return p.guard.Watch(sub.Data, p.variation, p.bounds), cpbs.Steps{Sigma: 1, Tau: 0.9, Theta: 1}
}

const (
	defaultWeight  = 1.2
	backgroundPull = 0.003
	// The dual steps of the three blocks; the last two are per √dose, as α is.
	dataStep, slopeStep, boundsStep = 0.1, 130, 0.15
)

func (v *view) variationPlan(torus *sobolev.Torus, settings Settings) (plan, error) {
	dose := v.dose()
	root := math.Sqrt(dose)
	rows, cols := v.setup.Grid()
	downSlope, acrossSlope := differenceSymbol(rows), differenceSymbol(cols)
	space := torus.Metric(func(ky, kx int) float64 {
		return dataStep*v.information(float64(ky)/float64(rows), float64(kx)/float64(cols)) +
			root*(slopeStep*(downSlope[ky]+acrossSlope[kx])+boundsStep)
	})
	penalty := &variationPenalty{
		variation: torus.Variation(root * slopeStep), bounds: newBounds(settings.Sign, rows*cols, settings.Threads),
		guard: cpbs.NewGuard(space, settings.Threads), pull: backgroundPull,
	}
	penalty.bounds.weight = root * boundsStep
	weight := cmp.Or(settings.Weight, defaultWeight)
	return plan{
		penalty: penalty, weight: weight, usualSteps: 11,
		// The floor keeps dark fringes from dictating the step length.
		likelihood: v.likelihood(poisson.Weighting{Scale: dataStep, Floor: 0.1 + 0.05*dose/float64(len(v.levels))}),
		schedule: irnm.Settings{
			// A strong object must grow slowly, or parts of it slip by 2π.
			Alpha: max(10*root, 2*dose*v.contrast()), Decay: 0.6, FinalAlpha: weight * root,
			Inner: 8, MaxSteps: 30, Tolerance: 0.005,
		},
	}, nil
}

// information is the envelope of the symbol of T′*WT′ for a weak object.
func (v *view) information(down, across float64) float64 {
	sum := 0.0
	for k, n := range v.setup.Numbers {
		transfer := min(n.Chi(down, across)+v.setup.BetaDelta, max(1, v.setup.BetaDelta))
		sum += 4 * v.measured.levels[k] * transfer * transfer
	}
	return sum
}

// differenceSymbol returns the squared symbol of a forward difference on n points.
func differenceSymbol(n int) []float64 {
	symbol := make([]float64, n/2+1)
	for k := range symbol {
		symbol[k] = 2 - 2*math.Cos(2*math.Pi*float64(k)/float64(n))
	}
	return symbol
}

// contrast returns the root mean square of counts/level − 1, less its noise.
func (v *view) contrast() float64 {
	sum := 0.0
	for k, level := range v.levels {
		counts := v.Frame(v.counts, k)
		pixels := v.total(v.seen, k)
		squares := v.ops.Dot(counts, counts) - (float64(len(counts)) - pixels) // unmeasured pixels hold −1
		sum += max(0, (squares/pixels-level)/(level*level)-1)
	}
	return math.Sqrt(sum / float64(len(v.levels)))
}
