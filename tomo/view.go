package tomo

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// A propagator takes one hologram at a time from its projection to its counts. Each worker has its own.
type propagator struct {
	grid
	// operators has one for each distance.
	operators []*fresnel.Operator
	shear     *shear
	// object is the specimen's phase on the periodic grid. In a wave, lit adds the beam's phase and
	// absorption to it. pull is the derivative by those images.
	object, lit, pull []float32
	// projected is a view's projection, and the other two are scratch.
	projected, line, weights []float32
	// These are data vectors. intensity is that of a unit beam, and light is what multiplies it in the model.
	intensity, light, model, slope []float32
	// frame is a row-major hologram, and offsets has each column's distance from the axis.
	frame, offsets []float32
	tallies        []tally
	ops            *vec.Ops[float32]
}

// A place is where the specimen stands in one hologram, in binned pixels.
type place struct {
	// The projector has put the axis on the column axis. It leans by tilt, in radians, and is still to be moved by the Shift.
	axis, tilt float64
	Shift
}

func newPropagator(g grid, inWave bool) (*propagator, error) {
	p := &propagator{grid: g, shear: newShear(g.height, g.width), ops: vec.New[float32](1)}
	for k := range g.setup.Numbers {
		setup := g.distance(k)
		setup.Absorbing = inWave
		operator, err := fresnel.NewOperator(setup)
		if err != nil {
			return nil, err
		}
		p.operators = append(p.operators, operator)
	}
	n, unknowns := p.operators[0].Dims()
	p.object, p.pull, p.projected, p.line = kernel.Alloc(g.height*g.width), kernel.Alloc(unknowns), kernel.Alloc(g.rows*g.width), kernel.Alloc(g.width)
	p.intensity, p.light, p.model, p.slope = kernel.Alloc(n), kernel.Alloc(n), kernel.Alloc(n), kernel.Alloc(n)
	p.frame, p.offsets, p.weights = kernel.Alloc(g.setup.Rows*g.setup.Cols), kernel.Alloc(g.width), kernel.Alloc(g.width)
	if inWave {
		p.lit = kernel.Alloc(unknowns)
	}
	for range p.operators {
		t := newTally(n, len(p.lit))
		t.wave, t.ledger = kernel.Alloc(len(p.lit)), make([]int64, len(t.all))
		p.tallies = append(p.tallies, t)
	}
	return p, nil
}

func (p *propagator) row(image []float32, i int) []float32 { return image[i*p.width:][:p.width] }

// eachGapRow pairs the rows of an image that lie beyond the volume with its first and last. There
// the one passes into the other: a step would send fringes into the frame.
func (p *propagator) eachGapRow(image []float32, visit func(line, first, last []float32, share float32)) {
	const held = 0.2 // of the gap, at either end
	gap := p.height - (p.last + 1 - p.first)
	first, last := p.row(image, p.imageRow(p.first)), p.row(image, p.imageRow(p.last))
	for i := range gap {
		visit(p.row(image, p.last+1-p.top+i), first, last, ramp(((float64(i)+0.5)/float64(gap)-held)/(1-2*held)))
	}
}

func (p *propagator) imageRow(volumeRow int) int { return (volumeRow - p.top + p.height) % p.height }

// across is the first of the two shears that turn a projection. They also stretch it, by the cosine of the tilt.
func (p *propagator) across(at place, row int) float64 {
	return at.Across - math.Sin(2*at.tilt)/2*(float64(row-p.top)-float64(p.setup.Rows-1)/2)
}

// lower applies the second shear, or with the sign −1 its adjoint.
func (p *propagator) lower(image []float32, at place, sign float64) {
	if tan := math.Tan(at.tilt); math.Abs(at.Down)+math.Abs(tan)*float64(p.width) >= leastShift {
		p.shear.columns(image, func(column int) float64 { return sign * (at.Down + tan*float64(p.offsets[column])) })
	}
}

// measureFrom sets the offsets.
func (p *propagator) measureFrom(axis float64) {
	width := float64(p.width)
	for column := range p.offsets {
		offset := float64(column) - axis
		p.offsets[column] = float32(offset - width*math.Round(offset/width))
	}
}

