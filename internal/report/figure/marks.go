package figure

import (
	"fmt"
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
)

// ProfileLine is a labelled line on an image.
type ProfileLine struct {
	Label    string
	From, To Pixel
}

// Pixel is a place in a frame. The centre of the first pixel is (0, 0).
type Pixel struct{ Col, Row float64 }

// Measures of the marks on an image.
const (
	insetShare = 0.42 // of the image's width and height, at most
	leastInset = 4    // its longer side, in font sizes
	insetStrip = 1.5  // the height of the strip with its scale bar, in font sizes
)

func (im Image) checkMarks() error {
	whole := image.Rect(0, 0, im.Frame.Cols, im.Frame.Rows)
	for _, r := range []image.Rectangle{im.Outline, im.Inset} {
		if r != (image.Rectangle{}) && (r.Empty() || !r.In(whole)) {
			return fmt.Errorf("the region of columns %d to %d and rows %d to %d is empty or leaves the frame; keep it within %d columns and %d rows",
				r.Min.X, r.Max.X-1, r.Min.Y, r.Max.Y-1, im.Frame.Cols, im.Frame.Rows)
		}
	}
	within := func(v float64, n int) bool { return v >= -0.5 && v <= float64(n)-0.5 }
	for i, l := range im.Lines {
		for _, p := range []Pixel{l.From, l.To} {
			if !within(p.Col, im.Frame.Cols) || !within(p.Row, im.Frame.Rows) {
				return fmt.Errorf("line %d ends at column %g, row %g; keep it within %d columns and %d rows",
					i+1, p.Col, p.Row, im.Frame.Cols, im.Frame.Rows)
			}
		}
	}
	return nil
}

// overlay draws on an image, and keeps what it draws clear of what is there.
type overlay struct {
	*scene
	box   vg.Rectangle
	pixel vg.Length
	taken []mark
}

func (o *overlay) place(p Pixel) vg.Point {
	return vg.Point{X: o.box.Min.X + vg.Length(p.Col+0.5)*o.pixel, Y: o.box.Max.Y - vg.Length(p.Row+0.5)*o.pixel}
}

func (o *overlay) free(box vg.Rectangle) bool {
	return union(o.box, box) == o.box && !slices.ContainsFunc(o.taken, func(m mark) bool { return touches(m, inflate(box, o.em/8)) })
}

// cased draws a line on a white one, so that it shows on every colour.
func (o *overlay) cased(line stroke) {
	o.add(stroke{points: line.points, colour: color.White, width: line.width + o.em/7})
	o.add(line)
	o.taken = append(o.taken, line)
}

// annotate draws the marks of the image in box. What finds no room on the image
// goes under everything else.
func (im imageContent) annotate(s *scene, box vg.Rectangle, pixel vg.Length) {
	o := &overlay{scene: s, box: box, pixel: pixel}
	for _, r := range []image.Rectangle{im.Outline, im.Inset} {
		if !r.Empty() {
			corner := o.place(Pixel{float64(r.Min.X) - 0.5, float64(r.Max.Y) - 0.5})
			region := rectangle(corner.X, corner.Y, vg.Length(r.Dx())*pixel, vg.Length(r.Dy())*pixel)
			o.cased(stroke{points: outline(region), colour: color.Black, width: s.em / 14})
			o.taken = append(o.taken, patch{box: region})
		}
	}
	for i, l := range im.Lines {
		p := newPen(Line, i, s.em)
		o.cased(stroke{[]vg.Point{o.place(l.From), o.place(l.To)}, p.colour, p.width, p.dashes})
	}
	insetPlaced := im.Inset.Empty() || im.insetInCorner(o)
	var homeless []legendEntry
	for i, l := range im.Lines {
		if lines := s.wrap(l.Label, s.area.Size().X-legendIndent*s.em); len(lines) > 1 || len(lines) == 1 && !o.tag(lines[0], l) {
			homeless = append(homeless, legendEntry{newPen(Line, i, s.em), lines})
		}
	}
	s.listEntries(homeless, vg.Point{X: box.Min.X, Y: s.bounds().Min.Y - labelGap*s.em})
	if !insetPlaced {
		im.insetBelow(s)
	}
}

