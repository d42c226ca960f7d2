package figure

import (
	"image"
	"image/color"
	"math"
	"unicode/utf8"

	"git.sr.ht/~sbinet/gg"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// canvas is the part of vg.Canvas that marks paint with, text and images aside.
type canvas interface {
	SetColor(color.Color)
	SetLineWidth(vg.Length)
	SetLineDash(pattern []vg.Length, offset vg.Length)
	Stroke(vg.Path)
	Fill(vg.Path)
	drawLabel(label)
	drawRaster(raster)
}

// bitmap is a canvas of pixels. It stands in for vgimg, which blurs the images
// that it resizes and sets up a LaTeX engine whenever the program starts.
type bitmap struct {
	*gg.Context
	img *image.RGBA
	dpi float64
}

func newBitmap(width, height int, dpi float64) bitmap {
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	b := bitmap{gg.NewContextForRGBA(img), img, dpi}
	b.SetColor(color.White)
	b.Clear()
	b.SetLineCapButt()
	b.InvertY()
	return b
}

func (b bitmap) dots(p vg.Point) (x, y float64) { return p.X.Dots(b.dpi), p.Y.Dots(b.dpi) }

func (b bitmap) SetLineWidth(w vg.Length) { b.Context.SetLineWidth(w.Dots(b.dpi)) }
func (b bitmap) Translate(p vg.Point)     { b.Context.Translate(b.dots(p)) }

func (b bitmap) SetLineDash(pattern []vg.Length, offset vg.Length) {
	var dashes []float64
	for _, l := range pattern {
		dashes = append(dashes, l.Dots(b.dpi))
	}
	b.SetDash(dashes...)
	b.SetDashOffset(offset.Dots(b.dpi))
}

func (b bitmap) Stroke(p vg.Path) {
	b.trace(p)
	b.Context.Stroke()
}

func (b bitmap) Fill(p vg.Path) {
	b.trace(p)
	b.Context.Fill()
}

// trace follows lines and arcs; no mark has Bézier curves.
func (b bitmap) trace(p vg.Path) {
	for _, part := range p {
		switch x, y := b.dots(part.Pos); part.Type {
		case vg.MoveComp:
			b.MoveTo(x, y)
		case vg.ArcComp:
			b.DrawArc(x, y, part.Radius.Dots(b.dpi), part.Start, part.Start+part.Angle)
		case vg.CloseComp:
			b.ClosePath()
		default:
			b.LineTo(x, y)
		}
	}
}

func (b bitmap) drawLabel(l label) { l.setRuns(b) }

func (b bitmap) FillString(face font.Face, at vg.Point, chars string) {
	if first, _ := utf8.DecodeRuneInString(chars); !hasGlyph(face, first) {
		b.drawBoxes(utf8.RuneCountInString(chars), at, face.Font.Size)
		return
	}
	b.Push()
	defer b.Pop()
	// Glyphs stay sharp on whole pixels.
	x, y := b.TransformPoint(b.dots(at))
	originX, originY := b.TransformPoint(0, 0)
	aheadX, aheadY := b.TransformPoint(1, 0)
	if aheadY == originY && aheadX > originX {
		// gg would resample each glyph, though only turned ones need it. All labels are black.
		pen := xfont.Drawer{Dst: b.img, Src: image.Black, Face: face.FontFace(b.dpi), Dot: fixed.P(int(math.Round(x)), int(math.Round(y)))}
		pen.DrawString(chars)
		return
	}
	b.Identity()
	b.Context.Translate(math.Round(x), math.Round(y))
	b.Rotate(math.Atan2(aheadY-originY, aheadX-originX))
	b.SetFontFace(face.FontFace(b.dpi))
	b.DrawString(chars, 0, 0)
}

// drawBoxes stands in for a run that the font lacks, which gg would drop unseen.
func (b bitmap) drawBoxes(count int, at vg.Point, size vg.Length) {
	b.SetLineWidth(size / 16)
	b.SetLineDash(nil, 0)
	for i := range count {
		b.Stroke(rectangle(at.X+(vg.Length(i)*lackingWidth+0.3)*size, at.Y, 0.65*size, capHeight*size).Path())
	}
}

// drawRaster renders r straight into the pixels that it covers, at least one.
func (b bitmap) drawRaster(r raster) {
	pixel := func(x, y vg.Length) image.Point {
		px, py := b.TransformPoint(b.dots(vg.Point{X: x, Y: y}))
		return image.Pt(int(math.Round(px)), int(math.Round(py)))
	}
	from, to := pixel(r.box.Min.X, r.box.Max.Y), pixel(r.box.Max.X, r.box.Min.Y)
	box := image.Rect(from.X, from.Y, max(to.X, from.X+1), max(to.Y, from.Y+1))
	r.render(b.img.SubImage(box).(*image.RGBA))
}
