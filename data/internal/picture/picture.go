// Package picture reads grey PNG and JPEG through the standard library, whose
// decoders allocate whatever a header claims. So the claim is checked first.
package picture

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// The ways in which the files start.
const (
	PNGMagic  = "\x89PNG\r\n\x1a\n"
	JPEGMagic = "\xff\xd8\xff"
)

type codec struct {
	name         string
	decodeConfig func(io.Reader) (image.Config, error)
	decode       func(io.Reader) (image.Image, error)
	// pixelsPerByte is the most that the format can pack.
	pixelsPerByte uint64
}

type picture struct {
	codec
	file   raster.File
	config image.Config
}

// OpenPNG checks the chunks and the header of a file that starts with PNGMagic.
func OpenPNG(file raster.File) (raster.Source, error) {
	if err := checkChunks(file); err != nil {
		return nil, err
	}
	return open(file, codec{"PNG", png.DecodeConfig, png.Decode, 8 * raster.DeflateRatio})
}

// OpenJPEG checks the header of a file that starts with JPEGMagic.
func OpenJPEG(file raster.File) (raster.Source, error) {
	return open(file, codec{"JPEG", jpeg.DecodeConfig, jpeg.Decode, 1024})
}

// checkChunks finds truncation, and frames that the decoder would pass over.
func checkChunks(file raster.File) error {
	const what, leadBytes, checksumBytes = "a PNG chunk", 8, 4
	for offset := uint64(len(PNGMagic)); ; {
		lead, err := file.Bytes(what, offset, leadBytes)
		if err != nil {
			return err
		}
		length := leadBytes + uint64(binary.BigEndian.Uint32(lead)) + checksumBytes
		switch string(lead[4:]) {
		case "acTL":
			return raster.Unsupportedf("an animated PNG; save the frames as a TIFF stack")
		case "IEND":
			return file.Holds(what, offset, length)
		}
		offset += length
	}
}

func open(file raster.File, c codec) (raster.Source, error) {
	const float32Bytes = 4
	p := &picture{codec: c, file: file}
	var err error
	if p.config, err = c.decodeConfig(p.stream()); err != nil {
		return nil, p.explain(err)
	}
	rows, cols := uint64(p.config.Height), uint64(p.config.Width)
	size := raster.Product(rows, cols, float32Bytes)
	return p, cmp.Or(raster.CheckClaim(file.Size, size, float32Bytes*c.pixelsPerByte), raster.CheckFrameSize(rows, cols))
}

func (p *picture) stream() io.Reader { return bufio.NewReader(p.file.Section(0, p.file.Size)) }

func (p *picture) explain(err error) error {
	_, oddPNG := errors.AsType[png.UnsupportedError](err)
	_, oddJPEG := errors.AsType[jpeg.UnsupportedError](err)
	if oddPNG || oddJPEG {
		return raster.Unsupportedf("%v; save it as TIFF", err)
	}
	return raster.Damaged("the "+p.name+" data", err)
}

func (p *picture) Shape() raster.Shape {
	return raster.Shape{Frames: 1, Rows: p.config.Height, Cols: p.config.Width}
}

func (p *picture) Type() raster.Type {
	switch p.config.ColorModel {
	case color.Gray16Model, color.RGBA64Model, color.NRGBA64Model:
		return raster.Type{Kind: raster.Unsigned, Size: 2}
	}
	return raster.Type{Kind: raster.Unsigned, Size: 1}
}

func (p *picture) ReadFrame(dst []float32, index int) error {
	return p.ReadChannel(dst, index, raster.Grey)
}

func (p *picture) ReadChannel(dst []float32, _ int, channel raster.Channel) error {
	decoded, err := p.decode(p.stream())
	if err != nil {
		return p.explain(err)
	}
	pixels, ok := decoded.(image.RGBA64Image)
	if !ok || decoded.Bounds() != image.Rect(0, 0, p.config.Width, p.config.Height) {
		return raster.Malformedf("the %s image does not match its header", p.name)
	}
	shift := 16 - 8*p.Type().Size // colours are scaled to 16 bits
	for row := range p.config.Height {
		for col := range p.config.Width {
			switch c := pixels.RGBA64At(col, row); {
			case c.A != 0xffff:
				return raster.Transparent(p.name, row, col)
			case channel != raster.Grey:
				dst[row*p.config.Width+col] = float32([...]uint16{c.R, c.G, c.B}[channel-raster.Red] >> shift)
			case c.R != c.G || c.R != c.B:
				return raster.Coloured(p.name, row, col)
			default:
				dst[row*p.config.Width+col] = float32(c.R >> shift)
			}
		}
	}
	return nil
}
