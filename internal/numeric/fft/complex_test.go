package fft

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	dsp "github.com/mjibson/go-dsp/fft"
)

func TestComplexAgreesWithGoDSP(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, shape := range [][2]int{{16, 16}, {48, 80}, {288, 32}} {
		rows, cols := shape[0], shape[1]
		values := make([]complex128, rows*cols)
		for i := range values {
			values[i] = complex(random.NormFloat64(), random.NormFloat64())
		}
		want := slices.Concat(dsp.FFT2(slices.Collect(slices.Chunk(values, cols)))...)
		NewComplex(rows, cols, 0).Forward(values)
		for i, z := range values {
			if cmplx.Abs(z-want[i]) > 1e-3 {
				t.Fatalf("%d × %d: value %d is %g, want %g", rows, cols, i, z, want[i])
			}
		}
	}
}
