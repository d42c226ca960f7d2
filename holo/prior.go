package holo

import (
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/sobolev"
)

// prior is the slope, the curvature and the sparsity term of each unknown
// image, as dual blocks over a Hilbert space whose metric follows the operator.
// Between Newton steps it adapts to the phase so far.
type prior struct {
	recipe
	// steps counts the Newton steps so far.
	steps  int
	view   *view
	images []imagePrior
	guard  *cpbs.Guard[float32]
	// pins is nil without a sparsity term. While growing, that term acts wherever the phase is near 0.
	growing                    bool
	pins                       pinning
	share                      []float32
	padding                    paddingFactors
	local, near, lag, highPass *sobolev.Multiplier
}

type imagePrior struct {
	span
	weight    float64
	gauge     gauge
	slope     *sobolev.Variation
	curvature *sobolev.Curvature // nil if it has no weight
	sweep     *sobolev.Sweep
	bounds    *bounds
	grain     *grainTerm // nil unless the specimen goes along an axis
}

// A role says how one unknown image enters the problem.
type role struct {
	interval
	// transfer is the envelope of the image's contrast transfer at a given χ.
	transfer func(chi float64) float64
	// weight multiplies the penalty, and firmness the dual step of the bounds.
	weight, firmness float64
}

func (v *view) roles(phase interval) []role {
	// Absorption is weaker than phase, and the data show it at all frequencies.
	const absorptionWeight, absorptionFirmness = 6, 30
	// The envelope is sampled at every frequency, so it is taken apart once.
	refraction, _ := v.setup.Response()
	least := transfer(v.setup, 0)
	most := max(1, least)
	roles := []role{{phase, func(chi float64) float64 { return min(refraction*chi+least, most) }, 1, 1}}
	if v.setup.Absorbing {
		roles = append(roles, role{interval{0, unbounded}, func(float64) float64 { return 1 }, absorptionWeight, absorptionFirmness})
	}
	return roles
}

func (v *view) newPrior(torus *sobolev.Torus, r recipe, pins pinning) *prior {
	p := &prior{recipe: r, view: v, growing: true, pins: pins, share: kernel.Alloc(v.grid.Len()), padding: v.paddingFactors(r)}
	laplacian := v.laplacian()
	p.local, p.near = torus.Gaussian(roughnessWidth), torus.Gaussian(airWidth)
	kept := func(ky, kx int) float64 { return r.kept(laplacian(ky, kx)) }
	if r.cutoff > 0 {
		p.highPass = torus.Filter(kept)
	}
	if r.unbiased > 0 {
		const faintest = 1e-13 // keeps the products from being denormal
		down, across := bell(v.grid.Down.Padded, r.unbiased), bell(v.grid.Across.Padded, r.unbiased)
		p.lag = torus.Filter(func(ky, kx int) float64 { return kept(ky, kx) * max(faintest, down[ky]*across[kx]) })
	}
	var space productSpace
	for i, role := range v.roles(r.interval) {
		image, metric := p.newImage(torus, role)
		image.span = span{i * v.grid.Len(), (i + 1) * v.grid.Len()}
		p.images, space = append(p.images, image), append(space, partSpace{image.span, metric})
	}
	p.guard = cpbs.NewGuard(space, v.setup.Threads)
	return p
}

// newImage also returns the space in which all the image's dual steps are safe for a weak object.
func (p *prior) newImage(torus *sobolev.Torus, role role) (imagePrior, cpbs.Space[float32]) {
	v, root := p.view, math.Sqrt(p.view.measured.dose())
	slope, curvature, firmness := root*p.stride*slopeStep*role.weight, 0.0, root*p.firmness*role.firmness
	image := imagePrior{weight: role.weight, slope: torus.Variation(slope), bounds: newBounds(p.share, role.interval, v.setup.Threads)}
	image.bounds.weight, image.bounds.sparsity = firmness, p.sparsity
	image.slope.Slacken(p.padding.slack)
	if p.curvature > 0 {
		curvature = root * p.stride * curvatureStep * role.weight
		image.curvature = torus.Curvature(curvature)
		image.curvature.Slacken(p.padding.slack)
	}
	image.sweep = image.slope.Sweep(image.curvature)
	if p.continued == goesAlong {
		// A derivative in one direction has at most twice the slope's symbol.
		const share = 0.25
		image.grain = newGrainTerm(v.grid, p.grain, share*slope, v.setup.Threads)
		slope *= 1 + 2*share
	}
	image.gauge = newGauge(v.grid, firmness, slope, curvature, v.setup.Threads)
	laplacian, rows, cols := v.laplacian(), float64(v.grid.Down.Padded), float64(v.grid.Across.Padded)
	data, _ := p.stepSizes()
	return image, torus.Metric(func(ky, kx int) float64 {
		l := laplacian(ky, kx)
		return data*v.information(role, float64(ky)/rows, float64(kx)/cols) + (slope+curvature*l)*l + firmness
	})
}

// Value counts the sparsity term only where it is fixed. Elsewhere it acts as a
// constraint, which a primal-dual method meets only in the limit.
func (p *prior) Value(x []float32) float64 {
	sum := 0.0
	for _, image := range p.images {
		x := image.of(x)
		value := p.slope * image.slope.Value(x)
		if image.curvature != nil {
			value += p.curvature * image.curvature.Value(x)
		}
		if p.slopeKnee == 0 {
			value += p.sparsity * kernel.SumAbs(x)
		}
		sum += image.weight * value
	}
	return sum
}

