package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
)

// Distances in units of the font size.
const (
	tickLength = 0.35
	labelGap   = 0.3
)

// Axis is one direction of a Plot.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	// Limits follow from the curves if zero.
	Limits Limits
	// AtLeast, unless zero, lies within the limits that follow from the curves.
	AtLeast Limits
	// Log spaces decades evenly, and leaves out values that are not positive.
	Log bool
	// Whole keeps ticks on whole numbers, as for a count of steps.
	Whole bool
	// reversed runs from Max to Min, as the rows of an image do.
	reversed bool
}

func (a Axis) shows(v float64) bool { return finite(v) && (!a.Log || v > 0) }

// fitted returns the axis with limits that hold all values, unless it has its own.
func (a Axis) fitted(values []float64) (Axis, error) {
	if a.Limits != (Limits{}) {
		if a.Log && a.Limits.Min <= 0 {
			return a, fmt.Errorf("a logarithmic axis cannot start at %g", a.Limits.Min)
		}
		return a, a.Limits.check()
	}
	l := Limits{math.Inf(1), math.Inf(-1)}
	if a.AtLeast != (Limits{}) {
		l = Limits{a.warp(a.AtLeast.Min), a.warp(a.AtLeast.Max)}
	}
	for _, v := range values {
		l = Limits{min(l.Min, a.warp(v)), max(l.Max, a.warp(v))}
	}
	if a.Log && l.Max-l.Min < 1e-6 {
		l = Limits{l.Min - 0.5, l.Max + 0.5}
	}
	l = l.widened()
	pad := 0.05 * (l.Max - l.Min)
	a.Limits = Limits{l.Min - pad, l.Max + pad}
	if a.Log {
		a.Limits = Limits{max(math.Pow(10, a.Limits.Min), tiniest), min(math.Pow(10, a.Limits.Max), hugest)}
	}
	return a, a.Limits.check()
}

func (a Axis) warp(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// place maps v to the page, where the axis runs from start to end.
func (a Axis) place(v float64, start, end vg.Length) vg.Length {
	low, high := a.warp(a.Limits.Min), a.warp(a.Limits.Max)
	const farOff = 1e6 // keeps the clipping of lines finite
	share := min(max((a.warp(v)-low)/(high-low), -farOff), farOff)
	if a.reversed {
		share = 1 - share
	}
	return start + vg.Length(share)*(end-start)
}

// ticks returns the most ticks whose labels keep apart on an axis of the given
// length, when each takes the room that extent says.
func (a Axis) ticks(length vg.Length, extent func(label string) vg.Length) []tick {
	choose, leastStep := linearTicks, 0.0
	if a.Log {
		choose = logTicks
	}
	if a.Whole {
		leastStep = 1
	}
	for most := 8; ; most-- {
		if ticks := choose(a.Limits, most, leastStep); most == 1 || a.roomy(ticks, length, extent) {
			return ticks
		}
	}
}

func (a Axis) roomy(ticks []tick, length vg.Length, extent func(string) vg.Length) bool {
	a.reversed = false
	taken := vg.Length(math.Inf(-1))
	for _, t := range ticks {
		if t.label == "" {
			continue
		}
		at, half := a.place(t.value, 0, length), extent(t.label)/2
		if at-half < taken {
			return false
		}
		taken = at + half
	}
	return true
}

func (s *scene) tickLength(t tick) vg.Length {
	if t.label == "" {
		return 0.55 * tickLength * s.em
	}
	return tickLength * s.em
}

// bottomAxis draws a under box and returns the lowest height that it reaches.
func (s *scene) bottomAxis(a Axis, box vg.Rectangle) vg.Length {
	y := box.Min.Y - (tickLength+labelGap/2)*s.em
	for _, t := range a.ticks(box.Size().X, func(l string) vg.Length { return s.text(l).width + s.em }) {
		x := a.place(t.value, box.Min.X, box.Max.X)
		s.rule(vg.Point{X: x, Y: box.Min.Y}, vg.Point{X: x, Y: box.Min.Y - s.tickLength(t)})
		s.write(s.text(t.label), vg.Point{X: x, Y: y}, topCentre)
	}
	y -= (lineHeight + labelGap/2) * s.em
	for _, line := range s.wrap(a.Label, box.Size().X+s.em) {
		s.write(line, vg.Point{X: (box.Min.X + box.Max.X) / 2, Y: y}, topCentre)
		y -= lineHeight * s.em
	}
	return y
}

// side is the direction from a box to one of its upright axes.
type side vg.Length

const (
	left  side = -1
	right side = 1
)

// uprightAxis draws a beside box.
func (s *scene) uprightAxis(a Axis, box vg.Rectangle, on side) {
	edge, align, out := box.Min.X, middleRight, vg.Length(on)
	if on == right {
		edge, align = box.Max.X, middleLeft
	}
	x := edge + out*(tickLength+labelGap)*s.em
	var widest vg.Length
	for _, t := range a.ticks(box.Size().Y, func(string) vg.Length { return 1.4 * s.em }) {
		y := a.place(t.value, box.Min.Y, box.Max.Y)
		s.rule(vg.Point{X: edge, Y: y}, vg.Point{X: edge + out*s.tickLength(t), Y: y})
		widest = max(widest, s.write(s.text(t.label), vg.Point{X: x, Y: y}, align).Size().X)
	}
	x += out * (widest + labelGap*s.em)
	lines := s.wrap(a.Label, box.Size().Y+0.5*s.em)
	if on == left {
		x -= vg.Length(len(lines)) * lineHeight * s.em
	}
	for _, line := range lines {
		s.write(line, vg.Point{X: x, Y: (box.Min.Y + box.Max.Y) / 2}, upwardsLeft)
		x += lineHeight * s.em
	}
}