// stand sets the object from a projection.
func (p *propagator) stand(projection []float32, at place) {
	p.measureFrom(at.axis + at.Across)
	for row := p.first; row <= p.last; row++ {
		p.shear.line(p.row(p.object, p.imageRow(row)), p.row(projection, row), p.across(at, row))
	}
	p.eachGapRow(p.object, func(line, first, last []float32, share float32) { kernel.Combine(line, first, last, share, 1-share) })
	p.lower(p.object, at, 1)
}

// unstand adds the adjoint of stand, of the pull on the object, to a projection.
func (p *propagator) unstand(projection []float32, at place) {
	p.lower(p.pull, at, -1)
	p.eachGapRow(p.pull, func(line, first, last []float32, share float32) {
		kernel.Combine(first, first, line, 1, share)
		kernel.Combine(last, last, line, 1, 1-share)
	})
	for row := p.first; row <= p.last; row++ {
		p.shear.line(p.line, p.row(p.pull, p.imageRow(row)), -p.across(at, row))
		kernel.Combine(p.row(projection, row), p.row(projection, row), p.line, 1, 1)
	}
}

// predict follows stand, with the light set to the flat. It sets the model, in the beam of the known or the most likely
// level, and returns that level and the Kullback-Leibler divergence.
func (p *propagator) predict(distance int, e exposure) (level, divergence float64) {
	image := p.object
	if wave := p.tallies[distance].wave; len(wave) > 0 {
		image = p.lit
		kernel.Combine(image[:len(p.object)], p.object, wave, 1, 1)
		copy(image[len(p.object):], wave[len(p.object):])
	}
	p.operators[distance].Linearize(p.intensity, image)
	if level = e.total / p.ops.Dot(p.intensity, p.light); e.level > 0 {
		level = e.level * float64(p.bin*p.bin)
	} else if !(level >= 0 && level <= math.MaxFloat32) {
		level = 0
	}
	p.ops.Scale(p.light, level, p.light)
	kernel.Multiply(p.model, p.intensity, p.light)
	return level, e.divergence(p.model)
}

// differentiate follows predict, and sets the pull.
func (p *propagator) differentiate(distance int, e exposure) {
	kernel.PoissonSlope(p.slope, p.light, p.model, e.counts)
	clear(p.pull)
	p.operators[distance].AddAdjoint(p.pull, p.slope)
}

// A strain holds the derivatives of a hologram's divergence by its place: across, down and the tilt.
type strain struct{ force, stiffness [3]float64 }

// strain follows differentiate. Propagation commutes with a movement, so the intensity's own slopes give the second derivatives.
func (p *propagator) strain(level float64) (s strain) {
	rows, cols, middle := p.setup.Rows, p.setup.Cols, float64(p.setup.Rows-1)/2
	p.shear.slopes(p.object, func(row int, across, down []float32) {
		if 2*row >= p.height+rows {
			row -= p.height
		}
		pull, y := p.row(p.pull, (row+p.height)%p.height), float64(min(max(row, p.first-p.top), p.last-p.top))-middle
		sideways := kernel.Dot(pull, across)
		s.force[0], s.force[1] = s.force[0]-sideways, s.force[1]-kernel.Dot(pull, down)
		kernel.Multiply(down, down, p.offsets)
		s.force[2] += y*sideways - kernel.Dot(pull, down)
	})
	p.operators[0].Unpack(p.frame, 0, p.intensity)
	// A dark pixel has less noise, down to the share darkest of the beam.
	const darkest = 0.05
	step, weights := p.line[:cols-1], p.weights[:cols-1]
	for row := range rows - 1 {
		line, y := p.frame[row*cols:], float64(row)-middle
		for i := range weights {
			weights[i] = 2 / max(line[i]+line[i+cols+1], 2*darkest)
		}
		kernel.Combine(step, line[1:], line, 1, -1)
		sideways := level * kernel.WeightedSquares(step, weights)
		kernel.Combine(step, line[cols:], line, 1, -1)
		s.stiffness[0], s.stiffness[1] = s.stiffness[0]+sideways, s.stiffness[1]+level*kernel.WeightedSquares(step, weights)
		kernel.Multiply(step, step, p.offsets)
		s.stiffness[2] += y*y*sideways + level*kernel.WeightedSquares(step, weights)
	}
	return s
}
