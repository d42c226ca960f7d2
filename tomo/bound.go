package tomo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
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
	held, zeros []float32
	// scale multiplies the curvature.
	scale float32
	// across and along are the symbols of the negative second differences.
	across, along []float32
}

// newBound takes the memory of the target, which is needed only from aim to the end of the inner iteration.
func newBound(l level, target []float32, s *store, threads int) *bound {
	n := l.voxels()
	b := &bound{
		grid: l.grid, threads: threads, modes: fft.NewModes(l.rows, l.side, threads),
		curvature: s.floats(n), target: target, x: s.floats(n), point: s.floats(n), gradient: s.floats(n),
		zeros: kernel.Alloc(l.side), scale: 1, across: secondDifference(l.side, 1), along: secondDifference(l.rows, 0),
	}
	// Close to the specimen the counts hold its large scales so weakly that the prior would shrink them. It lets go of periods above 36 voxels.
	const cutoff, bulk = 0.03, 0.003
	if b.cutoff, b.bulk = cutoff, 1; l.setup.Transport {
		b.bulk = bulk
	}
	symbol := l.hessian()
	b.eachLine(func(at, row, y int) {
		for x := range l.side {
			// The symbol is symmetric in x and y.
			if x <= y {
				value := float32(symbol(math.Sqrt(float64((x+1)*(x+1)+(y+1)*(y+1)))/float64(2*l.side), float64(row)/float64(2*l.rows)))
				b.curvature[at+x], b.curvature[(row*l.side+x)*l.side+y] = value, value
			}
		}
	})
	return b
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

// coverage is what projection and back-projection multiply a frequency by. Few views cover no less than their own lines.
func (l level) coverage(frequency float64) float64 {
	return max(float64(len(l.views))/(math.Pi*frequency), float64(l.side))
}

// hessian returns the bound's symbol at a frequency across the axis and one along it: the envelope
// of the contrast transfer, squared, times how densely the views cover that frequency.
func (l level) hessian() func(across, along float64) float64 {
	// A smooth phase also moves the fringes that are there already. The fading adds a floor, as
	// the contrast of a period of four margins. A step that they fail to bound raises the whole filter.
	const shifting, fading = 3.5, 3
	phase, absorption := l.setup.Response()
	least := leastNumber(l.setup)
	absorption = math.Abs(absorption)
	steepness := l.steepness * float64(len(l.setup.Numbers))
	if l.setup.Transport {
		steepness = 0
	}
	most := max(1, absorption)
	period := 2 * float64(l.side-l.span)
	edge := min(phase*math.Pi/(least*period*period)+absorption, most)
	floor := fading * edge * edge
	return func(across, along float64) float64 {
		square, sum := across*across+along*along, 0.0
		for _, n := range l.setup.Numbers {
			contrast := 2 * min(phase*math.Pi*square/min(n.X, n.Y)+absorption, most)
			sum += contrast * contrast
		}
		sum += phase * shifting * steepness * min(square, least) / (least * least)
		// The lowest sine spreads towards the frequency 0. Most of a half acquisition is in half of the views.
		coverage := float64(l.setup.Cols) / float64(l.shown) * l.coverage(across-0.35/float64(l.side))
		if l.setup.Blur > 0 {
			// The floor keeps the steps finite where the blur leaves nothing.
			sharpness := max(l.setup.Sharpness(along, across/math.Sqrt2), 0.1)
			sum *= sharpness * sharpness
		}
		return l.photons*coverage*sum + floor*l.dose()
	}
}

// move takes a point with a gradient, of which it overwrites the second. It returns the
// curvature of the divergence on the way from the last point, as a share of its own.
func (b *bound) move(point, gradient []float32) float64 {
	b.modes.Forward(b.x, point)
	b.modes.Forward(gradient, gradient)
	found, own := make([]float64, b.rows), make([]float64, b.rows)
	b.eachLine(func(at, row, _ int) {
		way, change := b.point[at:at+b.side], b.gradient[at:at+b.side]
		kernel.Combine(way, b.x[at:], way, 1, -1)
		kernel.Combine(change, gradient[at:], change, 1, -1)
		found[row], own[row] = found[row]+kernel.Dot(way, change), own[row]+kernel.WeightedSquares(way, b.curvature[at:])
		copy(way, b.x[at:])
		copy(change, gradient[at:])
	})
	return floats.Sum(found) / (float64(b.scale) * floats.Sum(own))
}

// aim follows move, and sets the quadratic at that point.
func (b *bound) aim(scale float64) {
	b.scale = float32(scale)
	b.eachLine(func(at, _, _ int) {
		target := b.target[at : at+b.side]
		kernel.Multiply(target, b.curvature[at:], b.x[at:])
		kernel.Combine(target, target, b.gradient[at:], b.scale, -1)
	})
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
	}
	b.eachLine(func(at, row, y int) {
		held := b.zeros
		if b.held != nil {
			held = next[at:]
		}
		kernel.Balance(b.x[at:at+b.side], b.target[at:], held, w[at:], b.curvature[at:], b.across, b.scale, b.across[y]+b.along[row],
			b.bulk*b.cutoff, b.cutoff, airStride, float32(1/steps.Tau))
	})
	b.modes.Inverse(next, b.x)
}
