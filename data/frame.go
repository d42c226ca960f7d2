package data

import "github.com/phaseret/phaseret/internal/numeric/kernel"

// Frame is a grey image in row-major order: pixel (row, col) is
// Pix[row*Cols+col], with rows running down.
type Frame struct {
	Rows, Cols int
	Pix        []float32
}

// NewFrame returns a frame of zeros.
func NewFrame(rows, cols int) Frame {
	return Frame{Rows: rows, Cols: cols, Pix: kernel.Alloc(rows * cols)}
}

// Row returns one row. It shares the frame's memory.
func (f Frame) Row(row int) []float32 {
	return f.Pix[row*f.Cols : (row+1)*f.Cols]
}
