package cpbs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type euclid struct{}

func (euclid) Norm(x []float64) float64 { return floats.Norm(x, 2) }
func (euclid) Duality(dst, x []float64) { copy(dst, x) }
func (euclid) Convexity() float64       { return 1 }
func (euclid) Dual() Space[float64]     { return euclid{} }

// leastSquares is both the matrix T and the term ½‖Tx − y‖².
type leastSquares struct {
	*mat.Dense
	y, p []float64
}

func newLeastSquares() leastSquares {
	return leastSquares{mat.NewDense(3, 2, []float64{2, 1, -1, 3, 0.5, 1}), []float64{1, -2, 4}, make([]float64, 3)}
}

func column(x []float64) *mat.VecDense { return mat.NewVecDense(len(x), x) }

func (l leastSquares) Apply(dst, x []float64) { column(dst).MulVec(l.Dense, column(x)) }
func (l leastSquares) AddAdjoint(dst, p []float64) {
	for i := range p {
		floats.AddScaled(dst, p[i], l.RawRowView(i))
	}
}

type squaresTerm struct{ leastSquares }

func (s squaresTerm) AddAdjoint(dst []float64) { s.leastSquares.AddAdjoint(dst, s.p) }
func (squaresTerm) Moved(_, _ float64)         {}
func (s squaresTerm) Ascend(x []float64, sigma float64) {
	for i := range s.p {
		s.p[i] = (s.p[i] + sigma*(floats.Dot(s.RawRowView(i), x)-s.y[i])) / (1 + sigma)
	}
}

func (s squaresTerm) Gain(d []float64) float64 {
	image := make([]float64, len(s.y))
	s.Apply(image, d)
	return floats.Dot(image, image)
}

func expectMinimiser(t *testing.T, problem Blocks[float64], steps Steps, alpha float64) {
	t.Helper()
	x, residual, l := make([]float64, 2), make([]float64, 3), newLeastSquares()
	if err := NewSolver[float64](2, 1).Solve(t.Context(), problem, x, steps, 501); err != nil {
		t.Fatal(err)
	}
	l.Apply(residual, x)
	floats.Sub(residual, l.y)
	gradient := []float64{alpha * x[0], alpha * x[1]}
	l.AddAdjoint(gradient, residual)
	if !(floats.Norm(gradient, 2) < 1e-9) {
		t.Errorf("the gradient at %g is %g", x, gradient)
	}
}

func TestSquaredNormSolvesTikhonov(t *testing.T) {
	f := NewSquaredNorm[float64](euclid{}, 2, 1)
	f.Alpha = 0.7
	expectMinimiser(t, Blocks[float64]{f, []Term[float64]{squaresTerm{newLeastSquares()}}}, Steps{Sigma: 0.25, Tau: 0.25, Theta: 1}, f.Alpha)
}

func TestGuardTamesAStepThatIsFarTooLong(t *testing.T) {
	expectMinimiser(t, NewGuard[float64](euclid{}, 1).Watch(squaresTerm{newLeastSquares()}), Steps{Sigma: 1, Tau: 100, Theta: 1}, 0)
}

func TestNormIsTheLargestSingularValue(t *testing.T) {
	l := newLeastSquares()
	var svd mat.SVD
	svd.Factorize(l.Dense, mat.SVDNone)
	if got, want := Norm[float64](l, euclid{}, euclid{}, []float64{1, 1}, 1e-13, 200), svd.Values(nil)[0]; !(math.Abs(got-want) < 1e-9) {
		t.Errorf("norm %g, want %g", got, want)
	}
}
