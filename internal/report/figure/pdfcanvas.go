package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas writes the operators of a page, whose axes and unit are those of vg.
type pdfCanvas struct {
	file    pdfFile
	content bytes.Buffer
	fonts   []*fontSubset
	images  strings.Builder // entries of the page's resources

	bitsPerPixel float64
}

func (c *pdfCanvas) do(operator string, operands ...vg.Length) {
	for _, v := range operands {
		fmt.Fprintf(&c.content, "%.4f ", v)
	}
	c.content.WriteString(operator + "\n")
}

func (c *pdfCanvas) Push()                { c.do("q") }
func (c *pdfCanvas) Pop()                 { c.do("Q") }
func (c *pdfCanvas) Translate(p vg.Point) { c.do("cm", 1, 0, 0, 1, p.X, p.Y) }

// SetLineWidth also rounds the joins, as mitres would overshoot the peaks of a curve.
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.do("w 1 j", w) }

func (c *pdfCanvas) Rotate(radians float64) {
	u := direction(radians)
	c.do("cm", u.X, u.Y, -u.Y, u.X, 0, 0)
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	r, g, b, _ := colour.RGBA()
	for _, operator := range []string{"RG", "rg"} {
		c.do(operator, vg.Length(r)/0xffff, vg.Length(g)/0xffff, vg.Length(b)/0xffff)
	}
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	fmt.Fprintf(&c.content, "%.4f %.4f d\n", pattern, offset)
}

func (c *pdfCanvas) Stroke(p vg.Path) {
	c.trace(p)
	c.do("S")
}

func (c *pdfCanvas) Fill(p vg.Path) {
	c.trace(p)
	c.do("f")
}

func (c *pdfCanvas) trace(p vg.Path) {
	for _, part := range p {
		switch part.Type {
		case vg.MoveComp:
			c.do("m", part.Pos.X, part.Pos.Y)
		case vg.ArcComp:
			c.arc(part)
		case vg.CloseComp:
			c.do("h")
		default:
			c.do("l", part.Pos.X, part.Pos.Y)
		}
	}
}

// arc continues from the arc's start with four Bézier curves.
func (c *pdfCanvas) arc(a vg.PathComp) {
	step := a.Angle / 4
	handle := a.Radius * vg.Length(4*math.Tan(step/4)/3)
	for i := range 4 {
		start := a.Start + float64(i)*step
		from, to := a.Pos.Add(direction(start).Scale(a.Radius)), a.Pos.Add(direction(start+step).Scale(a.Radius))
		leave := from.Add(direction(start + math.Pi/2).Scale(handle))
		arrive := to.Sub(direction(start + step + math.Pi/2).Scale(handle))
		c.do("c", leave.X, leave.Y, arrive.X, arrive.Y, to.X, to.Y)
	}
}

func direction(radians float64) vg.Point {
	sin, cos := math.Sincos(radians)
	return vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}
}

func (c *pdfCanvas) drawLabel(l label) { l.setRuns(c) }

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, chars string) {
	i := slices.IndexFunc(c.fonts, func(s *fontSubset) bool { return s.face.Face == face.Face })
	if i < 0 {
		i, c.fonts = len(c.fonts), append(c.fonts, newFontSubset(face))
	}
	fmt.Fprintf(&c.content, "BT /F%d %.4f Tf %.4f %.4f Td [%s] TJ ET\n", i, face.Font.Size, at.X, at.Y, c.fonts[i].encode(chars))
}

func (c *pdfCanvas) drawRaster(r raster) {
	img := r.indexed(c.bitsPerPixel)
	object := c.file.addPacked(fmt.Sprintf("/Type /XObject /Subtype /Image /Width %d /Height %d /BitsPerComponent 8 /Interpolate false "+
		"/ColorSpace [/Indexed /DeviceRGB %d <%x>] /DecodeParms <</Predictor 15 /Columns %[1]d>>",
		img.cols, img.rows, levels-1, img.palette), img.packed)
	name := fmt.Sprintf("/I%d", int(object))
	fmt.Fprintf(&c.images, "%s %v ", name, object)
	c.Push()
	c.do("cm "+name+" Do", r.box.Size().X, 0, 0, r.box.Size().Y, r.box.Min.X, r.box.Min.Y)
	c.Pop()
}
