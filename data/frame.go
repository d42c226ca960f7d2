package data

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// Frame is a grey image in row-major order: pixel (row, col) is
// Pix[row*Cols+col], with rows running down. Pix must hold Rows·Cols values.
type Frame struct {
	Rows, Cols int
	Pix        []float32
}

// NewFrame returns a frame of zeros. It panics if a side is negative.
func NewFrame(rows, cols int) Frame {
	const pixelBytes = 4
	if rows < 0 || cols < 0 || raster.Product(uint64(rows), uint64(cols), pixelBytes) > math.MaxInt {
		panic(fmt.Sprintf("data: a frame cannot be %d × %d", rows, cols))
	}
	return Frame{Rows: rows, Cols: cols, Pix: kernel.Alloc(rows * cols)}
}

// Row returns one row. It shares the frame's memory. Row panics if there is no
// such row, or if Pix has the wrong length.
func (f Frame) Row(row int) []float32 {
	if uint(row) >= uint(f.Rows) || len(f.Pix) != f.Rows*f.Cols {
		panic(rowError{row, f.Rows, f.Cols, len(f.Pix)})
	}
	return f.Pix[row*f.Cols : (row+1)*f.Cols]
}

// A rowError is worded only when it is printed, so that Row can be inlined.
type rowError struct{ row, rows, cols, pixels int }

func (e rowError) Error() string {
	return fmt.Sprintf("data: no row %d in a frame that is %d × %d and has %d pixels", e.row, e.rows, e.cols, e.pixels)
}

// whole reports whether Pix has the length that the sides call for.
func (f Frame) whole() bool {
	return f.Rows >= 0 && f.Cols >= 0 && raster.Product(uint64(f.Rows), uint64(f.Cols)) == uint64(len(f.Pix))
}
