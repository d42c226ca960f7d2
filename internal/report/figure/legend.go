package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// Measures of a legend, in units of the font size.
const (
	legendSample = 1.9
	legendIndent = legendSample + 0.5
	legendInset  = 0.6
)

type legendEntry struct {
	pen   pen
	lines []text
}

// legend lists the entries where they cover none of the curves: inside the
// axes if there is such a place, or else under the height floor.
func (s *scene) legend(entries []legendEntry, curves []mark, floor vg.Length) {
	var size vg.Point
	for _, e := range entries {
		for _, line := range e.lines {
			size = vg.Point{X: max(size.X, legendIndent*s.em+line.width), Y: size.Y + lineHeight*s.em}
		}
	}
	at, ok := s.freePlace(size, curves)
	if !ok {
		at = vg.Point{X: s.area.Min.X, Y: floor - labelGap*s.em}
	}
	s.listEntries(entries, at)
}

// listEntries draws the entries downwards from their top left corner.
func (s *scene) listEntries(entries []legendEntry, at vg.Point) {
	at.Y -= lineHeight * s.em / 2
	for _, e := range entries {
		if e.pen.line {
			s.add(stroke{[]vg.Point{at, at.Add(vg.Point{X: legendSample * s.em})}, e.pen.colour, e.pen.width, e.pen.dashes})
		}
		if e.pen.dots {
			e.pen.symbol(s, at.Add(vg.Point{X: legendSample * s.em / 2}))
		}
		for _, line := range e.lines {
			s.write(line, at.Add(vg.Point{X: legendIndent * s.em}), middleLeft)
			at.Y -= lineHeight * s.em
		}
	}
}

// freePlace returns the top left of a box of the given size that touches no curve.
func (s *scene) freePlace(size vg.Point, curves []mark) (vg.Point, bool) {
	room := inflate(s.area, -legendInset*s.em)
	slack := room.Size().Sub(size)
	if slack.X < 0 || slack.Y < 0 {
		return vg.Point{}, false
	}
	for _, share := range []vg.Point{
		{X: 1, Y: 1}, {X: 0, Y: 1}, {X: 0, Y: 0}, {X: 1, Y: 0},
		{X: 1, Y: 0.5}, {X: 0, Y: 0.5}, {X: 0.5, Y: 1}, {X: 0.5, Y: 0}, {X: 0.5, Y: 0.5},
	} {
		box := rectangle(room.Min.X+share.X*slack.X, room.Min.Y+share.Y*slack.Y, size.X, size.Y)
		padded := inflate(box, labelGap*s.em)
		if !slices.ContainsFunc(curves, func(m mark) bool { return touches(m, padded) }) {
			return vg.Point{X: box.Min.X, Y: box.Max.Y}, true
		}
	}
	return vg.Point{}, false
}

func touches(m mark, box vg.Rectangle) bool {
	line, ok := m.(stroke)
	if !ok {
		b := m.bounds()
		return b.Min.X < box.Max.X && box.Min.X < b.Max.X && b.Min.Y < box.Max.Y && box.Min.Y < b.Max.Y
	}
	for i, p := range line.points[1:] {
		if _, _, inside := clip(line.points[i], p, box); inside {
			return true
		}
	}
	return false
}
