package holo

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/holo/internal/grid"
)

func TestGrainTermIsTheDerivativeAlongItsAxis(t *testing.T) {
	const rows, cols, down, across = 32, 48, 0.6, -0.8
	g := grid.Grid{Down: grid.Axis{Frame: rows, Padded: rows + 16, Bin: 1}, Across: grid.Axis{Frame: cols, Padded: cols + 16, Bin: 1}}
	term := newGrainTerm(g, grain{along: grid.Direction{Down: down, Across: across}, uniformity: 1}, 1, 0)
	term.alpha = 1e6 // so that nothing is clipped, but in the seam
	x, y, adjoint := uniform(1, g.Len(), -1, 1), uniform(2, g.Len(), -1, 1), make([]float32, g.Len())
	derivative := func(x []float32, i int) float64 {
		width := g.Across.Padded
		return float64(down*(x[(i+width)%len(x)]-x[i]) + across*(x[i/width*width+(i+1)%width]-x[i]))
	}
	term.Ascend(x, 1)
	term.AddAdjoint(adjoint)
	left, right, free := 0.0, 0.0, 0
	for i, z := range term.z {
		if z != 0 {
			if free++; math.Abs(float64(z)-derivative(x, i)) > 1e-5 {
				t.Fatalf("pixel %d has %g, want %g", i, z, derivative(x, i))
			}
		}
		left, right = left+float64(z)*derivative(y, i), right+float64(adjoint[i]*y[i])
	}
	if free < rows*cols || math.Abs(left-right) > 1e-3 {
		t.Errorf("%d pixels moved, and ⟨z, Dy⟩ = %g but ⟨D*z, y⟩ = %g", free, left, right)
	}
}
