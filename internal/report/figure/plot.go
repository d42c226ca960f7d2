package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// Plot is a panel of curves.
type Plot struct {
	Title  string
	X, Y   Axis
	Curves []Curve
	// References are drawn behind the curves, and do not widen the x axis.
	References []Reference
}

// Curve is a series of points. One that an axis cannot show, such as NaN, leaves a gap.
type Curve struct {
	// Label puts the curve in the legend.
	Label string
	X, Y  []float64
	Style CurveStyle
}

// CurveStyle says how a curve is drawn. Lines and dots take the next colour.
type CurveStyle int

// The styles of a curve.
const (
	Line CurveStyle = iota
	Dashed
	Dots
	LineAndDots
	// Guide is a thin, dashed grey line, for a threshold or an expectation.
	Guide
	// Rings draws attention to points, such as outliers, in a colour of warning.
	Rings
	// Rug marks places on the x axis that have no value. It needs no Y.
	Rug
)

type plotContent struct{ Plot }

func (p Plot) prepare() (content, error) {
	var xs, ys []float64
	for i, c := range p.Curves {
		if c.Style == Rug {
			xs = append(xs, slices.DeleteFunc(slices.Clone(c.X), func(x float64) bool { return !p.X.shows(x) })...)
			continue
		}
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
	list := func(name string, pen pen) {
		if lines := s.wrap(name, area.Size().X-legendIndent*s.em); lines != nil {
			entries = append(entries, legendEntry{pen, lines})
		}
	}
	for i, r := range p.References {
		p.drawReference(s, r, referencePen(r, i, s.em))
	}
	coloured := 0
	for _, c := range p.Curves {
		pen := newPen(c.Style, coloured, s.em)
		if c.Style < Guide {
			coloured++
		}
		for _, points := range p.stretches(c, area) {
			pen.draw(s, points, area)
		}
		list(c.Label, pen)
	}
	for i, r := range p.References {
		list(r.Label, referencePen(r, i, s.em))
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
		y := p.Y.Limits.Min
		if c.Style != Rug {
			y = c.Y[i]
		}
		shown := p.X.shows(x) && p.Y.shows(y)
		if shown {
			points = append(points, vg.Point{
				X: p.X.place(x, area.Min.X, area.Max.X),
				Y: p.Y.place(y, area.Min.Y, area.Max.Y),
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
	style         CurveStyle
}

func newPen(style CurveStyle, index int, em vg.Length) pen {
	p := pen{
		colour: rgb(curveColours[index%len(curveColours)]), width: em / 7, radius: em / 4.5,
		line: style != Dots, dots: style == Dots || style == LineAndDots, style: style,
	}
	switch {
	case style == Guide:
		p.colour, p.width, p.dashes = rgb(guideColour), em/11, []vg.Length{0.45 * em, 0.3 * em}
	case style == Rings:
		p.colour, p.radius, p.line, p.dots = rgb(warningColour), em/2.6, false, true
	case style == Rug:
		p.colour, p.radius, p.line, p.dots = color.Black, em/2.6, false, true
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
				if p.style == Rug {
					at.Y += p.radius // stands on the axis
				}
				p.symbol(s, at)
			}
		}
	}
}

// symbol marks one point.
func (p pen) symbol(s *scene, at vg.Point) {
	switch p.style {
	case Rings:
		const sides = 24
		outline := make([]vg.Point, sides+1)
		for i := range outline {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
			outline[i] = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(p.radius))
		}
		s.add(stroke{points: outline, colour: p.colour, width: p.width})
	case Rug:
		reach := vg.Point{Y: p.radius}
		s.add(stroke{points: []vg.Point{at.Sub(reach), at.Add(reach)}, colour: p.colour, width: 1.3 * p.width})
	default:
		s.add(dot{at, p.radius, p.colour})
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
