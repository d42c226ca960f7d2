package figure

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// mostPixels bounds the memory that a PNG takes to draw, at four bytes a pixel.
const mostPixels = 100e6

// WritePNG writes the figure as a PNG that states its resolution. Nothing is
// written if the figure cannot be drawn.
func (f Figure) WritePNG(w io.Writer) error {
	page, err := f.Layout()
	if err != nil {
		return err
	}
	dpi := cmp.Or(f.DPI, defaultDPI)
	img, err := page.render(dpi)
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&encoded, img); err != nil {
		return fmt.Errorf("figure: %w", err)
	}
	_, err = w.Write(withResolution(encoded.Bytes(), dpi))
	return err
}

func (p *Page) render(dpi int) (*image.RGBA, error) {
	width, height := p.Width.Dots(float64(dpi)), p.Height.Dots(float64(dpi))
	if width < 1 || height < 1 || width*height > mostPixels {
		return nil, fmt.Errorf("figure: %d dpi gives %.0f × %.0f pixels; choose a resolution that gives 1 to %.0f million",
			dpi, width, height, mostPixels/1e6)
	}
	img := image.NewRGBA(image.Rect(0, 0, int(math.Round(width)), int(math.Round(height))))
	// Left to make its own context, vgimg would copy the picture.
	context := gg.NewContextForRGBA(img)
	context.SetLineCapButt()
	context.InvertY()
	p.Draw(bitmap{vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(dpi)), img})
	return img, nil
}

// bitmap is a canvas whose pixels a raster fills itself: DrawImage is slow, and
// blurs what it enlarges.
type bitmap struct {
	*vgimg.Canvas
	img *image.RGBA
}

// pixels returns the part of the picture that box covers, at least one pixel.
func (b bitmap) pixels(box vg.Rectangle) *image.RGBA {
	dots := func(l vg.Length) int { return int(math.Round(l.Dots(b.DPI()))) }
	corner := image.Pt(dots(box.Min.X), b.img.Rect.Dy()-dots(box.Max.Y))
	size := image.Pt(max(dots(box.Max.X)-dots(box.Min.X), 1), max(dots(box.Max.Y)-dots(box.Min.Y), 1))
	return b.img.SubImage(image.Rectangle{Min: corner, Max: corner.Add(size)}).(*image.RGBA)
}

// withResolution inserts a pHYs chunk, from which editors take the printed size.
func withResolution(encoded []byte, dpi int) []byte {
	const afterHeader, metres = 33, 1
	perMetre := uint32(math.Round(float64(dpi) / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = append(chunk, metres)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(encoded, afterHeader, chunk...)
}
