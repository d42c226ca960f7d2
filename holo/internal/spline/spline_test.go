package spline

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestAFitBridgesAGapThatItDoesNotSee(t *testing.T) {
	const rows, cols, bin = 50, 70, 2
	want, weights, weighted := data.NewFrame(rows, cols), data.NewFrame(rows, cols), data.NewFrame(rows, cols)
	for i := range want.Pix {
		y, x := float64(i/cols)/rows-0.5, float64(i%cols)/cols-0.5
		want.Pix[i] = float32(1 + 0.5*x - 0.3*y*y + 0.4*x*y)
		if math.Hypot(x, y) > 0.25 {
			weights.Pix[i], weighted.Pix[i] = 3, 3*want.Pix[i]
		}
	}
	f := NewFitter(NewBasis(Axis{bin * rows, 3}, Axis{bin*cols - 1, 5}, bin), weights)
	coefficients, _ := f.Fit(weighted)
	for i, got := range f.Surface(coefficients).Pix {
		if math.Abs(float64(got-want.Pix[i])) > 0.015 {
			t.Fatalf("pixel %d is %g, want %g", i, got, want.Pix[i])
		}
	}
	if _, explained := NewFitter(f.Basis, data.NewFrame(rows, cols)).Fit(weighted); explained != 0 {
		t.Errorf("with no weight, %g is explained", explained)
	}
}
