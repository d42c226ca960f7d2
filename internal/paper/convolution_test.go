package paper

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestConvolutionMatchesItsMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 3, 10, 64, gridSize} {
		c, x := newConvolution(n), make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		var forward, adjoint mat.VecDense
		forward.MulVec(c.matrix(), mat.NewVecDense(n, x))
		adjoint.MulVec(c.matrix().T(), mat.NewVecDense(n, x))
		adjoint.AddVec(&adjoint, mat.NewVecDense(n, x))

		applied, added := slices.Clone(x), slices.Clone(x)
		c.Apply(applied, x)
		c.AddAdjoint(added, x)
		if !floats.EqualApprox(applied, forward.RawVector().Data, 1e-13) || !floats.EqualApprox(added, adjoint.RawVector().Data, 1e-13) {
			t.Errorf("N = %d: the running sums differ from the matrix", n)
		}
	}
}

func TestNoiseLevel(t *testing.T) {
	c, x := newConvolution(gridSize), sparseSignal()
	if level := floats.Distance(c.noisy(x, 7), c.of(x), 2) / floats.Norm(c.of(x), 2); math.Abs(level-0.18) > 1e-12 {
		t.Errorf("the noise is %g of the data", level)
	}
	if slices.Equal(c.noisy(x, 7), c.noisy(x, 8)) {
		t.Error("two seeds gave the same noise")
	}
}

// The residual, scaled to be feasible, is a dual point. Only the minimiser closes the gap to it.
func TestLassoClosesTheDualityGap(t *testing.T) {
	c := newConvolution(gridSize)
	for seed := range 10 {
		for _, alpha := range []float64{0.2, sparseAlpha, 1000} {
			y := c.noisy(sparseSignal(), seed)
			x, err := lasso(c, y, alpha)
			if err != nil {
				t.Fatal(err)
			}
			p := floats.SubTo(make([]float64, len(y)), c.of(x), y)
			primal := floats.Dot(p, p)/2 + alpha*floats.Norm(x, 1)
			floats.Scale(min(1, alpha/floats.Norm(c.misfitGradient(x, y), math.Inf(1))), p)
			if gap := primal + floats.Dot(p, p)/2 + floats.Dot(p, y); !(math.Abs(gap) < 1e-9) {
				t.Errorf("seed %d, α = %g: the gap is %g", seed, alpha, gap)
			}
		}
	}
}

func BenchmarkConvolution(b *testing.B) {
	c, x, y := newConvolution(gridSize), sparseSignal(), make([]float64, gridSize)
	for b.Loop() {
		c.Apply(y, x)
	}
}
