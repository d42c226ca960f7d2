package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// A bound is a quadratic above the divergence: its gradient at a point, and in place of its Hessian a filter
// that exceeds it. As the cpbs.Primal of a Newton step it lets the inner iterations touch no view.
// Its space has the norm of the gradient, so that the variation converges alike at all scales.
type bound struct {
	grid
	threads int
	modes   *fft.Modes
	// These are modes. The quadratic is ½⟨x, curvature·x⟩ − ⟨target, x⟩, and x the iterate.
	curvature, target, x []float32
	// point and gradient are those of the step before.
	point, gradient []float32
	// Below the squared angular frequency cutoff, only the share bulk of the prior acts.
	cutoff, bulk float32
	// held is nil, or the adjoint of a term that acts in full there too.
	held []float32
	// across and along are the symbols of the negative second differences.
	across, along []float32
	ops           *vec.Ops[float32]
}

func newBound(l level, threads int) (*bound, error) {
	n := l.voxels()
	b := &bound{
		grid: l.grid, threads: threads, modes: fft.NewModes(l.rows, l.side, threads), ops: vec.New[float32](threads),
		curvature: kernel.Alloc(n), target: kernel.Alloc(n), x: kernel.Alloc(n), point: kernel.Alloc(n), gradient: kernel.Alloc(n),
		across: secondDifference(l.side, 1), along: secondDifference(l.rows, 0),
	}
	// Close to the specimen the counts hold its large scales so weakly that the prior would shrink them. It lets go of periods above 36 voxels.
	const cutoff, bulk = 0.03, 0.003
	if b.cutoff, b.bulk = cutoff, 1; l.setup.Transport {
		b.bulk = bulk
	}
	steepness, err := l.steepness()
	if err != nil {
		return nil, err
	}
	symbol := l.hessian(steepness)
	b.eachLine(func(at, row, y int) {
		for x := range l.side {
			// The symbol is symmetric in x and y.
			if x <= y {
				value := float32(symbol(math.Sqrt(float64((x+1)*(x+1)+(y+1)*(y+1)))/float64(2*l.side), float64(row)/float64(2*l.rows)))
				b.curvature[at+x], b.curvature[(row*l.side+x)*l.side+y] = value, value
			}
		}
	})
	return b, nil
}

func secondDifference(n, lowest int) []float32 {
	symbol := kernel.Alloc(n)
	for k := range symbol {
		symbol[k] = float32(2 - 2*math.Cos(math.Pi*float64(k+lowest)/float64(n)))
	}
	return symbol
}

func (b *bound) eachLine(visit func(at, row, y int)) {
	parallel.For(b.threads, b.rows, func(_, row int) {
		for y := range b.side {
			visit((row*b.side+y)*b.side, row, y)
		}
	})
}

// hessian returns the bound's symbol at a frequency across the axis and one along it: the envelope
// of the contrast transfer, squared, times how densely the views cover that frequency.
func (l level) hessian(steepness float64) func(across, along float64) float64 {
	// A smooth phase also moves the fringes that are there already. The fading adds a floor, as
	// the contrast of a period of four margins. A step that they fail to bound raises the whole filter.
	const shifting, fading = 3.5, 7.5
	phase, absorption := l.setup.Response()
	least, views, side := leastNumber(l.setup), float64(len(l.views)), float64(l.side)
	absorption = math.Abs(absorption)
	if l.setup.Transport {
		steepness = 0
	}
	most := max(1, absorption)
	period := 2 * float64(l.side-l.setup.Cols)
	edge := min(phase*math.Pi/(least*period*period)+absorption, most)
	floor := fading * edge * edge
	return func(across, along float64) float64 {
		square, sum := across*across+along*along, 0.0
		for _, n := range l.setup.Numbers {
			contrast := 2 * min(phase*math.Pi*square/min(n.X, n.Y)+absorption, most)
			sum += contrast * contrast
		}
		sum += phase * shifting * steepness * min(square, least) / (least * least)
		// The lowest sine spreads towards the frequency 0, and few views cover no less than their own lines.
		coverage := max(views/(math.Pi*(across-0.35/side)), side)
		if l.setup.Blur > 0 {
			// The floor keeps the steps finite where the blur leaves nothing.
			sharpness := max(l.setup.Sharpness(along, across/math.Sqrt2), 0.1)
			sum *= sharpness * sharpness
		}
		return l.photons*coverage*sum + floor*l.dose()
	}
}

// steepness returns the mean square of the contrast's slope across a few views, less that of the noise, summed over the distances.
func (l level) steepness() (float64, error) {
	const samples = 8
	layout, err := fresnel.NewOperator(l.setup)
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for i := range samples {
		for _, pic := range l.views[i*len(l.views)/samples].unpack(layout, l.setup, 0, l.setup.Rows) {
			c, squares := pic.contrast().Pix, 0.0
			for i := range c[1:] {
				squares += float64((c[i+1] - c[i]) * (c[i+1] - c[i]))
			}
			sum += max(0, squares/float64(len(c))-2/l.photons)
		}
	}
	return sum / samples, nil
}

// move sets the quadratic at a point with a gradient, both of which it overwrites. It returns the
// curvature of the divergence on the way from the last point, as a share of its own.
func (b *bound) move(point, gradient []float32) float64 {
	b.modes.Forward(point, point)
	b.modes.Forward(gradient, gradient)
	b.ops.Combine(b.point, 1, point, -1, b.point)
	b.ops.Combine(b.gradient, 1, gradient, -1, b.gradient)
	found := b.ops.Dot(b.point, b.gradient)
	b.ops.Multiply(b.gradient, b.point, b.curvature)
	share := found / b.ops.Dot(b.point, b.gradient)
	b.ops.Copy(b.point, point)
	b.ops.Copy(b.gradient, gradient)
	return share
}

// aim follows move, and raises the curvature by a factor.
func (b *bound) aim(factor float64) {
	if factor != 1 {
		b.ops.Scale(b.curvature, factor, b.curvature)
	}
	b.ops.Copy(b.x, b.point)
	b.ops.Multiply(b.target, b.curvature, b.point)
	b.ops.Combine(b.target, 1, b.target, -1, b.gradient)
}

// smoothed sets dst to the iterate under a Gaussian of some width.
func (b *bound) smoothed(dst []float32, width float64) {
	bell := func(symbol []float32) []float32 {
		factors := slices.Clone(symbol)
		kernel.Combine(factors, symbol, symbol, float32(-width*width/2), 0)
		kernel.Exp(factors, factors)
		return factors
	}
	across, along := bell(b.across), bell(b.along)
	b.eachLine(func(at, row, y int) {
		line := dst[at : at+b.side]
		kernel.Multiply(line, b.x[at:], across)
		// The least factor keeps the products from being denormal.
		kernel.Combine(line, line, line, max(across[y]*along[row], 1e-9), 0)
	})
	b.modes.Inverse(dst, dst)
}

// Descend keeps the iterate's modes, and so needs no transform of x.
func (b *bound) Descend(next, _, w []float32, steps cpbs.Steps) {
	b.modes.Forward(w, w)
	if b.held != nil {
		b.modes.Forward(next, b.held)
	} else {
		b.ops.Zero(next)
	}
	b.eachLine(func(at, row, y int) {
		kernel.Balance(b.x[at:at+b.side], b.target[at:], next[at:], w[at:], b.curvature[at:], b.across, b.across[y]+b.along[row],
			b.bulk*b.cutoff, b.cutoff, airStride, float32(1/steps.Tau))
	})
	b.modes.Inverse(next, b.x)
}
