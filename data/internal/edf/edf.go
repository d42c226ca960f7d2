// Package edf reads the ESRF data format: a series of blocks, each a text
// header in braces and then its pixels.
package edf

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"sort"
	"strings"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// Magics are the ways in which an EDF file starts.
var Magics = []string{"{\n", "{\r\n", "{ ", "\n{\n", "\n{\r\n", "\r\n{\r\n"}

// block is the pixels after one header: one frame, or Dim_3 or Num_Images of them.
type block struct {
	encoding     raster.Encoding
	shape        raster.Shape
	offset, size uint64
	firstFrame   int
}

type stack struct {
	file   raster.File
	blocks []block
	frames int
}

// Open checks every header of a file that starts with one of Magics.
func Open(file raster.File) (raster.Source, error) {
	s, defaults := &stack{file: file}, header{}
	for offset := uint64(0); !onlyPadding(file, offset); {
		own, start, err := readHeader(file, offset)
		if err != nil {
			return nil, err
		}
		if offset == 0 && own.isGeneral() {
			defaults, offset = inherited(own), start
			continue
		}
		h := maps.Clone(defaults)
		maps.Copy(h, own)
		b, err := parseBlock(h, file, start)
		if err != nil {
			return nil, err
		}
		if err := s.add(b); err != nil {
			return nil, err
		}
		offset = b.offset + b.size
	}
	if s.frames == 0 {
		return nil, raster.Malformedf("the EDF file holds no image")
	}
	return s, nil
}

// isGeneral reports whether a header has no pixels, only defaults for the others.
func (h header) isGeneral() bool {
	return h.text("EDF_DataFormatVersion") != "" && h.text("EDF_DataBlockID") == "" &&
		cmp.Or(h.text("EDF_BinarySize"), h.text("Size"), "0") == "0"
}

// inherited returns what a general header says about the blocks that follow.
func inherited(general header) header {
	h := header{}
	for _, key := range []string{"dim_1", "dim_2", "dim_3", "dim_4", "datatype", "byteorder", "compression", "datavalueoffset"} {
		h[key] = general[key]
	}
	return h
}

func onlyPadding(file raster.File, offset uint64) bool {
	if file.Size-offset >= blockBytes {
		return false
	}
	rest, err := file.Bytes("the padding", offset, file.Size-offset)
	return err == nil && len(bytes.Trim(rest, " \r\n\x00")) == 0
}

func parseBlock(h header, file raster.File, offset uint64) (block, error) {
	if h.text("Dim_1") == "" {
		return block{}, raster.Malformedf("it starts like EDF, but a header has no Dim_1")
	}
	cols, colsErr := h.count("Dim_1", 0)
	rows, rowsErr := h.count("Dim_2", 1)
	frames, framesErr := h.count("Dim_3", 1)
	encoding, encodingErr := h.encoding()
	if err := cmp.Or(h.checkForm(), colsErr, rowsErr, framesErr, encodingErr); err != nil {
		return block{}, err
	}
	frames = max(frames, 1)
	size, err := h.storedSize(raster.Product(frames, rows, cols, uint64(encoding.Size)))
	if images, _ := h.count("Num_Images", 1); err == nil && frames == 1 && images > 1 && !headerAt(file, offset, size) {
		// One header serves all frames, and its Size is that of one or of all.
		one := raster.Product(rows, cols, uint64(encoding.Size))
		if all := raster.Product(images, one); size >= all || size == one && file.Size-offset > one {
			frames, size = images, max(size, all)
		}
	}
	what := fmt.Sprintf("an image of %d × %d", rows, cols)
	if err := cmp.Or(err, file.Holds(what, offset, size), raster.CheckFrameSize(rows, cols)); err != nil {
		return block{}, err
	}
	shape := raster.Shape{Frames: int(frames), Rows: int(rows), Cols: int(cols)}
	return block{encoding: encoding, shape: shape, offset: offset, size: size}, nil
}

// headerAt reports whether another header follows the size bytes at offset.
// Pixels may start like one, but do not go on to name a dimension.
func headerAt(file raster.File, offset, size uint64) bool {
	if size > file.Size-offset {
		return false
	}
	h, _, err := readHeader(file, offset+size)
	return err == nil && (h.text("Dim_1") != "" || h.text("EDF_DataBlockID") != "")
}

// storedSize returns the bytes in a block, of which the pixels take need.
func (h header) storedSize(need uint64) (uint64, error) {
	size, sizeErr := h.count("Size", need)
	size, binaryErr := h.count("EDF_BinarySize", size)
	if err := cmp.Or(sizeErr, binaryErr); err != nil {
		return 0, err
	}
	// Spare bytes are padding, unless the header evidently understates the data.
	wideLong := size == 2*need && strings.HasSuffix(strings.ToLower(h.text("DataType")), "long")
	if size < need || wideLong || size > need && h.text("Dim_2") == "" {
		return 0, raster.Malformedf("the EDF header has a Size of %d bytes, but its Dim_1, Dim_2 and DataType make %d", size, need)
	}
	return size, nil
}

func (s *stack) add(b block) error {
	if len(s.blocks) > 0 {
		if err := raster.CheckAlike("EDF frames", s.Shape(), b.shape, s.Type(), b.encoding.Type); err != nil {
			return err
		}
	}
	b.firstFrame = s.frames
	s.blocks, s.frames = append(s.blocks, b), s.frames+b.shape.Frames
	return nil
}

func (s *stack) Shape() raster.Shape {
	shape := s.blocks[0].shape
	shape.Frames = s.frames
	return shape
}

func (s *stack) Type() raster.Type { return s.blocks[0].encoding.Type }

func (s *stack) ReadFrame(dst []float32, index int) error {
	b := s.blocks[sort.Search(len(s.blocks), func(i int) bool { return s.blocks[i].firstFrame > index })-1]
	offset := b.offset + uint64(index-b.firstFrame)*uint64(len(dst)*b.encoding.Size)
	file, done := s.file.From(offset)
	defer done()
	return b.encoding.Read(dst, file, offset)
}
