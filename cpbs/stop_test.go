package cpbs_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

func ridge(alpha float64) cpbs.Problem[float64] {
	return leastSquares(cpbs.Power[float64]{X: lr(2), R: 2, Weight: alpha}, lr(2))
}

// ridgeSolution solves the normal equations (AᵀA + α)x = Aᵀy.
func ridgeSolution(t *testing.T, alpha float64) []float64 {
	t.Helper()
	var gram mat.Dense
	var right, x mat.VecDense
	gram.Mul(matrix.T(), matrix)
	gram.Add(&gram, mat.NewDiagDense(cols, slices.Repeat([]float64{alpha}, cols)))
	right.MulVec(matrix.T(), mat.NewVecDense(rows, observed))
	if err := x.SolveVec(&gram, &right); err != nil {
		t.Fatal(err)
	}
	return x.RawVector().Data
}

func expectConverged(t *testing.T, last cpbs.Iterate[float64], want []float64, share float64) {
	t.Helper()
	if distance := floats.Distance(last.X, want, 2); last.Status != cpbs.Converged || !(distance <= share*floats.Norm(want, 2)) {
		t.Errorf("%v after %d iterations, %g from the solution %g", last.Status, last.K, distance, want)
	}
}

func TestToleranceStopsNearTheSolution(t *testing.T) {
	want := ridgeSolution(t, 2)
	for _, rule := range []cpbs.Rule{cpbs.Constant{}, cpbs.Constant{Tau: 1e-3}, cpbs.Constant{Sigma: 1e-3}, cpbs.Accelerated{Gamma: 0.1}, cpbs.Linear{}} {
		previous := 0
		for _, tolerance := range []float64{1e-2, 1e-4, 1e-6} {
			last := minimize(t, ridge(2), cpbs.Settings[float64]{Rule: rule, Iterations: 1e5, Tolerance: tolerance})
			expectConverged(t, last, want, 10*tolerance)
			if last.K <= previous {
				t.Errorf("%+v: %g takes %d iterations, and a wider tolerance %d", rule, tolerance, last.K, previous)
			}
			previous = last.K
		}
	}
}

// The residuals are found here from the gradients of f and g*, which the rule does not know.
func TestToleranceStopsAtTheFirstIterateWithSmallResiduals(t *testing.T) {
	const alpha, tolerance = 2, 1e-5
	x, y := lr(1.5), lr(3)
	problem := leastSquares(cpbs.Power[float64]{X: x, R: 2, Weight: alpha}, y)
	for _, rule := range []cpbs.Rule{cpbs.Constant{}, cpbs.Constant{Tau: 1}, cpbs.Accelerated{Gamma: 0.2}, cpbs.Accelerated{Delta: 0.2}} {
		var first int
		var largestX, largestP float64
		last := minimize(t, problem, cpbs.Settings[float64]{Rule: rule, Iterations: 1e5, Tolerance: tolerance, Callback: func(it cpbs.Iterate[float64]) bool {
			back, forth, slopeX, slopeP := make([]float64, cols), make([]float64, rows), make([]float64, cols), make([]float64, rows)
			operator.AddAdjoint(back, it.P)
			operator.Apply(forth, it.X)
			x.Duality(slopeX, it.X)
			y.Dual().Duality(slopeP, it.P)
			floats.Add(slopeP, observed)
			ofX, ofP := x.Dual().Norm(floats.AddScaledTo(slopeX, back, alpha, slopeX)), y.Norm(floats.SubTo(slopeP, slopeP, forth))
			largestX, largestP = max(largestX, ofX), max(largestP, ofP)
			sizeX, sizeP := x.Dual().Norm(back), y.Norm(forth)
			if first == 0 && min(max(ofX/sizeX, ofP/max(sizeP, largestP)), max(ofX/max(sizeX, largestX), ofP/sizeP)) <= tolerance {
				first = it.K
			}
			return true
		}})
		if last.Status != cpbs.Converged || last.K != first {
			t.Errorf("%+v: %v at iteration %d, want %d", rule, last.Status, last.K, first)
		}
	}
}

// denoising has T = I, so that the solution is a soft threshold or a clamp of the data.
func denoising(f cpbs.Penalty[float64], data ...float64) cpbs.Problem[float64] {
	identity := mat.NewDiagDense(len(data), slices.Repeat([]float64{1}, len(data)))
	return cpbs.Problem[float64]{F: f, G: cpbs.Distance[float64]{Y: lr(2), R: 2, Data: data}, T: cpbs.Matrix[float64](identity)}
}

func TestToleranceWaitsWhileOnlyTheDualMoves(t *testing.T) {
	for _, unit := range []float64{1e-9, 1, 1e9} {
		resting := 0
		problem := denoising(cpbs.L1[float64]{X: lr(2), Weight: 2 * unit}, 3*unit, -unit)
		last := must(cpbs.Minimize(t.Context(), problem, []float64{0, 0}, cpbs.Settings[float64]{
			Rule: cpbs.Constant{Sigma: 0.01}, Iterations: 1e5, Tolerance: 1e-8,
			Callback: func(it cpbs.Iterate[float64]) bool {
				if it.K == resting+1 && slices.Equal(it.X, []float64{0, 0}) && it.P[0] != 0 {
					resting++
				}
				return true
			},
		}))
		if resting < 100 {
			t.Errorf("x rests for only %d iterations", resting)
		}
		expectConverged(t, last, []float64{unit, 0}, 1e-6)
	}
}

