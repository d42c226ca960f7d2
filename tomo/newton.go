package tomo

import (
	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// As an irnm.Operator, a fit maps the volume to one number, the misfit of all views.

func (f *fit) Dims() (values, voxels int) { return 1, len(f.x) }

// Linearize makes a pass. The first after a step is made beyond x, by the momentum times the step (Nesterov, 1983),
// and measures the secant. So a step that is shortened or taken back has no momentum.
func (f *fit) Linearize(value, x []float32) {
	switch {
	case f.behind != nil:
		before := f.advance(x)
		f.model.differentiate(f.gradient, f.point)
		f.secant = (f.dot(f.spare, f.gradient) - before) / f.bound.squared(f.spare)
	case f.restored:
		f.model.differentiate(f.gradient, f.point)
	default:
		f.ops.Copy(f.point, x)
		f.model.differentiate(f.gradient, f.point)
	}
	value[0], f.behind, f.restored = float32(f.model.misfit()), nil, false
}

// advance moves the point on. It leaves its way in spare, and returns the product of that with the gradient.
func (f *fit) advance(x []float32) float64 {
	now, behind, point, ways, gradient := f.stack(x), f.stack(f.behind), f.stack(f.point), f.stack(f.spare), f.stack(f.gradient)
	return f.sum(func(_, row, y int) float64 {
		at, way := f.line(point(row), y), f.line(ways(row), y)
		copy(way, at)
		kernel.Combine(at, f.line(now(row), y), f.line(behind(row), y), float32(1+f.momentum), float32(-f.momentum))
		kernel.Combine(way, at, way, 1, -1)
		return kernel.Dot(way, f.line(gradient(row), y))
	})
}

// Apply and AddAdjoint complete the interface. The bound takes the gradient itself.
func (f *fit) Apply(dst, h []float32) { dst[0] = float32(f.dot(f.gradient, h)) }

func (f *fit) AddAdjoint(dst, q []float32) { f.ops.Combine(dst, 1, dst, float64(q[0]), f.gradient) }

// identity is the irnm.Misfit of an operator whose value is the misfit already.
type identity struct{}

func (identity) Value(value []float32) float64 { return float64(value[0]) }

func (identity) Compose(at irnm.Linearization[float32]) (cpbs.WatchedTerm[float32], cpbs.Space[float32]) {
	return linearTerm{at.Derivative}, nil
}

// A linearTerm is an operator's one value. Its dual variable never moves, and its adjoint is the gradient.
type linearTerm struct{ derivative cpbs.Operator[float32] }

func (linearTerm) Ascend([]float32, float64)  {}
func (t linearTerm) AddAdjoint(dst []float32) { t.derivative.AddAdjoint(dst, []float32{1}) }
func (linearTerm) Gain([]float32) float64     { return 0 }
func (linearTerm) Moved(_, _ float64)         {}
