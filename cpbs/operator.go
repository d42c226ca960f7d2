package cpbs

import (
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// An Operator is a linear map T.
type Operator[F Float] interface {
	// Dims returns the lengths of Tx and of x.
	Dims() (rows, cols int)
	// Apply sets dst = Tx.
	Apply(dst, x []F)
	// AddAdjoint adds T*p to dst.
	AddAdjoint(dst, p []F)
}

// Matrix returns the operator of a gonum matrix, of which it keeps a dense copy.
// Its methods panic on a vector that is too short or too long.
func Matrix[F Float](m mat.Matrix) Operator[F] {
	require(checker.Present("the matrix", reflect.ValueOf(m)))
	rows, cols := m.Dims()
	d := dense[F]{rows: rows, cols: cols, values: make([]F, rows*cols)}
	for i := range d.values {
		d.values[i] = F(m.At(i/cols, i%cols))
	}
	return d
}

type dense[F Float] struct {
	rows, cols int
	values     []F
}

func (d dense[F]) Dims() (rows, cols int) { return d.rows, d.cols }

func (d dense[F]) Apply(dst, x []F) {
	require(checkLen("dst", dst, d.rows), checkLen("x", x, d.cols))
	for i := range dst {
		dst[i] = F(dot(x, d.values[i*d.cols:]))
	}
}

func (d dense[F]) AddAdjoint(dst, p []F) {
	require(checkLen("dst", dst, d.cols), checkLen("p", p, d.rows))
	for i := range p {
		addScaled(dst, float64(p[i]), d.values[i*d.cols:])
	}
}
