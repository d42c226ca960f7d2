package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// variationPenalty is the total variation of each unknown image plus a pull of
// its background to 0, as two dual blocks over a Hilbert space whose metric
// follows the operator. Before each Newton step it sheds the bias of both.
type variationPenalty struct {
	images []variationImage
	guard  *cpbs.Guard[float32]
	smooth *sobolev.Multiplier
	// share returns how much of the variation to give back.
	share func() float64
	// repeats counts the steps at the same alpha. From patience on, the penalty
	// is left alone, so that the phase can settle.
	alpha             float64
	repeats, patience int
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
		sum += image.weight * (image.variation.Value(image.of(x)) + image.bounds.Value(image.of(x)))
	}
	return sum
}

func (p *variationPenalty) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	if p.repeats++; sub.Alpha != p.alpha {
		p.alpha, p.repeats = sub.Alpha, 0
	}
	terms := []cpbs.WatchedTerm[float32]{sub.Data}
	for _, image := range p.images {
		if p.repeats < p.patience && p.share() > 0 {
			p.giveBack(image)
			image.bounds.spare(image.of(sub.At))
		}
		image.variation.Alpha = sub.Alpha * image.weight
		image.bounds.alpha = image.variation.Alpha
		terms = append(terms, partTerm{image.span, image.variation}, partTerm{image.span, image.bounds})
	}
	p.guard.Relax(1.3)
	return p.guard.Watch(terms...), cpbs.Steps{Sigma: 1, Tau: 0.9, Theta: 1}
}

// giveBack is a Bregman step on the low frequencies: it takes the smoothed
// subgradient of the last step off the penalty. The variation then still
// removes noise, but no longer shrinks the object.
func (p *variationPenalty) giveBack(image variationImage) {
	if image.variation.Alpha == 0 {
		return
	}
	offset, ops := image.bounds.offset, image.bounds.ops
	ops.Zero(offset)
	image.variation.AddAdjoint(offset)
	p.smooth.Apply(offset, offset)
	ops.Scale(offset, -p.share()/image.variation.Alpha, offset)
}

const (
	// The pull can be far stronger once it spares the object.
	backgroundPull, plainPull = 0.03, 0.003
	plainWeight               = 1.2
	// unbiasedScale is the width in pixels above which the variation gives back what it takes.
	unbiasedScale = 2
	// The dual steps of the three blocks; the last two are per √dose, as α is.
	dataStep, slopeStep, boundsStep = 0.13, 50, 0.2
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
	// A strong object drags the background along as it grows, unless that is held firmly.
	phase := role{transfer: func(chi float64) float64 { return min(chi+c, max(1, c)) }, weight: 1, firmness: 1 + 5*v.measured.strength}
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
	penalty := &variationPenalty{smooth: torus.Gaussian(unbiasedScale), share: v.giveBackShare, patience: 12}
	pull, weight, schedule := backgroundPull*v.reach(), float64(heaviestWeight), v.variationSchedule(root)
	if v.uneven {
		penalty.patience = 5 // with the light free, adapting only drifts
	}
	if settings.Plain {
		pull, weight, penalty.patience = plainPull, plainWeight, 0
		schedule.Inner, schedule.Tolerance = 8, 0.005
	}
	var space productSpace
	for i, r := range v.roles(settings) {
		slope, firmness := root*slopeStep*r.weight, root*boundsStep*r.firmness*math.Sqrt(v.reach())
		image := variationImage{span: span{i * rows * cols, (i + 1) * rows * cols}, variation: torus.Variation(slope), bounds: v.newBounds(r.low, r.high), weight: r.weight}
		image.bounds.weight, image.bounds.pull = firmness, pull*v.supportedShare()
		penalty.images = append(penalty.images, image)
		space = append(space, partSpace{image.span, torus.Metric(func(ky, kx int) float64 {
			return dataStep*v.information(r, float64(ky)/float64(rows), float64(kx)/float64(cols)) + slope*(downSlope[ky]+acrossSlope[kx]) + firmness
		})})
	}
	penalty.guard = cpbs.NewGuard(space, settings.Threads)
	return plan{
		penalty: penalty, unit: root, weight: cmp.Or(settings.Weight, weight), schedule: schedule,
		// The floor keeps dark fringes from dictating the step length.
		weighting: poisson.Weighting{Scale: dataStep, Floor: 0.1 + 0.05*dose/float64(len(v.levels))},
	}, nil
}

// variationSchedule takes the square root of the dose.
func (v *view) variationSchedule(root float64) irnm.Settings {
	strength := v.measured.strength
	s := irnm.Settings{
		// A strong object must grow slowly, or parts of it slip by 2π.
		Alpha: root * max(10, 2*root*strength), Decay: min(max(0.4+strength, 0.6), 0.8),
		Inner: 6, MaxSteps: 40,
		// Changes far below the noise of the result are not worth waiting for.
		Tolerance: min(max(0.025/(root*strength), 0.002), 0.03),
	}
	switch v.start {
	case slowly:
		s.Alpha, s.Decay, s.Inner = 2*s.Alpha, 0.92, 4
	case fromWave:
		s.Alpha, s.Decay = 20*root, 0.7
	case fromNothing:
	}
	return s
}

// reach is 1 if the holograms show the bulk of an object that spans much of the
// frame, and falls as they show less. The pull must then be gentler, or it
// would hollow such an object out.
func (v *view) reach() float64 {
	const ample, least = 0.025, 0.01
	period := math.Sqrt(float64(v.setup.Rows*v.setup.Cols)) / 2
	transfer := math.Pi/(v.leastNumber()*period*period) + v.setup.BetaDelta
	return min(1, max(least, transfer/ample))
}

// giveBackShare keeps uneven light from passing into an unpenalised phase.
func (v *view) giveBackShare() float64 {
	switch {
	case v.smooth != nil:
		return 0.5
	case v.uneven:
		return 0
	}
	return 1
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