func (p *prior) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	// τ regains by relaxation what the guard took from it.
	const relaxation = 1.3
	_, tau := p.stepSizes()
	// Adapting at every step gains nothing over every other.
	adapting := p.steps%2 == 0
	p.steps++
	if p.pins != nil && adapting {
		p.pin(p.images[0].of(sub.At))
	}
	var terms []cpbs.WatchedTerm[float32]
	for _, image := range p.images {
		p.giveBack(image)
		if adapting {
			p.adapt(image, p.images[0].of(sub.At))
		}
		alpha := sub.Alpha * image.weight
		image.slope.Alpha, image.bounds.alpha = alpha*p.slope, alpha
		if image.curvature != nil {
			image.curvature.Alpha = alpha * p.curvature
		}
		terms = append(terms, partTerm{image.span, ungauged{&fusedTerm{run: image.sweep.Run}}})
		if p.highPass != nil {
			terms = append(terms, partTerm{image.span, ungauged{filterTerm{p.highPass}}})
		}
		if image.grain != nil {
			image.grain.alpha = alpha * p.slope * p.grain.weight * p.kept(0)
			terms = append(terms, partTerm{image.span, ungauged{image.grain}})
		}
		terms = append(terms, partTerm{image.span, ungauged{&fusedTerm{run: image.bounds.run}}}, partTerm{image.span, image.gauge})
	}
	p.guard.Relax(relaxation)
	return p.guard.Watch(append(terms, sub.Data)...), cpbs.Steps{Sigma: 1, Tau: tau, Theta: 1}
}

// pin sets the shares of the sparsity term.
func (p *prior) pin(phase []float32) {
	// The first pins nothing by its phase, and the second everything.
	const least, greatest = 1e-30, 1e30
	knee := airKneeShare*height(phase) + p.airKnee
	switch {
	case p.slopeKnee == 0:
		knee = greatest
	case !p.growing:
		knee = least
	}
	p.pins.shares(p.share, phase, p.near, knee, p.view.setup.Threads)
}

// adapt weighs by the roughness of the phase, so that an absorption has its edges where that has.
func (p *prior) adapt(image imagePrior, x []float32) {
	if p.slopeKnee == 0 {
		return
	}
	image.slope.Adapt(x, p.local, p.slopeKnee, p.padding.slope)
	if image.curvature != nil {
		image.curvature.Adapt(x, p.local, p.curvatureKnee, p.padding.curvature)
	}
}

// giveBack is a Bregman step on the low frequencies: it takes the smoothed
// subgradient of the last step off the penalty, which then still removes noise
// but no longer shrinks the specimen.
func (p *prior) giveBack(image imagePrior) {
	if p.lag == nil || image.bounds.alpha == 0 {
		return
	}
	offset, cols := image.bounds.offset, p.view.grid.Across.Padded
	p.view.ops.Zero(offset)
	image.slope.AddAdjoint(offset)
	if image.curvature != nil {
		image.curvature.AddAdjoint(offset)
	}
	p.lag.Apply(offset, offset)
	for row, factor := range p.padding.seen.Rows {
		line := offset[row*cols:][:cols]
		kernel.Multiply(line, line, p.padding.seen.Cols)
		kernel.Combine(line, line, line, -factor/float32(image.bounds.alpha), 0)
	}
}

// A fusedTerm puts off its ascent until CP-BS asks for the adjoint, which it
// does next, and so does both in one pass over memory.
type fusedTerm struct {
	run   func(dst, xHat []float32, sigma float64)
	xHat  []float32
	sigma float64
}

func (t *fusedTerm) Ascend(xHat []float32, sigma float64) { t.xHat, t.sigma = xHat, sigma }
func (t *fusedTerm) AddAdjoint(dst []float32)             { t.run(dst, t.xHat, t.sigma) }

// A filterTerm filters the sum of the adjoints of the terms before it. After
// slope and curvature, a high pass is the Bregman step taken at every iteration.
type filterTerm struct{ filter *sobolev.Multiplier }

func (filterTerm) Ascend([]float32, float64)  {}
func (t filterTerm) AddAdjoint(dst []float32) { t.filter.Apply(dst, dst) }

// information is the envelope of the symbol of T′*WT′ for a weak object.
func (v *view) information(r role, down, across float64) float64 {
	sum, sharpness := 0.0, 1.0
	if v.setup.Blur > 0 {
		sharpness = v.setup.Sharpness(down, across)
	}
	for k, n := range v.setup.Numbers {
		transfer := 2 * r.transfer(n.Chi(down, across)) * sharpness
		sum += v.measured.levels[k] * transfer * transfer
	}
	return sum
}

// laplacian returns the symbol of the negative Laplacian on the view's grid.
func (v *view) laplacian() func(ky, kx int) float64 {
	down, across := secondDifference(v.grid.Down.Padded), secondDifference(v.grid.Across.Padded)
	return func(ky, kx int) float64 { return down[ky] + across[kx] }
}

// secondDifference returns its negative symbol along an axis, from frequency 0 up.
func secondDifference(n int) []float64 {
	symbol := make([]float64, n/2+1)
	for k := range symbol {
		symbol[k] = 2 - 2*math.Cos(2*math.Pi*float64(k)/float64(n))
	}
	return symbol
}

// bell returns the symbol of a Gaussian on the pixels of an axis.
func bell(n int, width float64) []float64 {
	symbol := secondDifference(n)
	for k, square := range symbol {
		symbol[k] = math.Exp(-width * width * square / 2)
	}
	return symbol
}
