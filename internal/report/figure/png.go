package figure

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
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
	_, err = w.Write(encodePage(img, dpi))
	return err
}

// encodePage takes an opaque picture.
func encodePage(img *image.RGBA, dpi int) []byte {
	const trueColour = 2
	return pngFile(img.Rect.Dx(), img.Rect.Dy(), trueColour, resolutionChunk(dpi), packRows(img))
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

// resolutionChunk is that from which editors take the printed size.
func resolutionChunk(dpi int) []byte {
	const metres = 1
	perMetre := int(math.Round(float64(dpi) / 0.0254))
	return pngChunk("pHYs", append(pair(perMetre, perMetre), metres))
}

func pair(x, y int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(x)), uint32(y))
}

func pngChunk(kind string, body []byte) []byte {
	chunk := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(body))), []byte(kind), body)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

// pngFile puts one more chunk between the header and the packed rows.
func pngFile(cols, rows int, colourType byte, chunk, packed []byte) []byte {
	const depth = 8
	return slices.Concat([]byte("\x89PNG\r\n\x1a\n"), pngChunk("IHDR", append(pair(cols, rows), depth, colourType, 0, 0, 0)),
		chunk, pngChunk("IDAT", packed), pngChunk("IEND", nil))
}

// png wraps the packed rows as they are. The standard encoder would not filter them.
func (img indexed) png() []byte {
	const paletted = 3
	return pngFile(img.cols, img.rows, paletted, pngChunk("PLTE", img.palette), img.packed)
}
