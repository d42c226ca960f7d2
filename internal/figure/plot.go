package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
)

// Plot is a panel of curves.
type Plot struct {
	Title  string
	X, Y   Axis
	Curves []Curve
}

// Curve is a series of points. One that an axis cannot show, such as NaN, leaves a gap.
type Curve struct {
	// Label puts the curve in the legend.
	Label string
	X, Y  []float64
	Style CurveStyle
}

// CurveStyle says how a curve is drawn. Each curve but a Guide takes the next colour.
type CurveStyle int

// The styles of a curve.
const (
	Line CurveStyle = iota
	Dashed
	Dots
	LineAndDots
	// Guide is a thin, dashed grey line, for a threshold or an expectation.
	Guide
)

type plotContent struct{ Plot }

func (p Plot) prepare() (content, error) {
	var xs, ys []float64
	for i, c := range p.Curves {
		if len(c.X) != len(c.Y) {
			return nil, fmt.Errorf("curve %d has %d x values but %d y values", i+1, len(c.X), len(c.Y))
		}
		for j, x := range c.X {
			if p.X.shows(x) && p.Y.shows(c.Y[j]) {
				xs, ys = append(xs, x), append(ys, c.Y[j])
			}
		}
	}
	var err error
	if p.X, err = p.X.fitted(xs); err != nil {
		return nil, fmt.Errorf("x axis: %w", err)
	}
	if p.Y, err = p.Y.fitted(ys); err != nil {
		return nil, fmt.Errorf("y axis: %w", err)
	}
	return plotContent{p}, nil
}

func (p plotContent) title() string { return p.Title }

func (p plotContent) height(width, em vg.Length) (vg.Length, bool) {
	if width > 36*em {
		return 13 * em, false // a strip across the page
	}
	return max(0.72*width, 8*em), false
}

func (p plotContent) draw(s *scene, area vg.Rectangle) {
	var entries []legendEntry
	coloured := 0
	for _, c := range p.Curves {
		pen := newPen(c.Style, coloured, s.em)
		if c.Style != Guide {
			coloured++
		}
		for _, points := range p.stretches(c, area) {
			pen.draw(s, points, area)
		}
		if lines := s.wrap(c.Label, area.Size().X-legendIndent*s.em); lines != nil {
			entries = append(entries, legendEntry{pen, lines})
		}
	}
	curves := s.marks
	s.frame(area)
	s.uprightAxis(p.Y, area, left)
	s.legend(entries, curves, s.bottomAxis(p.X, area))
}

// stretches returns the curve's places on the page, split at its gaps.
func (p plotContent) stretches(c Curve, area vg.Rectangle) [][]vg.Point {
	var all [][]vg.Point
	var points []vg.Point
	for i, x := range c.X {
		shown := p.X.shows(x) && p.Y.shows(c.Y[i])
		if shown {
			points = append(points, vg.Point{
				X: p.X.place(x, area.Min.X, area.Max.X),
				Y: p.Y.place(c.Y[i], area.Min.Y, area.Max.Y),
			})
		}
		if points != nil && (!shown || i == len(c.X)-1) {
			all, points = append(all, points), nil
		}
	}
	return all
}

// pen is the look of one curve.
type pen struct {
	colour        color.Color
	width, radius vg.Length
	dashes        []vg.Length
	line, dots    bool
}

func newPen(style CurveStyle, index int, em vg.Length) pen {
	p := pen{
		colour: rgb(curveColours[index%len(curveColours)]), width: em / 7, radius: em / 4.5,
		line: style != Dots, dots: style == Dots || style == LineAndDots,
	}
	switch {
	case style == Guide:
		p.colour, p.width, p.dashes = rgb(guideColour), em/11, []vg.Length{0.45 * em, 0.3 * em}
	case style == Dashed:
		p.dashes = []vg.Length{0.55 * em, 0.35 * em}
	case index >= len(curveColours): // the colours have come round again
		p.dashes = []vg.Length{0.15 * em, 0.3 * em}
	}
	return p
}

// draw adds the part of a curve that lies in area. A lone point gets a dot, to be seen.
func (p pen) draw(s *scene, points []vg.Point, area vg.Rectangle) {
	area = inflate(area, 1e-6)
	if p.line {
		for _, piece := range clipLine(points, area, p.width/4) {
			s.add(stroke{piece, p.colour, p.width, p.dashes})
		}
	}
	if p.dots || len(points) == 1 {
		for _, at := range points {
			if _, _, inside := clip(at, at, area); inside {
				s.add(dot{at, p.radius, p.colour})
			}
		}
	}
}

// clipLine returns the pieces of a line that lie in area, without the points
// that are within grain of the one before.
func clipLine(points []vg.Point, area vg.Rectangle, grain vg.Length) [][]vg.Point {
	var pieces [][]vg.Point
	last, joined := points[0], false
	for i, next := range points[1:] {
		if d := next.Sub(last); d.Dot(d) < grain*grain && i < len(points)-2 {
			continue
		}
		from, to, ok := clip(last, next, area)
		if ok && joined {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], to)
		} else if ok {
			pieces = append(pieces, []vg.Point{from, to})
		}
		last, joined = next, ok && to == next
	}
	return pieces
}
