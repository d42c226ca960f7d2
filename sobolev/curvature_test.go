package sobolev

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/cpbs"
)

func TestCurvatureMatchesItsDefinition(t *testing.T) {
	torus, x := fixture(t)
	at := func(row, col int) float64 { return float64(x[(row+rows)%rows*cols+(col+cols)%cols]) }
	lengths, laplacians := 0.0, 0.0
	for i := range x {
		r, c := i/cols, i%cols
		xx, yy := at(r, c-1)-2*at(r, c)+at(r, c+1), at(r-1, c)-2*at(r, c)+at(r+1, c)
		xy := at(r+1, c+1) - at(r+1, c) - at(r, c+1) + at(r, c)
		lengths, laplacians = lengths+math.Sqrt(xx*xx+yy*yy+2*xy*xy), laplacians+(xx+yy)*(xx+yy)
	}
	term := torus.Curvature(3)
	expect(t, "the value", term.Value(x), lengths, 1e-5)
	// Far below Alpha, a dual step of 1 gives p = weight·∇²x.
	term.Alpha = 1e6
	term.Ascend(x, 1)
	back, pairing := make([]float32, len(x)), 0.0
	term.AddAdjoint(back)
	for i := range x {
		pairing += float64(x[i]) * float64(back[i])
	}
	expect(t, "the squared norm", pairing, 3*laplacians, 1e-5)
}

// After a very long dual step, the adjoint is a subgradient of a term that is homogeneous of degree 1.
func TestSlackAndAdaptedTermsHaveTheirAdjoints(t *testing.T) {
	torus, x := fixture(t)
	factors := Factors{Rows: slices.Repeat([]float32{1, 0.2}, rows/2), Cols: slices.Repeat([]float32{0.5, 1, 0.1}, cols/3)}
	slope, curvature := torus.Variation(1), torus.Curvature(1)
	slope.Alpha, curvature.Alpha = 2, 2
	for name, term := range map[string]interface {
		cpbs.Term[float32]
		Value(x []float32) float64
		Slacken(Factors)
		Adapt([]float32, *Multiplier, float64, Factors)
	}{"slope": slope, "curvature": curvature} {
		whole := term.Value(x)
		term.Slacken(factors)
		term.Adapt(x, torus.Gaussian(1), 0.5, factors)
		term.Ascend(x, 1e5)
		back, pairing := make([]float32, len(x)), 0.0
		term.AddAdjoint(back)
		for i := range x {
			pairing += float64(x[i]) * float64(back[i])
		}
		expect(t, name+": ⟨K*p, x⟩", pairing, 2*term.Value(x), 1e-4)
		if term.Value(x) > whole/4 {
			t.Errorf("%s: %g of %g is left", name, term.Value(x), whole)
		}
	}
}

func TestSweepIsAscendAndThenAddAdjoint(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, curved := range []bool{true, false} {
		terms := func() (*Variation, *Curvature) {
			torus, err := NewTorus(rows, cols, 0)
			if err != nil {
				t.Fatal(err)
			}
			slope, curvature := torus.Variation(2), torus.Curvature(3)
			if slope.Alpha, curvature.Alpha = 0.7, 1.1; !curved {
				return slope, nil
			}
			return slope, curvature
		}
		slope, curvature := terms()
		fusedSlope, fusedCurvature := terms()
		sweep := fusedSlope.Sweep(fusedCurvature)
		x, want, got := make([]float32, rows*cols), make([]float32, rows*cols), make([]float32, rows*cols)
		for range 3 {
			for i := range x {
				x[i] = float32(random.NormFloat64())
			}
			slope.Ascend(x, 0.1)
			slope.AddAdjoint(want)
			if curved {
				curvature.Ascend(x, 0.1)
				curvature.AddAdjoint(want)
			}
			if sweep.Run(got, x, 0.1); !slices.Equal(got, want) {
				t.Fatalf("with curvature %t, the sweep differs from the terms' own passes", curved)
			}
		}
	}
}
