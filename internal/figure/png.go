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
	b := newBitmap(int(math.Round(width)), int(math.Round(height)), float64(dpi))
	p.paint(b)
	return b.img, nil
}

// withResolution inserts a pHYs chunk, from which editors take the printed size.
func withResolution(encoded []byte, dpi int) []byte {
	const afterHeader, metres = 33, 1
	perMetre := uint32(math.Round(float64(dpi) / 0.0254))
	body := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, perMetre), perMetre)
	return slices.Insert(encoded, afterHeader, pngChunk("pHYs", append(body, metres))...)
}

func pngChunk(kind string, body []byte) []byte {
	chunk := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(body))), []byte(kind), body)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

// png wraps the packed rows as they are. The standard encoder would not filter them.
func (img indexed) png() []byte {
	const depth, paletted = 8, 3
	size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(img.cols)), uint32(img.rows))
	return slices.Concat([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", append(size, depth, paletted, 0, 0, 0)),
		pngChunk("PLTE", img.palette), pngChunk("IDAT", img.packed), pngChunk("IEND", nil))
}
