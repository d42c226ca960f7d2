package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// A propagator takes one view at a time from its projection to its counts. Each worker has its own.
type propagator struct {
	*fresnel.Operator
	grid
	// image is the phase on the periodic grid. The others are data vectors.
	image, model, light, slope []float32
	ops                        *vec.Ops[float32]
}

func newPropagator(g grid) (*propagator, error) {
	operator, err := fresnel.NewOperator(g.setup)
	if err != nil {
		return nil, err
	}
	n, pixels := operator.Dims()
	return &propagator{operator, g, kernel.Alloc(pixels), kernel.Alloc(n), kernel.Alloc(n), kernel.Alloc(n), vec.New[float32](1)}, nil
}

// eachRow pairs the rows of the periodic grid with those of a projection. Beyond the volume
// its last row passes into its first: a step there would send fringes into the frame.
func (p *propagator) eachRow(projection []float32, visit func(line, row []float32, share float32)) {
	const held = 0.2 // of the gap, at either end
	line := func(x []float32, i int) []float32 { return x[i*p.width:][:p.width] }
	for row := p.first; row <= p.last; row++ {
		visit(line(p.image, (row-p.top+p.height)%p.height), line(projection, row), 1)
	}
	gap := p.height - (p.last + 1 - p.first)
	for i := range gap {
		sin := math.Sin(math.Pi / 2 * min(max(((float64(i)+0.5)/float64(gap)-held)/(1-2*held), 0), 1))
		visit(line(p.image, p.last+1-p.top+i), line(projection, p.first), float32(sin*sin))
		visit(line(p.image, p.last+1-p.top+i), line(projection, p.last), float32(1-sin*sin))
	}
}

func (p *propagator) extend(projection []float32) {
	clear(p.image)
	p.eachRow(projection, func(line, row []float32, share float32) { kernel.Combine(line, line, row, 1, share) })
}

// predict sets the model of a view, in the beam of the known or the most likely level, and returns the Kullback-Leibler divergence.
func (p *propagator) predict(projection []float32, e exposure) float64 {
	p.extend(projection)
	p.Linearize(p.model, p.image)
	for k, total := range e.totals {
		level := total / p.ops.Dot(p.Frame(p.model, k), p.Frame(e.light, k))
		if e.levels != nil {
			level = e.levels[k] * float64(p.bin*p.bin)
		} else if !(level >= 0 && level <= math.MaxFloat32) {
			level = 0
		}
		p.ops.Scale(p.Frame(p.light, k), level, p.Frame(e.light, k))
	}
	kernel.Multiply(p.model, p.model, p.light)
	if e.background > 0 {
		for i := range p.model {
			p.model[i] += e.background
		}
	}
	return e.likelihood.Value(p.model)
}

// differentiate follows predict, and replaces the projection by the divergence's derivative.
func (p *propagator) differentiate(projection []float32, e exposure) {
	kernel.PoissonSlope(p.slope, p.light, p.model, e.counts)
	clear(p.image)
	p.AddAdjoint(p.image, p.slope)
	clear(projection)
	p.eachRow(projection, func(line, row []float32, share float32) { kernel.Combine(row, row, line, 1, share) })
}

// lag follows predict, and returns the Newton step of the view's position across the frame, and its weight.
func (p *propagator) lag(projection []float32, e exposure) (shift, weight float64) {
	slopes := make([]float32, p.width)
	for row := range slices.Chunk(projection, p.width) {
		for i := range slopes {
			slopes[i] = (row[(i+p.width-1)%p.width] - row[(i+1)%p.width]) / 2
		}
		copy(row, slopes)
	}
	p.extend(projection)
	p.Apply(p.slope, p.image)
	for i, model := range p.model {
		if change := float64(p.slope[i] * p.light[i]); p.light[i] > 0 && model > 0 {
			shift, weight = shift+change*float64(e.counts[i]-model)/float64(model), weight+change*change/float64(model)
		}
	}
	if !(weight > 0) {
		return 0, 0
	}
	return shift / weight, weight
}
