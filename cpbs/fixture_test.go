package cpbs_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lr(r float64) cpbs.Space[float64] { return must(cpbs.Lebesgue[float64](r)) }

func normal(seed uint64, n int) []float64 {
	rng, x := rand.New(rand.NewPCG(seed, 7)), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

const rows, cols = 9, 6

var (
	matrix   = mat.NewDense(rows, cols, normal(1, rows*cols))
	operator = cpbs.Matrix[float64](matrix)
	observed = normal(2, rows)
)

func leastSquares(f cpbs.Penalty[float64], y cpbs.Space[float64]) cpbs.Problem[float64] {
	return cpbs.Problem[float64]{F: f, G: cpbs.Distance[float64]{Y: y, R: 2, Data: observed}, T: operator}
}

func minimize(t *testing.T, problem cpbs.Problem[float64], settings cpbs.Settings[float64]) cpbs.Iterate[float64] {
	t.Helper()
	last, err := cpbs.Minimize(t.Context(), problem, make([]float64, cols), settings)
	if err != nil {
		t.Fatal(err)
	}
	return last
}

// saddle returns a solution that its duality gap certifies.
func saddle(t *testing.T, problem cpbs.Problem[float64]) cpbs.Iterate[float64] {
	t.Helper()
	last := minimize(t, problem, cpbs.Settings[float64]{Iterations: 10000})
	near(t, "gap", problem.Gap(last.X, last.P), 0, 1e-11)
	return last
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s is %g, want %g", what, got, want)
	}
}

func nearAll(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		near(t, what, got[i], want[i], tolerance)
	}
}

func atMost(t *testing.T, what string, k int, got, bound float64) bool {
	t.Helper()
	if !(got <= bound+1e-12) {
		t.Fatalf("iteration %d: %s is %g, above the bound %g", k, what, got, bound)
	}
	return true
}