func TestToleranceIsMetWhereXOrPVanishes(t *testing.T) {
	settings := cpbs.Settings[float64]{Rule: cpbs.Constant{Sigma: 0.1}, Iterations: 150, Tolerance: 1e-4}
	zero := denoising(cpbs.L1[float64]{X: lr(2), Weight: 5}, 3, -1)
	expectConverged(t, must(cpbs.Minimize(t.Context(), zero, []float64{0, 0}, settings)), []float64{0, 0}, 0)
	exact := denoising(cpbs.Box[float64]{X: lr(2), Low: -5, High: 5}, 3, -1)
	settings.Rule = nil
	expectConverged(t, must(cpbs.Minimize(t.Context(), exact, []float64{0, 0}, settings)), []float64{3, -1}, 1e-3)
}

func TestToleranceDoesNotDependOnTheStart(t *testing.T) {
	want, settings := ridgeSolution(t, 2), cpbs.Settings[float64]{Iterations: 1e4, Tolerance: 1e-6}
	expectConverged(t, must(cpbs.Minimize(t.Context(), ridge(2), slices.Repeat([]float64{1e8}, cols), settings)), want, 1e-5)
	settings.Dual = make([]float64, rows)
	operator.Apply(settings.Dual, want)
	floats.Sub(settings.Dual, observed)
	if last := must(cpbs.Minimize(t.Context(), ridge(2), want, settings)); last.Status != cpbs.Converged || last.K != 1 {
		t.Errorf("from the solution: %v after %d iterations", last.Status, last.K)
	}
}

func TestAStepLostInRoundingIsNotConvergence(t *testing.T) {
	settings := cpbs.Settings[float64]{Rule: cpbs.Constant{Sigma: 1, Tau: 1e-30}, Iterations: 200, Tolerance: 1e-6}
	if last := must(cpbs.Minimize(t.Context(), ridge(2), normal(3, cols), settings)); last.Status != cpbs.IterationLimit {
		t.Errorf("%v after %d iterations", last.Status, last.K)
	}
}

func TestToleranceInSinglePrecision(t *testing.T) {
	l2 := must(cpbs.Lebesgue[float32](2))
	problem := cpbs.Problem[float32]{
		F: cpbs.Power[float32]{X: l2, R: 2, Weight: 1}, G: cpbs.Distance[float32]{Y: l2, R: 2, Data: []float32{5}},
		T: cpbs.Matrix[float32](mat.NewDense(1, 1, []float64{2})),
	}
	for tolerance, want := range map[float64]cpbs.Status{1e-5: cpbs.Converged, 1e-10: cpbs.IterationLimit} {
		last := must(cpbs.Minimize(t.Context(), problem, []float32{0}, cpbs.Settings[float32]{Iterations: 500, Tolerance: tolerance}))
		if near(t, "x", float64(last.X[0]), 2, 1e-4); last.Status != want {
			t.Errorf("tolerance %g: %v", tolerance, last.Status)
		}
	}
}

func TestToleranceLeavesTheIteratesAlone(t *testing.T) {
	problem := leastSquares(cpbs.L1[float64]{X: lr(1.5), Weight: 1}, lr(2))
	with := minimize(t, problem, cpbs.Settings[float64]{Iterations: 1e4, Tolerance: 1e-6})
	without := minimize(t, problem, cpbs.Settings[float64]{Iterations: with.K})
	if with.Status != cpbs.Converged || without.Status != cpbs.IterationLimit || !slices.Equal(with.X, without.X) || !slices.Equal(with.P, without.P) {
		t.Errorf("with a tolerance %+v, without %+v", with, without)
	}
}

func TestStatusNamesTheOtherStops(t *testing.T) {
	for _, want := range []cpbs.Status{cpbs.Stopped, cpbs.Cancelled, cpbs.Diverged} {
		ctx, cancel := context.WithCancel(t.Context())
		settings := cpbs.Settings[float64]{Iterations: 2000, Tolerance: 1e-6}
		switch want {
		case cpbs.Stopped:
			settings.Callback = func(it cpbs.Iterate[float64]) bool { return it.K < 3 }
		case cpbs.Cancelled:
			cancel()
		default:
			settings.Norm = 0.5
		}
		last, err := cpbs.Minimize(ctx, ridge(1e-3), make([]float64, cols), settings)
		cancel()
		if last.Status != want || (err == nil) != (want == cpbs.Stopped) || errors.Is(err, context.Canceled) != (want == cpbs.Cancelled) {
			t.Errorf("want %v: %v after %d iterations, %v", want, last.Status, last.K, err)
		}
	}
	for _, tolerance := range []float64{-1, 1, math.NaN()} {
		_, err := cpbs.Minimize(t.Context(), ridge(1), origin.X, cpbs.Settings[float64]{Iterations: 1, Tolerance: tolerance})
		expectNamed(t, err, "Tolerance is")
	}
}
