// Package raster holds what the file formats share: the interface that they
// implement, their errors, checked reads and the conversion of samples.
package raster

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
)

// MaxPixels is the most pixels in a frame: 32768², or 4 GiB as float32.
const MaxPixels = 1 << 30

// The two ways in which a file's content can be refused.
var (
	ErrMalformed   = errors.New("malformed file")
	ErrUnsupported = errors.New("unsupported file")
)

// Malformedf returns an ErrMalformed with its cause.
func Malformedf(format string, args ...any) error {
	return fmt.Errorf("%w: %s; copy or export it again", ErrMalformed, fmt.Sprintf(format, args...))
}

// Unsupportedf returns an ErrUnsupported. The text should name a remedy.
func Unsupportedf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}

// Shape is the size of a stack of equal frames.
type Shape struct{ Frames, Rows, Cols int }

// Source is an opened file whose header has been checked against its length.
type Source interface {
	Shape() Shape
	// Type is the type of the samples in the file.
	Type() Type
	// ReadFrame fills dst, of Rows·Cols pixels, in row-major order. It is safe
	// for concurrent use.
	ReadFrame(dst []float32, index int) error
}

// CheckFrameSize refuses a frame that is empty or over MaxPixels.
func CheckFrameSize(rows, cols uint64) error {
	if rows == 0 || cols == 0 {
		return Malformedf("a frame of %d × %d has no pixels", rows, cols)
	}
	if Product(rows, cols) > MaxPixels {
		return Unsupportedf("a frame of %d × %d is over the limit of %d pixels; crop or bin it", rows, cols, MaxPixels)
	}
	return nil
}

// CheckAlike refuses two frames, named by what, that cannot be in one stack.
func CheckAlike(what string, a, b Shape, typeA, typeB Type) error {
	const remedy = "save them as separate files"
	if a.Rows != b.Rows || a.Cols != b.Cols {
		return Unsupportedf("%s of different sizes, %d × %d and %d × %d; %s", what, a.Rows, a.Cols, b.Rows, b.Cols, remedy)
	}
	if typeA != typeB {
		return Unsupportedf("%s of different types, %v and %v; %s", what, typeA, typeB, remedy)
	}
	return nil
}

// Transparent refuses a pixel that is not opaque.
func Transparent(format string, row, col int) error {
	return Unsupportedf("%s with transparency at row %d, column %d; save it as greyscale without alpha", format, row, col)
}

// Product multiplies sizes from a header. It saturates where it would overflow.
func Product(factors ...uint64) uint64 {
	product := uint64(1)
	for _, factor := range factors {
		var overflow uint64
		if overflow, product = bits.Mul64(product, factor); overflow != 0 {
			product = math.MaxUint64
		}
	}
	return product
}

// File is a file of known length.
type File struct {
	io.ReaderAt
	Size uint64
}

// Holds returns an error, naming what, unless the range lies within the file.
func (f File) Holds(what string, offset, length uint64) error {
	if offset > f.Size || length > f.Size-offset {
		return Malformedf("truncated, or the header is wrong: %s should take %d bytes from byte %d, but the file has only %d",
			what, length, offset, f.Size)
	}
	return nil
}

// Bytes reads a range. It allocates only if the file holds that range.
func (f File) Bytes(what string, offset, length uint64) ([]byte, error) {
	if err := f.Holds(what, offset, length); err != nil {
		return nil, err
	}
	buf := make([]byte, length)
	return buf, f.Fill(buf, offset)
}

// Section returns a reader of a range that has been checked.
func (f File) Section(offset, length uint64) *io.SectionReader {
	return io.NewSectionReader(f, int64(offset), int64(length))
}

// Fill reads len(buf) bytes from a range that has been checked.
func (f File) Fill(buf []byte, offset uint64) error {
	n, err := f.ReadAt(buf, int64(offset))
	switch {
	case n == len(buf):
		return nil
	case errors.Is(err, io.EOF):
		return Malformedf("truncated while it was being read")
	}
	return err
}
