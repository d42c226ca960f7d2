package data

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFromMatrix(t *testing.T) {
	m := mat.NewDense(3, 4, []float64{0, 1, 2, 3, 10, 11, 12, 13, 20, 21, 22, 23})
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	for name, c := range map[string]struct {
		matrix mat.Matrix
		want   Frame
	}{
		"view":            {m.Slice(1, 3, 1, 4), Frame{2, 3, []float32{11, 12, 13, 21, 22, 23}}},
		"transposed view": {m.Slice(1, 3, 1, 4).T(), Frame{3, 2, []float32{11, 21, 12, 22, 13, 23}}},
		"column":          {m.ColView(2), Frame{3, 1, []float32{2, 12, 22}}},
		"diagonal":        {mat.NewDiagDense(2, []float64{1, 2}), Frame{2, 2, []float32{1, 0, 0, 2}}},
		"rounded":         {mat.NewDense(1, 4, []float64{math.NaN(), -1e300, 1e-300, 0.1}), Frame{1, 4, []float32{nan, -inf, 0, 0.1}}},
		"empty":           {&mat.Dense{}, Frame{}},
	} {
		if got := FromMatrix(c.matrix); got.Rows != c.want.Rows || got.Cols != c.want.Cols || slices.Compare(got.Pix, c.want.Pix) != 0 {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestDenseIsAnExactCopy(t *testing.T) {
	frame := Frame{2, 3, []float32{0.1, math.MaxFloat32, math.SmallestNonzeroFloat32, float32(math.NaN()), float32(math.Inf(-1)), 6}}
	m := frame.Dense()
	if rows, cols := m.Dims(); rows != 2 || cols != 3 || m.At(0, 1) != math.MaxFloat32 || slices.Compare(FromMatrix(m).Pix, frame.Pix) != 0 {
		t.Errorf("got %v", mat.Formatted(m))
	}
	for _, empty := range []Frame{{}, NewFrame(0, 3)} {
		if !empty.Dense().IsEmpty() {
			t.Errorf("%v gives a matrix that is not empty", empty)
		}
	}
}