// tag labels a line on a white ground beside it, and reports whether there was room.
func (o *overlay) tag(t text, l ProfileLine) bool {
	size := vg.Point{X: t.width + 0.4*o.em, Y: 1.2 * o.em}
	from, to := o.place(l.From), o.place(l.To)
	for _, share := range []vg.Length{0, 0.03, 0.1, 0.25, 1, 0.9, 0.75, 0.5} {
		on := from.Add(to.Sub(from).Scale(share))
		for _, way := range []vg.Point{{X: 1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: -1, Y: -1}} {
			centre := on.Add(vg.Point{X: way.X * (size.X/2 + o.em/4), Y: way.Y * (size.Y/2 + o.em/4)})
			if box := rectangle(centre.X-size.X/2, centre.Y-size.Y/2, size.X, size.Y); o.free(box) {
				o.ground(box)
				o.write(t, vg.Point{X: centre.X - t.width/2, Y: centre.Y}, middleLeft)
				return true
			}
		}
	}
	return false
}

// ground is a white patch that hides the image under a label.
type ground struct{ patch }

func (o *overlay) ground(box vg.Rectangle) {
	o.add(ground{patch{box, color.White}})
	o.taken = append(o.taken, patch{box: box})
}

// insetSize returns the size of a pixel and of the region when it fills room.
func (im imageContent) insetSize(room vg.Point) (pixel vg.Length, size vg.Point) {
	size = vg.Point{X: vg.Length(im.Inset.Dx()), Y: vg.Length(im.Inset.Dy())}
	pixel = min(room.X/size.X, room.Y/size.Y)
	return pixel, size.Scale(pixel)
}

// insetInCorner draws the inset in a corner where it hides no mark, if it is an
// enlargement there and its scale bar fits.
func (im imageContent) insetInCorner(o *overlay) bool {
	room, pad := inflate(o.box, -0.3*o.em), o.em/8
	for _, share := range []vg.Length{insetShare, 0.85 * insetShare, 0.7 * insetShare} {
		pixel, size := im.insetSize(o.box.Size().Scale(share))
		bar := im.scaleBar(o.scene, size.X, pixel)
		if pixel < 1.2*o.pixel || max(size.X, size.Y) < leastInset*o.em || bar.width() > size.X {
			return false
		}
		whole := size.Add(vg.Point{X: 2 * pad, Y: pad + insetStrip*o.em})
		slack := room.Size().Sub(whole)
		for _, corner := range []vg.Point{{X: 1, Y: 1}, {X: 0, Y: 1}, {X: 1, Y: 0}, {X: 0, Y: 0}} {
			if box := rectangle(room.Min.X+corner.X*slack.X, room.Min.Y+corner.Y*slack.Y, whole.X, whole.Y); o.free(box) {
				o.ground(box)
				im.drawInset(o.scene, rectangle(box.Min.X+pad, box.Max.Y-pad-size.Y, size.X, size.Y), bar)
				return true
			}
		}
	}
	return false
}

func (im imageContent) insetBelow(s *scene) {
	width := s.area.Size().X
	pixel, size := im.insetSize(vg.Point{X: width, Y: min(width, 14*s.em)})
	box := rectangle(s.area.Min.X, s.bounds().Min.Y-0.6*s.em-size.Y, size.X, size.Y)
	im.drawInset(s, box, im.scaleBar(s, size.X, pixel))
}

func (im imageContent) drawInset(s *scene, box vg.Rectangle, bar ruler) {
	s.add(raster{box, im.zoomed, im.Colours, im.Limits, im.Noise})
	s.frame(box)
	bar.draw(s, vg.Point{X: box.Min.X, Y: box.Min.Y - insetStrip*s.em/2})
}

func crop(f data.Frame, r image.Rectangle) data.Frame {
	part := data.Frame{Rows: r.Dy(), Cols: r.Dx()}
	for row := r.Min.Y; row < r.Max.Y; row++ {
		part.Pix = append(part.Pix, f.Row(row)[r.Min.X:r.Max.X]...)
	}
	return part
}
