package tiff

import (
	"cmp"
	"fmt"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// page is one image. It is stored in blocks: tiles, or strips, which are tiles
// as wide as the image and not padded at the bottom.
type page struct {
	form
	rows, cols           uint64
	blockRows, blockCols uint64
	offsets, lengths     []uint64
}

func parsePage(d *directory) (page, error) {
	p := page{rows: d.value(tagHeight, 0), cols: d.value(tagWidth, 0)}
	var err error
	if p.form, err = parseForm(d); err != nil {
		return page{}, err
	}
	// Blocks may overlap, so checking each would not bound the whole.
	if p.compression == uncompressed {
		err = d.Holds(fmt.Sprintf("an image of %d × %d", p.rows, p.cols), 0, p.size())
	}
	if err := cmp.Or(err, raster.CheckFrameSize(p.rows, p.cols)); err != nil {
		return page{}, err
	}
	if err := p.locateBlocks(d); err != nil {
		return page{}, err
	}
	err = p.checkBlocks(d.File)
	return p, err
}

func (p *page) locateBlocks(d *directory) error {
	offsetsTag, lengthsTag := tagStripOffsets, tagStripByteCounts
	p.blockRows, p.blockCols = min(cmp.Or(d.value(tagRowsPerStrip, 0), p.rows), p.rows), p.cols
	if d.has(tagTileOffsets) {
		offsetsTag, lengthsTag = tagTileOffsets, tagTileByteCounts
		p.blockRows, p.blockCols = d.value(tagTileHeight, 0), d.value(tagTileWidth, 0)
	}
	if p.blockRows == 0 || p.blockCols == 0 {
		return cmp.Or(d.err, raster.Malformedf("the TIFF strips or tiles have no size"))
	}
	count := p.blocksPerPlane() * (p.channels / p.interleaved)
	p.offsets, p.lengths = d.integers(offsetsTag, count), d.integers(lengthsTag, count)
	if p.compression == uncompressed { // some detectors omit the lengths
		for i := len(p.lengths); i < len(p.offsets); i++ {
			p.lengths = append(p.lengths, p.blockBytes(i))
		}
	}
	if listed := uint64(min(len(p.offsets), len(p.lengths))); d.err != nil || listed < count {
		return cmp.Or(d.err, raster.Malformedf("the TIFF image needs %d strips or tiles, but lists %d", count, listed))
	}
	return nil
}

func (p *page) checkBlocks(file raster.File) error {
	ratio, stored := largestRatios[p.compression], uint64(0)
	for i, offset := range p.offsets {
		need := p.blockBytes(i)
		if p.compression == uncompressed {
			p.lengths[i] = min(p.lengths[i], need)
		}
		if err := file.Holds("the pixels", offset, p.lengths[i]); err != nil {
			return err
		}
		if offset == 0 || raster.Product(p.lengths[i], ratio) < need {
			return raster.Malformedf("TIFF strip or tile %d is missing or too short for the %d bytes its header implies", i, need)
		}
		stored = min(stored+p.lengths[i], file.Size)
	}
	if p.compression == uncompressed {
		return nil
	}
	// Packed samples grow again as they become float32.
	const mostPixelsPerByte = 1 << 14
	if p.rows*p.cols > raster.Product(file.Size, mostPixelsPerByte) && p.packed() {
		return raster.Unsupportedf("%d bytes unpack to %d × %d pixels, like a decompression bomb; if the data are real, save them uncompressed", file.Size, p.rows, p.cols)
	}
	padded := raster.Product(uint64(len(p.offsets)), p.blockRows, p.rowBytes())
	return cmp.Or(raster.CheckClaim(stored, p.size(), ratio), raster.CheckExpansion(stored, padded))
}

func (p *page) shape() raster.Shape {
	return raster.Shape{Frames: 1, Rows: int(p.rows), Cols: int(p.cols)}
}

// size returns the bytes that the pixels take, without the tiles' padding.
func (p *page) size() uint64 {
	return raster.Product(p.rows, p.channels/p.interleaved, p.bytesFor(p.cols))
}

// rowBytes returns the unpacked size of one row of a block.
func (p *page) rowBytes() uint64 {
	return p.bytesFor(p.blockCols)
}

// bytesFor returns the size of a row of that many pixels, which ends on a whole byte.
func (p *page) bytesFor(cols uint64) uint64 {
	bits := raster.Product(cols, p.interleaved, p.bits)
	return bits/8 + min(bits%8, 1)
}

func (p *page) blockBytes(i int) uint64 { return raster.Product(p.block(i).rows, p.rowBytes()) }

func (p *page) blocksAcross() uint64 { return (p.cols-1)/p.blockCols + 1 }

func (p *page) blocksPerPlane() uint64 { return ((p.rows-1)/p.blockRows + 1) * p.blocksAcross() }

// block is where a strip or tile lies, and how many of its rows are in the image.
type block struct{ plane, top, left, rows uint64 }

func (p *page) block(index int) block {
	plane, i := uint64(index)/p.blocksPerPlane(), uint64(index)%p.blocksPerPlane()
	top, left := i/p.blocksAcross()*p.blockRows, i%p.blocksAcross()*p.blockCols
	return block{plane, top, left, min(p.blockRows, p.rows-top)}
}

// contiguous reports whether plain rows follow each other in the file.
func (p *page) contiguous() bool {
	for i, offset := range p.offsets {
		if b := p.block(i); offset != p.offsets[0]+(b.plane*p.rows+b.top)*p.rowBytes() {
			return false
		}
	}
	return p.compression == uncompressed && p.blockCols == p.cols
}
