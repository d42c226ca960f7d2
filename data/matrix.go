package data

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Dense returns a copy of the frame as a matrix, with every value exact and NaN
// kept. A frame without pixels gives the empty matrix. Dense panics if Pix has
// the wrong length.
func (f Frame) Dense() *mat.Dense {
	if !f.whole() {
		panic(fmt.Sprintf("data: the frame is %d × %d and has %d pixels", f.Rows, f.Cols, len(f.Pix)))
	}
	if len(f.Pix) == 0 {
		return &mat.Dense{}
	}
	values := make([]float64, len(f.Pix))
	for i, x := range f.Pix {
		values[i] = float64(x)
	}
	return mat.NewDense(f.Rows, f.Cols, values)
}

// FromMatrix returns a copy of any matrix, such as a slice or a transpose, as a
// frame. Values are rounded to float32: NaN is kept, and what is too large
// becomes infinite. An empty matrix gives the zero Frame. FromMatrix panics if m is nil.
func FromMatrix(m mat.Matrix) Frame {
	if dense, ok := m.(*mat.Dense); m == nil || ok && dense == nil {
		panic("data: the matrix is nil")
	}
	rows, cols := m.Dims()
	if rows == 0 || cols == 0 {
		return Frame{}
	}
	frame := NewFrame(rows, cols)
	for row := range rows {
		line := frame.Row(row)
		for col := range line {
			line[col] = float32(m.At(row, col))
		}
	}
	return frame
}
