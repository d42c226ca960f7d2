package tiff

import (
	"encoding/binary"
	"fmt"

	"github.com/phaseret/phaseret/data/internal/raster"
)

type tag uint16

const (
	tagSubfileType         tag = 254
	tagWidth               tag = 256
	tagHeight              tag = 257
	tagBitsPerSample       tag = 258
	tagCompression         tag = 259
	tagPhotometric         tag = 262
	tagFillOrder           tag = 266
	tagDescription         tag = 270
	tagStripOffsets        tag = 273
	tagSamplesPerPixel     tag = 277
	tagRowsPerStrip        tag = 278
	tagStripByteCounts     tag = 279
	tagXResolution         tag = 282
	tagYResolution         tag = 283
	tagPlanarConfiguration tag = 284
	tagGroup3Options       tag = 292
	tagResolutionUnit      tag = 296
	tagPredictor           tag = 317
	tagTileWidth           tag = 322
	tagTileHeight          tag = 323
	tagTileOffsets         tag = 324
	tagTileByteCounts      tag = 325
	tagExtraSamples        tag = 338
	tagSampleFormat        tag = 339
	tagDepth               tag = 32997
)

// fieldSizes gives the bytes per value of the text and integer field types.
var fieldSizes = map[uint64]uint64{1: 1, 2: 1, 3: 2, 4: 4, 6: 1, 7: 1, 8: 2, 9: 4, 13: 4, 16: 8, 17: 8, 18: 8}

// container is the structure of a TIFF file, below the level of images.
type container struct {
	raster.File
	bigEndian bool
	// Bytes in an offset and in a directory's count of entries: 4 and 2, or 8
	// and 8 in BigTIFF.
	offsetSize, countSize uint64
}

// openContainer returns the container and the offset of its first directory.
func openContainer(file raster.File) (container, uint64, error) {
	const what, bigTIFFVersion = "the TIFF header", 43
	lead, err := file.Bytes(what, 0, 4)
	if err != nil {
		return container{}, 0, err
	}
	c := container{File: file, bigEndian: lead[0] == 'M', offsetSize: 4, countSize: 2}
	if c.integer(lead[2:]) == bigTIFFVersion {
		c.offsetSize, c.countSize = 8, 8
	}
	first, err := file.Bytes(what, c.offsetSize, c.offsetSize)
	return c, c.integer(first), err
}

// integer decodes up to eight bytes.
func (c container) integer(raw []byte) uint64 {
	var padded [8]byte
	if c.bigEndian {
		copy(padded[8-len(raw):], raw)
		return binary.BigEndian.Uint64(padded[:])
	}
	copy(padded[:], raw)
	return binary.LittleEndian.Uint64(padded[:])
}

// field says where a tag's values lie in the file.
type field struct{ offset, count, size uint64 }

// directory is one page's tags. It keeps the first error in reading their
// values, so that a caller can read several and check once.
type directory struct {
	container
	fields map[tag]field
	next   uint64
	err    error
}

func (c container) directory(offset uint64) (*directory, error) {
	const what, maxEntries = "a TIFF directory", 1 << 16
	raw, err := c.Bytes(what, offset, c.countSize)
	if err != nil {
		return nil, err
	}
	count, entrySize, start := c.integer(raw), 4+2*c.offsetSize, offset+c.countSize
	if count > maxEntries {
		return nil, raster.Malformedf("%s claims %d entries", what, count)
	}
	if raw, err = c.Bytes(what, start, count*entrySize+c.offsetSize); err != nil {
		return nil, err
	}
	d := &directory{container: c, fields: map[tag]field{}, next: c.integer(raw[count*entrySize:])}
	for at := uint64(0); at < count*entrySize; at += entrySize {
		entry, valueAt := raw[at:at+entrySize], 4+c.offsetSize
		f := field{offset: start + at + valueAt, count: c.integer(entry[4:valueAt]), size: fieldSizes[c.integer(entry[2:4])]}
		if raster.Product(f.count, f.size) > c.offsetSize {
			f.offset = c.integer(entry[valueAt:])
		}
		d.fields[tag(c.integer(entry[:2]))] = f
	}
	return d, nil
}

func (d *directory) has(t tag) bool { return d.fields[t].count > 0 }

// bytes returns the bytes of at most limit values.
func (d *directory) bytes(t tag, limit uint64) []byte {
	if d.err != nil || !d.has(t) {
		return nil
	}
	f := d.fields[t]
	if f.size == 0 {
		d.err = raster.Malformedf("TIFF tag %d has the wrong type", t)
		return nil
	}
	var raw []byte
	raw, d.err = d.Bytes(fmt.Sprintf("TIFF tag %d", t), f.offset, raster.Product(min(f.count, limit), f.size))
	return raw
}

// integers returns at most limit values.
func (d *directory) integers(t tag, limit uint64) []uint64 {
	var values []uint64
	size := d.fields[t].size
	for raw := d.bytes(t, limit); len(raw) > 0; raw = raw[size:] {
		values = append(values, d.integer(raw[:size]))
	}
	return values
}

// value returns a tag's first value, or fallback if it has none.
func (d *directory) value(t tag, fallback uint64) uint64 {
	if values := d.integers(t, 1); len(values) == 1 {
		return values[0]
	}
	return fallback
}
