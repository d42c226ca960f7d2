package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/vec"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// variationPenalty is R = Σ|∇x| + pull·Σ|x| for each unknown image, as two dual
// blocks over a Hilbert space whose metric follows the operator.
type variationPenalty struct {
	images []variationImage
	guard  *cpbs.Guard[float32]
	pull   float64
}

type variationImage struct {
	span
	variation *sobolev.Variation
	bounds    *bounds
	weight    float64
}

func (p *variationPenalty) Value(x []float32) float64 {
	sum := 0.0
	for _, image := range p.images {
		sum += image.weight * (image.variation.Value(image.of(x)) + p.pull*image.bounds.sumAbs(image.of(x)))
	}
	return sum
}

func (p *variationPenalty) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	terms := []cpbs.WatchedTerm[float32]{sub.Data}
	for _, image := range p.images {
		image.variation.Alpha = sub.Alpha * image.weight
		image.bounds.pull = image.variation.Alpha * p.pull
		terms = append(terms, partTerm{image.span, image.variation}, partTerm{image.span, image.bounds})
	}
	p.guard.Relax(1.3)
	return p.guard.Watch(terms...), cpbs.Steps{Sigma: 1, Tau: 0.9, Theta: 1}
}

const (
	defaultWeight  = 1.2
	backgroundPull = 0.003
	// The dual steps of the three blocks; the last two are per √dose, as α is.
	dataStep, slopeStep, boundsStep = 0.1, 130, 0.15
)

// A role says how one unknown image enters the problem.
type role struct {
	low, high float32
	// transfer is the envelope of the image's contrast transfer at a given χ.
	transfer func(chi float64) float64
	// weight multiplies the penalty, and firmness the step of the bounds.
	weight, firmness float64
}

func (v *view) roles(settings Settings) []role {
	c := v.setup.BetaDelta
	phase := role{transfer: func(chi float64) float64 { return min(chi+c, max(1, c)) }, weight: 1, firmness: 1}
	phase.low, phase.high = settings.interval()
	if v.support.Pix != nil || settings.MinPhase != 0 || settings.MaxPhase != 0 {
		phase.firmness = 10
	}
	if !v.setup.Absorbing {
		return []role{phase}
	}
	return []role{phase, {high: unbounded, transfer: func(float64) float64 { return 1 }, weight: 2, firmness: 100}}
}

func (v *view) variationPlan(torus *sobolev.Torus, settings Settings) (plan, error) {
	dose := v.dose()
	root := math.Sqrt(dose)
	rows, cols := v.setup.Grid()
	downSlope, acrossSlope := differenceSymbol(rows), differenceSymbol(cols)
	penalty := &variationPenalty{pull: backgroundPull * v.supportedShare()}
	var space productSpace
	for i, r := range v.roles(settings) {
		slope, firmness := root*slopeStep*r.weight, root*boundsStep*r.firmness
		image := variationImage{span: span{i * rows * cols, (i + 1) * rows * cols}, variation: torus.Variation(slope), bounds: v.newBounds(r.low, r.high), weight: r.weight}
		image.bounds.weight = firmness
		penalty.images = append(penalty.images, image)
		space = append(space, partSpace{image.span, torus.Metric(func(ky, kx int) float64 {
			return dataStep*v.information(r, float64(ky)/float64(rows), float64(kx)/float64(cols)) + slope*(downSlope[ky]+acrossSlope[kx]) + firmness
		})})
	}
	penalty.guard = cpbs.NewGuard(space, settings.Threads)
	weight := cmp.Or(settings.Weight, defaultWeight)
	return plan{
		penalty: penalty, weight: weight, usualSteps: 11,
		// The floor keeps dark fringes from dictating the step length.
		likelihood: v.likelihood(poisson.Weighting{Scale: dataStep, Floor: 0.1 + 0.05*dose/float64(len(v.levels))}),
		schedule: irnm.Settings{
			// A strong object must grow slowly, or parts of it slip by 2π.
			Alpha: max(10*root, 2*dose*v.measured.strength()), Decay: 0.6, FinalAlpha: weight * root,
			Inner: 8, MaxSteps: 30, Tolerance: 0.005,
		},
	}, nil
}

// information is the envelope of the symbol of T′*WT′ for a weak object.
func (v *view) information(r role, down, across float64) float64 {
	sum, sharpness := 0.0, v.setup.Sharpness(down, across)
	for k, n := range v.setup.Numbers {
		transfer := r.transfer(n.Chi(down, across)) * sharpness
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

// strength returns the root mean square of the contrast, less its noise.
func (m measurement) strength() float64 {
	sum, ops := 0.0, vec.New[float32](1)
	for k, level := range m.levels {
		contrast := m.contrast(k)
		sum += max(0, ops.Dot(contrast, contrast)/float64(len(contrast))-(level+m.backgrounds[k])/(level*level))
	}
	return math.Sqrt(sum / float64(len(m.levels)))
}
