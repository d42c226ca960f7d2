package holo

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/internal/kernel"
)

// A smoothLight fits the illumination of one distance as exp(B·c).
//
// Slow changes of the light and of the phase look alike, so fitting them in
// turn would crawl. The light is projected out of the derivative instead.
type smoothLight struct {
	*surface
	// inverse is that of the Fisher information of c.
	inverse      []float64
	moments, fit []float64
}

func (v *view) newSmoothLight(distance int) *smoothLight {
	n := v.setup.Numbers[distance]
	return v.newLight(distance, lightSpans(v.setup.Rows, n.Y), lightSpans(v.setup.Cols, n.X))
}

func (v *view) newLight(distance, spansDown, spansAcross int) *smoothLight {
	s := newSurface(newSplineAxis(v.setup.Rows, spansDown), newSplineAxis(v.setup.Cols, spansAcross), v.setup.Threads)
	l := &smoothLight{surface: s, inverse: make([]float64, s.size()*s.size()), moments: make([]float64, s.size()), fit: make([]float64, s.size())}
	var factor mat.Cholesky
	inverse := mat.NewSymDense(s.size(), nil)
	// Counts too sparse for a definite matrix leave the inverse 0, and the light even.
	if factor.Factorize(s.gram(v.measured.counts[distance].Pix)) && factor.InverseTo(inverse) == nil {
		mat.NewDense(s.size(), s.size(), l.inverse).Copy(inverse)
	}
	return l
}

// lightSpans keeps the knots farther apart than the widest fringe, whose
// contrast must go to the phase.
func lightSpans(pixels int, f float64) int {
	const most, closest = 8, 48
	spacing := max(closest, 2/math.Sqrt(f))
	return max(1, min(most, int(float64(pixels)/spacing)))
}

// solve fits c to the moments of x·y, times sign.
func (l *smoothLight) solve(x, y []float32, sign float64) []float64 {
	l.collect(l.moments, x, y)
	for i := range l.fit {
		l.fit[i] = sign * floats.Dot(l.inverse[i*len(l.fit):][:len(l.fit)], l.moments)
	}
	return l.fit
}

// correction sets factor to the change of light that the residual asks for.
func (l *smoothLight) correction(factor, residual, seen, ones []float32) {
	const largestStep = 0.7
	clear(factor)
	l.spread(factor, factor, ones, l.solve(residual, seen, 1))
	if peak := kernel.MaxAbs(factor); peak > largestStep {
		kernel.Combine(factor, factor, factor, float32(largestStep/peak), 0)
	}
	kernel.Exp(factor, factor)
}

// freeLight makes the illumination a smooth unknown from now on.
func (v *view) freeLight(newLight func(distance int) *smoothLight) {
	for k := range v.levels {
		v.smooth = append(v.smooth, newLight(k))
	}
	v.spare, v.ones = kernel.Alloc(len(v.counts)), kernel.Alloc(len(v.counts))
	fill(v.ones, 1)
}

// refitLight gives each distance its most likely illumination, and model with
// it. An error of 0.1% in the level alone would bend the background by 0.2 rad.
func (v *view) refitLight(model []float32) {
	for k := range v.levels {
		ratio := v.totals[k] / v.total(model, k)
		if !(ratio > 0.1 && ratio < 10) {
			return // a wild trial step, which the safeguard will reject
		}
		v.ratios[k] = ratio
	}
	for k, ratio := range v.ratios {
		v.levels[k] *= ratio
		fill(v.Frame(v.factor, k), float32(ratio))
	}
	v.relight(model)
	if v.smooth == nil {
		return
	}
	const rounds = 2
	for range rounds {
		v.residual(v.spare, model)
		for k, l := range v.smooth {
			l.correction(v.Frame(v.factor, k), v.Frame(v.spare, k), v.Frame(v.seen, k), v.ones)
		}
		v.relight(model)
	}
}

func (v *view) keepLight() {
	v.EmptyBeam(v.keptLight)
	v.keptLevels = append(v.keptLevels[:0], v.levels...)
}

func (v *view) relight(model []float32) {
	v.Relight(v.factor)
	v.ops.Multiply(model, model, v.factor)
}

// residual sets dst = counts − background − model, for a model of the beam alone.
func (v *view) residual(dst, model []float32) {
	v.ops.Combine(dst, 1, v.counts, -1, model)
	v.addBackground(dst, -1)
}

// Apply is the derivative, less what a change of the light would undo.
func (v *view) Apply(dst, h []float32) {
	v.Operator.Apply(dst, h)
	for k, l := range v.smooth {
		change := v.Frame(dst, k)
		l.spread(change, change, v.Frame(v.model, k), l.solve(change, v.Frame(v.seen, k), -1))
	}
}

// AddAdjoint is the adjoint of Apply.
func (v *view) AddAdjoint(dst, q []float32) {
	for k, l := range v.smooth {
		part := v.Frame(q, k)
		l.spread(v.Frame(v.spare, k), part, v.Frame(v.seen, k), l.solve(part, v.Frame(v.model, k), -1))
	}
	if v.smooth != nil {
		q = v.spare
	}
	v.Operator.AddAdjoint(dst, q)
}
