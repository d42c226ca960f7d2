package tiff

import (
	"bufio"
	"fmt"
	"io"
	"math"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// pageReader holds the buffers for reading a page, a row of a block at a time.
type pageReader struct {
	*page
	unpacker
	raw, spare []byte
	samples    []float32
	channel    raster.Channel
}

func (p *page) read(dst []float32, file raster.File, channel raster.Channel) error {
	if channel != raster.Grey && p.channels == 2 && !p.alpha {
		return raster.Unsupportedf("TIFF with two channels, which are not red, green and blue; save one as greyscale")
	}
	if p.channels < 3 {
		channel = raster.Grey
	}
	if p.channels == 1 && !p.packed() && !p.reversed && p.contiguous() {
		return p.encoding.Read(dst, file, p.offsets[0])
	}
	r := pageReader{
		page:     p,
		channel:  channel,
		unpacker: unpacker{scheme: p.compression, stored: bufio.NewReaderSize(nil, 32<<10)},
		raw:      make([]byte, p.rowBytes()),
		spare:    make([]byte, p.rowBytes()),
		samples:  make([]float32, min(p.blockCols, p.cols)*p.interleaved),
	}
	for i, offset := range p.offsets {
		if err := r.readBlock(dst, i, file.Section(offset, p.lengths[i])); err != nil {
			return raster.Damaged(fmt.Sprintf("TIFF strip or tile %d", i), err)
		}
	}
	return nil
}

func (r *pageReader) readBlock(dst []float32, index int, stored io.Reader) error {
	if r.reversed {
		stored = bitReverser{stored}
	}
	b := r.block(index)
	stream, err := r.open(stored, int(b.rows), int(r.blockCols))
	if err != nil {
		return err
	}
	for row := b.top; row < b.top+b.rows; row++ {
		if _, err := io.ReadFull(stream, r.raw); err != nil {
			return err
		}
		line := dst[row*r.cols+b.left:][:min(r.blockCols, r.cols-b.left)]
		if r.channels == 1 {
			r.decodeRow(line)
			continue
		}
		r.decodeRow(r.samples)
		if err := r.mergeChannels(line, b, int(row)); err != nil {
			return err
		}
	}
	if r.compression == deflated {
		return raster.ExpectEnd(stream, (r.blockRows-b.rows)*r.rowBytes())
	}
	return nil
}

func (r *pageReader) decodeRow(dst []float32) {
	if r.packed() {
		r.unpackRow(dst, r.raw)
		return
	}
	r.predictor.decodeRow(dst, r.raw, r.spare, r.encoding, int(r.interleaved))
}

// mergeChannels keeps the chosen channel. Without one it keeps the first, and
// checks that the others add nothing.
func (r *pageReader) mergeChannels(line []float32, b block, row int) error {
	opaque := float32(max(r.largest(), 1))
	for col := range line {
		for i, value := range r.samples[col*int(r.interleaved):][:r.interleaved] {
			switch channel := b.plane + uint64(i); {
			case r.channel != raster.Grey:
				if channel == uint64(r.channel-raster.Red) {
					line[col] = value
				}
			case channel == 0:
				line[col] = value
			case r.alpha && channel == r.channels-1:
				if value < opaque {
					return raster.Transparent("TIFF", row, int(b.left)+col)
				}
			case math.Float32bits(value) != math.Float32bits(line[col]):
				return raster.Coloured("TIFF", row, int(b.left)+col)
			}
		}
	}
	return nil
}
