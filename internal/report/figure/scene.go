package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// mark is one thing on the page.
type mark interface {
	bounds() vg.Rectangle
	paint(c canvas)
}

// scene collects a panel's marks, so that they can be measured before they are painted.
type scene struct {
	style
	area  vg.Rectangle
	marks []mark
}

func (s *scene) add(m mark) { s.marks = append(s.marks, m) }

func (s *scene) bounds() vg.Rectangle {
	box := s.marks[0].bounds()
	for _, m := range s.marks[1:] {
		box = union(box, m.bounds())
	}
	return box
}

// rule draws a thin black line.
func (s *scene) rule(points ...vg.Point) {
	s.add(stroke{points: points, colour: color.Black, width: s.em / 16})
}

func (s *scene) frame(r vg.Rectangle) { s.rule(outline(r)...) }

func outline(r vg.Rectangle) []vg.Point {
	// Starting halfway along an edge leaves no notch at a corner.
	start := vg.Point{X: (r.Min.X + r.Max.X) / 2, Y: r.Min.Y}
	return []vg.Point{start, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min, start}
}

type stroke struct {
	points []vg.Point
	colour color.Color
	width  vg.Length
	dashes []vg.Length
}

func (l stroke) bounds() vg.Rectangle {
	box := vg.Rectangle{Min: l.points[0], Max: l.points[0]}
	for _, p := range l.points[1:] {
		box = union(box, vg.Rectangle{Min: p, Max: p})
	}
	return box
}

func (l stroke) paint(c canvas) {
	var path vg.Path
	path.Move(l.points[0])
	for _, p := range l.points[1:] {
		path.Line(p)
	}
	c.SetColor(l.colour)
	c.SetLineWidth(l.width)
	c.SetLineDash(l.dashes, 0)
	c.Stroke(path)
}

// patch is a filled rectangle.
type patch struct {
	box    vg.Rectangle
	colour color.Color
}

func (p patch) bounds() vg.Rectangle { return p.box }

func (p patch) paint(c canvas) {
	c.SetColor(p.colour)
	c.Fill(p.box.Path())
}

type dot struct {
	centre vg.Point
	radius vg.Length
	colour color.Color
}

func (d dot) bounds() vg.Rectangle {
	return inflate(vg.Rectangle{Min: d.centre, Max: d.centre}, d.radius)
}

func (d dot) paint(c canvas) {
	var path vg.Path
	path.Move(d.centre.Add(vg.Point{X: d.radius}))
	path.Arc(d.centre, d.radius, 0, 2*math.Pi)
	path.Close()
	c.SetColor(d.colour)
	c.Fill(path)
}

func rectangle(left, bottom, width, height vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: left + width, Y: bottom + height}}
}

func union(a, b vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{
		Min: vg.Point{X: min(a.Min.X, b.Min.X), Y: min(a.Min.Y, b.Min.Y)},
		Max: vg.Point{X: max(a.Max.X, b.Max.X), Y: max(a.Max.Y, b.Max.Y)},
	}
}

func inflate(r vg.Rectangle, by vg.Length) vg.Rectangle {
	d := vg.Point{X: by, Y: by}
	return vg.Rectangle{Min: r.Min.Sub(d), Max: r.Max.Add(d)}
}

// clip returns the part of the segment from a to b that lies in r, if any does.
func clip(a, b vg.Point, r vg.Rectangle) (from, to vg.Point, ok bool) {
	d := b.Sub(a)
	enter, leave := vg.Length(0), vg.Length(1)
	for _, edge := range [4]struct{ speed, room vg.Length }{
		{-d.X, a.X - r.Min.X}, {d.X, r.Max.X - a.X}, {-d.Y, a.Y - r.Min.Y}, {d.Y, r.Max.Y - a.Y},
	} {
		switch {
		case edge.speed < 0:
			enter = max(enter, edge.room/edge.speed)
		case edge.speed > 0:
			leave = min(leave, edge.room/edge.speed)
		case edge.room < 0:
			return a, b, false
		}
	}
	return a.Add(d.Scale(enter)), b.Sub(d.Scale(1 - leave)), enter <= leave
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
