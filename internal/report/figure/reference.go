package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
)

// Reference is a set of upright lines across a plot, with one entry in the legend.
// Lines that crowd too closely to tell apart become ticks along the top.
type Reference struct {
	Label string
	X     []float64
}

// referencePen is pale for a family of lines, which must not hide the curves.
func referencePen(r Reference, index int, em vg.Length) pen {
	patterns := [][]vg.Length{{0.1 * em, 0.2 * em}, {0.7 * em, 0.2 * em, 0.1 * em, 0.2 * em}, {em, 0.3 * em}}
	p := newPen(Guide, 0, em)
	p.dashes = patterns[index%len(patterns)]
	if len(r.X) > 1 {
		p.colour, p.width = rgb(familyColour), em/14
		if index == 0 {
			p.dashes = nil
		}
	}
	return p
}

func (p plotContent) drawReference(s *scene, r Reference, pen pen) {
	var places []vg.Length
	for _, v := range r.X {
		if v >= p.X.Limits.Min && v <= p.X.Limits.Max {
			places = append(places, p.X.place(v, s.area.Min.X, s.area.Max.X))
		}
	}
	slices.Sort(places)
	places = slices.Compact(places)
	near := func(i int) bool { return i > 0 && i < len(places) && places[i]-places[i-1] < 0.3*s.em }
	drawn := s.area.Min.X - s.em
	for i, x := range places {
		bottom := s.area.Min.Y
		if near(i) && (near(i+1) || near(i-1)) || near(i+1) && near(i+2) {
			bottom = s.area.Max.Y - tickLength*s.em
		}
		if x-drawn >= pen.width/2 {
			s.add(stroke{[]vg.Point{{X: x, Y: s.area.Max.Y}, {X: x, Y: bottom}}, pen.colour, pen.width, pen.dashes})
			drawn = x
		}
	}
}
