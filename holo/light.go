package holo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/spline"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// A shading is the logarithm of an uneven illumination, beyond any flat, as a
// spline for each distance. It is nil for an even illumination.
type shading []surface

type surface struct {
	down, across spline.Axis
	coefficients []float64
}

func (s surface) basis(l level) spline.Basis {
	return spline.NewBasis(s.down, s.across, l.measured.bin)
}

// newShading is 0 everywhere. It keeps the knots farther apart than the widest
// fringe, whose contrast must go to the phase.
func newShading(detector fresnel.Setup, mostSpans int) shading {
	const closestKnots, fringesPerSpan = 48, 2
	axis := func(pixels int, f float64) spline.Axis {
		spacing := max(closestKnots, fringesPerSpan/math.Sqrt(f))
		return spline.Axis{Pixels: pixels, Spans: max(1, min(mostSpans, int(float64(pixels)/spacing)))}
	}
	var s shading
	for _, n := range detector.Numbers {
		down, across := axis(detector.Rows, n.Y), axis(detector.Cols, n.X)
		s = append(s, surface{down, across, make([]float64, down.Count()*across.Count())})
	}
	return s
}

// under returns the level with the shading as part of its flats.
func (l level) under(s shading) level {
	if s == nil {
		return l
	}
	flats := make([]data.Frame, len(s))
	for k, surface := range s {
		flats[k] = surface.basis(l).Surface(surface.coefficients)
		kernel.Exp(flats[k].Pix, flats[k].Pix)
		if l.measured.flats != nil {
			kernel.Multiply(flats[k].Pix, flats[k].Pix, l.measured.flats[k].Pix)
		}
		flats[k], _ = flatten(l.measured.counts[k], flats[k])
	}
	l.measured.flats = flats
	l.measured.strength = l.measured.contrastStrength()
	return l
}

// A shadedView is a view whose illumination is a smooth unknown. Slow changes of
// that and of the phase look alike, so it is eliminated as the level is, and is
// fitted within a mask alone: elsewhere it bends as little as it can.
type shadedView struct {
	*view
	// base is what the view is under, and found what the last Linearize made of it.
	base, found shading
	fitters     []spline.Fitter
	// masks is 1 where a pixel is measured and within the mask.
	masks, models []data.Frame
	// first is the step that the illumination took first in the last Linearize.
	first unevenness
}

// An unevenness is the smooth part of a residual.
type unevenness struct {
	// size is its root mean square, relative to the counts.
	size float64
	// significant reports that it is far more than noise.
	significant bool
}

func (v *view) shaded(base shading, within air.Mask) *shadedView {
	s := &shadedView{view: v, base: base}
	for k, counts := range v.measured.counts {
		mask, weights := data.NewFrame(counts.Rows, counts.Cols), data.NewFrame(counts.Rows, counts.Cols)
		for i, count := range counts.Pix {
			if count >= 0 && within.Pix[i] {
				mask.Pix[i], weights.Pix[i] = 1, count
			}
		}
		s.masks, s.fitters = append(s.masks, mask), append(s.fitters, spline.NewFitter(base[k].basis(level{v.measured, v.setup}), weights))
	}
	return s
}

// Linearize fits the illumination afresh from the base, so that a rejected step leaves no trace.
func (s *shadedView) Linearize(value, x []float32) {
	const newtonSteps, largestStep = 3, 0.7
	s.view.Linearize(value, x)
	s.models, s.found, s.first = s.unpack(value), slices.Clone(s.base), unevenness{}
	for k, model := range s.models {
		background, total := float32(s.measured.backgrounds[k]), data.NewFrame(model.Rows, model.Cols)
		fill(total.Pix, 1)
		for i := range model.Pix {
			model.Pix[i] -= background
		}
		s.found[k].coefficients = slices.Clone(s.base[k].coefficients)
		for n := range newtonSteps {
			step, u := s.step(k)
			if n == 0 && u.size > s.first.size {
				s.first = u
			}
			floats.Scale(min(1, largestStep/floats.Norm(step, math.Inf(1))), step)
			floats.Add(s.found[k].coefficients, step)
			factor := s.fitters[k].Surface(step).Pix
			kernel.Exp(factor, factor)
			kernel.Multiply(model.Pix, model.Pix, factor)
			kernel.Multiply(total.Pix, total.Pix, factor)
		}
		s.Pack(s.spare, k, total.Pix, 1)
		s.Pack(value, k, model.Pix, 0)
		s.ops.Combine(s.Frame(value, k), 1, s.Frame(value, k), float64(background), s.Frame(s.seen, k))
	}
	s.Relight(s.spare)
}

// step returns the change of one distance's coefficients that its residual asks for.
func (s *shadedView) step(k int) ([]float64, unevenness) {
	const timesNoise = 4
	residual, background := data.NewFrame(s.setup.Rows, s.setup.Cols), float32(s.measured.backgrounds[k])
	total := 0.0
	for i, count := range s.measured.counts[k].Pix {
		if s.masks[k].Pix[i] > 0 {
			r := count - background - s.models[k].Pix[i]
			residual.Pix[i], total = r, total+float64(count)
		}
	}
	step, explained := s.fitters[k].Fit(residual)
	if !(explained > 0) {
		return step, unevenness{}
	}
	return step, unevenness{math.Sqrt(explained / total), explained > timesNoise*float64(len(step))}
}

// Apply is the derivative, less what a change of the illumination would undo.
func (s *shadedView) Apply(dst, h []float32) {
	s.Operator.Apply(dst, h)
	s.project(dst, dst, s.masks, s.models)
}

// AddAdjoint is the adjoint of Apply.
func (s *shadedView) AddAdjoint(dst, q []float32) {
	s.project(s.spare, q, s.models, s.masks)
	s.Operator.AddAdjoint(dst, s.spare)
}

// project sets dst = src − after·fit(before·src).
func (s *shadedView) project(dst, src []float32, before, after []data.Frame) {
	for k, frame := range s.unpack(src) {
		weighted := data.NewFrame(frame.Rows, frame.Cols)
		kernel.Multiply(weighted.Pix, frame.Pix, before[k].Pix)
		coefficients, _ := s.fitters[k].Fit(weighted)
		smooth := s.fitters[k].Surface(coefficients).Pix
		kernel.Multiply(smooth, smooth, after[k].Pix)
		kernel.Combine(frame.Pix, frame.Pix, smooth, 1, -1)
		s.Pack(dst, k, frame.Pix, 0)
	}
}

// fitShading returns the shading that suits an unknown within a mask, and how far it is from the base.
func (v *view) fitShading(base shading, within air.Mask, x []float32) (shading, unevenness) {
	s := v.shaded(base, within)
	s.Linearize(kernel.Alloc(len(v.counts)), x)
	return s.found, s.first
}

// operator returns the view itself if the shading is nil. Otherwise the
// illumination is fitted within the mask, or everywhere if that is empty.
// shade returns it as it stands.
func (v *view) operator(base shading, within air.Mask) (operator irnm.Operator[float32], shade func() shading) {
	if base == nil {
		return v, func() shading { return nil }
	}
	if within.Share() == 0 {
		within = air.Everywhere(v.setup.Rows, v.setup.Cols)
	}
	s := v.shaded(base, within)
	return s, func() shading { return s.found }
}
