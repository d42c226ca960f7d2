package tiff

import (
	"cmp"
	"fmt"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// page is one image. It is stored in blocks: tiles, or strips, which are tiles
// as wide as the image and not padded at the bottom.
type page struct {
	encoding             raster.Encoding
	rows, cols           uint64
	blockRows, blockCols uint64
	offsets              []uint64
}

func parsePage(d *directory) (page, error) {
	p := page{rows: d.value(tagHeight, 0), cols: d.value(tagWidth, 0)}
	encoding, encodingErr := parseEncoding(d)
	formErr := checkForm(d)
	if err := cmp.Or(d.err, formErr, encodingErr); err != nil {
		return page{}, err
	}
	p.encoding = encoding
	// Blocks may overlap, so checking each would not bound the whole.
	if err := d.Holds(fmt.Sprintf("an image of %d × %d", p.rows, p.cols), 0, p.size()); err != nil {
		return page{}, err
	}
	if err := raster.CheckFrameSize(p.rows, p.cols); err != nil {
		return page{}, err
	}
	err := p.locateBlocks(d)
	return p, err
}

var compressionNames = map[uint64]string{
	5: "LZW", 6: "JPEG", 7: "JPEG", 8: "Deflate", 32946: "Deflate", 32773: "PackBits", 34925: "LZMA", 50000: "Zstandard",
}

// checkForm refuses what is not plain grey samples.
func checkForm(d *directory) error {
	if scheme := d.value(tagCompression, 1); scheme != 1 {
		name := cmp.Or(compressionNames[scheme], fmt.Sprintf("scheme %d", scheme))
		return raster.Unsupportedf("TIFF compressed with %s; save it uncompressed", name)
	}
	if channels := d.value(tagSamplesPerPixel, 1); channels != 1 {
		return raster.Unsupportedf("TIFF with %d channels (colour or alpha); save it as greyscale", channels)
	}
	// Up to 3 (palette), this tag is only the look-up table that Fiji displays with.
	if model := d.value(tagPhotometric, 1); model > 3 {
		return raster.Unsupportedf("TIFF with photometric interpretation %d; save it as greyscale", model)
	}
	if d.value(tagPredictor, 1) > 1 || d.value(tagFillOrder, 1) > 1 {
		return raster.Unsupportedf("uncompressed TIFF with a predictor or reversed bits; save it without")
	}
	return nil
}

func parseEncoding(d *directory) (raster.Encoding, error) {
	kinds := map[uint64]raster.Kind{1: raster.Unsigned, 2: raster.Signed, 3: raster.Float, 4: raster.Unsigned}
	format, bits := d.value(tagSampleFormat, 1), d.value(tagBitsPerSample, 1)
	kind, isReal := kinds[format]
	if !isReal {
		return raster.Encoding{}, raster.Unsupportedf("TIFF with complex or unknown samples (format %d); save the intensity as float32", format)
	}
	sample := raster.Type{Kind: kind, Size: int(bits / 8)}
	if bits%8 != 0 || !sample.Known() {
		return raster.Encoding{}, raster.Unsupportedf("TIFF with %d-bit samples; save it as 16-bit integers or float32", bits)
	}
	return raster.Encoding{Type: sample, BigEndian: d.bigEndian}, nil
}

func (p *page) locateBlocks(d *directory) error {
	offsetsTag, lengthsTag := tagStripOffsets, tagStripByteCounts
	p.blockRows, p.blockCols = cmp.Or(d.value(tagRowsPerStrip, 0), p.rows), p.cols
	if d.has(tagTileOffsets) {
		offsetsTag, lengthsTag = tagTileOffsets, tagTileByteCounts
		p.blockRows, p.blockCols = d.value(tagTileHeight, 0), d.value(tagTileWidth, 0)
	}
	if p.blockRows == 0 || p.blockCols == 0 {
		return cmp.Or(d.err, raster.Malformedf("the TIFF strips or tiles have no size"))
	}
	count := ((p.rows-1)/p.blockRows + 1) * p.blocksAcross()
	p.offsets = d.integers(offsetsTag, count)
	lengths := d.integers(lengthsTag, count) // some detectors omit them
	if d.err != nil || uint64(len(p.offsets)) < count {
		return cmp.Or(d.err, raster.Malformedf("the TIFF image needs %d strips or tiles, but lists %d", count, len(p.offsets)))
	}
	for i, offset := range p.offsets {
		_, _, rows := p.block(i)
		need := raster.Product(rows, p.blockCols, uint64(p.encoding.Size))
		if err := d.Holds("the pixels", offset, need); err != nil {
			return err
		}
		if offset == 0 || i < len(lengths) && lengths[i] < need {
			return raster.Malformedf("TIFF strip or tile %d is missing or shorter than the %d bytes its header implies", i, need)
		}
	}
	return nil
}

// size returns the bytes that the pixels take, without the tiles' padding.
func (p *page) size() uint64 { return raster.Product(p.rows, p.cols, uint64(p.encoding.Size)) }

func (p *page) blocksAcross() uint64 { return (p.cols-1)/p.blockCols + 1 }

// block returns the corner of block i, and how many of its rows are in the image.
func (p *page) block(i int) (top, left, rows uint64) {
	top, left = uint64(i)/p.blocksAcross()*p.blockRows, uint64(i)%p.blocksAcross()*p.blockCols
	return top, left, min(p.blockRows, p.rows-top)
}

// contiguous reports whether the rows follow each other in the file.
func (p *page) contiguous() bool {
	for i, offset := range p.offsets {
		if top, _, _ := p.block(i); offset != p.offsets[0]+top*p.cols*uint64(p.encoding.Size) {
			return false
		}
	}
	return p.blockCols == p.cols
}

func (p *page) read(dst []float32, file raster.File) error {
	if p.contiguous() {
		return p.encoding.Read(dst, file, p.offsets[0])
	}
	rowBytes := p.blockCols * uint64(p.encoding.Size)
	buf := make([]byte, min(p.blockRows, p.rows)*rowBytes)
	for i, offset := range p.offsets {
		top, left, rows := p.block(i)
		if err := file.Fill(buf[:rows*rowBytes], offset); err != nil {
			return err
		}
		for row := range rows {
			line := dst[(top+row)*p.cols+left:][:min(p.blockCols, p.cols-left)]
			p.encoding.Decode(line, buf[row*rowBytes:])
		}
	}
	return nil
}
