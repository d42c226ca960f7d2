package figure

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image/color"
	"io"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/vg"
)

// svgFonts all have the widths that the layout measured.
const svgFonts = "'Liberation Sans', Arial, Helvetica, Arimo, sans-serif"

// WriteSVG writes the figure as an SVG that states its size in millimetres. Text
// stays text, and each image is one raster at its own resolution. The file is
// ASCII, so no reader can mistake its encoding.
func (f Figure) WriteSVG(w io.Writer) error {
	page, err := f.Layout()
	if err != nil {
		return err
	}
	c := &svgCanvas{height: page.Height, bitsPerPixel: page.bitsPerPixel()}
	c.printf(`<?xml version="1.0" encoding="UTF-8"?>`+"\n"+
		`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1" `+
		`width="%.6gmm" height="%.6gmm" viewBox="0 0 %.3f %.3f" font-family="%s" stroke-linejoin="round">`+"\n",
		page.Width/vg.Millimeter, page.Height/vg.Millimeter, page.Width, page.Height, svgFonts)
	c.SetColor(color.White)
	c.Fill(rectangle(0, 0, page.Width, page.Height).Path())
	page.paint(c)
	c.printf("</svg>\n")
	_, err = c.out.WriteTo(w)
	return err
}

// svgCanvas writes elements in page coordinates, with no nested groups to hinder
// an editor. It stands in for vgsvg, which smooths images.
type svgCanvas struct {
	out               bytes.Buffer
	height, lineWidth vg.Length
	colour, dashes    string
	bitsPerPixel      float64
}

func (c *svgCanvas) printf(format string, args ...any) { fmt.Fprintf(&c.out, format, args...) }

func (c *svgCanvas) SetLineWidth(w vg.Length) { c.lineWidth = w }

// place returns p in the file's coordinates, whose y runs down.
func (c *svgCanvas) place(p vg.Point) (x, y vg.Length) { return p.X, c.height - p.Y }

func (c *svgCanvas) pair(p vg.Point) string {
	x, y := c.place(p)
	return fmt.Sprintf("%.3f %.3f", x, y)
}

func (c *svgCanvas) SetColor(colour color.Color) {
	r, g, b, _ := colour.RGBA()
	c.colour = fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}

func (c *svgCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.dashes = ""
	if len(pattern) > 0 {
		lengths := strings.Trim(fmt.Sprintf("%.3f", pattern), "[]")
		c.dashes = fmt.Sprintf(` stroke-dasharray="%s" stroke-dashoffset="%g"`, lengths, offset)
	}
}

func (c *svgCanvas) Stroke(p vg.Path) {
	c.printf(`<path d="%s" fill="none" stroke="%s" stroke-width="%.3f"%s/>`+"\n", c.trace(p), c.colour, c.lineWidth, c.dashes)
}

func (c *svgCanvas) Fill(p vg.Path) { c.printf(`<path d="%s" fill="%s"/>`+"\n", c.trace(p), c.colour) }

func (c *svgCanvas) trace(p vg.Path) []byte {
	var d []byte
	for _, part := range p {
		switch part.Type {
		case vg.MoveComp:
			d = append(d, "M"+c.pair(part.Pos)...)
		case vg.ArcComp:
			for _, share := range []float64{0.25, 0.5, 0.75, 1} { // one arc cannot make a circle
				end := part.Pos.Add(direction(part.Start + share*part.Angle).Scale(part.Radius))
				d = fmt.Appendf(d, "A%.3f %.3[1]f 0 0 0 %s", part.Radius, c.pair(end))
			}
		case vg.CloseComp:
			d = append(d, 'Z')
		default:
			d = append(d, "L"+c.pair(part.Pos)...)
		}
	}
	return d
}

// drawLabel lets the runs flow from the label's anchor, so that they neither
// collide nor drift where the viewer substitutes a font of other widths.
func (c *svgCanvas) drawLabel(l label) {
	at := l.origin.Add(vg.Point{X: l.along * l.width})
	if l.upwards {
		at = l.origin.Add(vg.Point{Y: l.along * l.width})
	}
	x, y := c.place(at)
	c.printf(`<text x="%.3f" y="%.3f" font-size="%.4g" text-anchor="%s" xml:space="preserve"`,
		x, y, l.size, [...]string{"start", "middle", "end"}[int(2*l.along)])
	if l.runs[0].face.Font.Weight == xfont.WeightBold {
		c.printf(` font-weight="bold"`)
	}
	if l.upwards {
		c.printf(` transform="rotate(-90 %s)"`, c.pair(at))
	}
	c.printf(">")
	var rise vg.Length
	for _, r := range l.runs {
		if rise == 0 && r.offset.Y == 0 {
			c.out.Write(escapeASCII(r.chars))
			continue
		}
		c.printf(`<tspan dy="%.3f" font-size="%.4g">%s</tspan>`, rise-r.offset.Y, r.face.Font.Size, escapeASCII(r.chars))
		rise = r.offset.Y
	}
	c.printf("</text>\n")
}

func escapeASCII(chars string) []byte {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(chars)) // a builder takes every write
	var out []byte
	for _, r := range escaped.String() {
		if r > '~' {
			out = fmt.Appendf(out, "&#x%X;", r)
		} else {
			out = append(out, byte(r))
		}
	}
	return out
}

func (c *svgCanvas) drawRaster(r raster) {
	x, y := c.place(vg.Point{X: r.box.Min.X, Y: r.box.Max.Y})
	// SVG 1.1 turns smoothing off by the attribute, and CSS by the style. librsvg 2.54 heeds neither.
	c.printf(`<image x="%.4f" y="%.4f" width="%.4f" height="%.4f" preserveAspectRatio="none" `+
		`image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,%s"/>`+"\n",
		x, y, r.box.Size().X, r.box.Size().Y, base64.StdEncoding.EncodeToString(r.indexed(c.bitsPerPixel).png()))
}
