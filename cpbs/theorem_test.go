package cpbs_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

// distances returns the Bregman distances of an iterate from a point.
func distances(p cpbs.Problem[float64], from, to cpbs.Iterate[float64]) (primal, dual float64) {
	return cpbs.Bregman(p.F.Space(), from.X, to.X), cpbs.Bregman(p.G.Space().Dual(), from.P, to.P)
}

var origin = cpbs.Iterate[float64]{X: make([]float64, cols), P: make([]float64, rows)}

func lagrangian(p cpbs.Problem[float64], x, dual []float64) float64 {
	image := make([]float64, rows)
	p.T.Apply(image, x)
	return floats.Dot(image, dual) + p.F.Value(x) - p.G.Conjugate(dual)
}

func TestConstantStepsStayBoundedAndTheirMeansConverge(t *testing.T) {
	x, y := lr(1.5), lr(2.5)
	problem := leastSquares(cpbs.L1[float64]{X: x, Weight: 1}, y)
	solution, norm := saddle(t, problem), cpbs.OperatorNorm(operator, x, y)
	sigma, tau := 0.2/norm, 0.8/norm
	primal, dual := distances(problem, solution, origin)
	start := primal/tau + dual/sigma
	growth := 1 / (1 - norm*norm*sigma*tau/(x.Convexity()*y.Dual().Convexity()))
	sum := make([]float64, cols)
	minimize(t, problem, cpbs.Settings[float64]{
		Rule: cpbs.Constant{Sigma: sigma, Tau: tau}, Iterations: 500, Ergodic: true,
		Callback: func(it cpbs.Iterate[float64]) bool {
			floats.Add(sum, it.X)
			near(t, "mean", it.MeanX[0], sum[0]/float64(it.K), 1e-12)
			primal, dual := distances(problem, solution, it)
			gap := lagrangian(problem, it.MeanX, solution.P) - lagrangian(problem, solution.X, it.MeanP)
			return atMost(t, "Δ", it.K, primal/tau+dual/sigma, growth*start) && atMost(t, "the gap of the means", it.K, gap, start/float64(it.K))
		},
	})
}

func TestAccelerationOnFGivesInverseSquares(t *testing.T) {
	const gamma, tau = 0.5, 20.0
	problem := leastSquares(cpbs.Power[float64]{X: lr(1.5), R: 2, Weight: gamma}, lr(2))
	problem.G = cpbs.Distance[float64]{Y: lr(2), R: 1.5, Data: observed}
	sigma := math.Pow(0.5/cpbs.OperatorNorm(operator, lr(1.5), lr(2)), 2) / tau
	solution := saddle(t, problem)
	primal, dual := distances(problem, solution, origin)
	bound := 4.4 * (primal/(tau*tau) + dual/(sigma*tau)) / (gamma * gamma)
	minimize(t, problem, cpbs.Settings[float64]{
		Rule: cpbs.Accelerated{Sigma: sigma, Tau: tau}, Iterations: 2000,
		Callback: func(it cpbs.Iterate[float64]) bool {
			primal, _ := distances(problem, solution, it)
			return it.K < 30 || atMost(t, "the distance", it.K, primal, bound/float64(it.K*it.K))
		},
	})
}

func TestAccelerationOnGGivesInverseSquares(t *testing.T) {
	const sigma, share = 200.0, 0.5
	problem := leastSquares(cpbs.L1[float64]{X: lr(1.5), Weight: 1}, lr(2))
	tau := share * math.Pow(0.5/cpbs.OperatorNorm(operator, lr(1.5), lr(2)), 2) / sigma
	solution := saddle(t, problem)
	primal, dual := distances(problem, solution, origin)
	bound := 4.4 * (dual/(sigma*sigma) + primal/(sigma*tau)) / (1 - share)
	minimize(t, problem, cpbs.Settings[float64]{
		Rule: cpbs.Accelerated{Sigma: sigma, Tau: tau}, Iterations: 2000,
		Callback: func(it cpbs.Iterate[float64]) bool {
			_, dual := distances(problem, solution, it)
			return it.K < 30 || atMost(t, "the distance", it.K, dual, bound/float64(it.K*it.K))
		},
	})
}

func TestLinearRuleConvergesGeometrically(t *testing.T) {
	const gamma, delta = 2.0, 1.0
	x, y := lr(1.5), lr(3)
	problem := leastSquares(cpbs.Power[float64]{X: x, R: 2, Weight: gamma}, y)
	solution := saddle(t, problem)
	mu := 0.999 * math.Sqrt(gamma*delta) * 0.5 / cpbs.OperatorNorm(operator, x, y)
	omega := (1 + 1/(1+mu)) / (2 + mu)
	primal, dual := distances(problem, solution, origin)
	start := delta*dual + gamma*primal
	minimize(t, problem, cpbs.Settings[float64]{
		Rule: cpbs.Linear{}, Iterations: 200,
		Callback: func(it cpbs.Iterate[float64]) bool {
			primal, dual := distances(problem, solution, it)
			return atMost(t, "the distance", it.K, (1-omega)*delta*dual+gamma*primal, math.Pow(omega, float64(it.K))*start)
		},
	})
}

func TestLinearRuleDividesSigmaByDeltaAndTauByGamma(t *testing.T) {
	constants := cpbs.Constants{Norm: 2, Limit: 1, Gamma: 16, Delta: 1}
	for rule, want := range map[cpbs.Linear][]float64{
		{}:                               {1.998, 1.998 / 16, 1 / 2.998},
		{Gamma: 8, Delta: 0.5, Mu: 0.25}: {0.5, 1.0 / 32, 0.8},
	} {
		steps := must(rule.Steps(constants))
		nearAll(t, "σ, τ or θ", []float64{steps.Sigma, steps.Tau, steps.Theta}, want, 1e-14)
	}
}

// With moduli this far apart, steps made for the wrong one break the theorem's bound.
func TestLinearRuleKeepsItsRateForUnequalModuli(t *testing.T) {
	for _, gamma := range []float64{0.01, 100} {
		const delta = 1
		problem := ridge(gamma)
		solution := cpbs.Iterate[float64]{X: ridgeSolution(t, gamma), P: make([]float64, rows)}
		operator.Apply(solution.P, solution.X)
		floats.Sub(solution.P, observed)
		mu := 0.999 * math.Sqrt(gamma*delta) / cpbs.OperatorNorm(operator, lr(2), lr(2))
		omega := (1 + 1/(1+mu)) / (2 + mu)
		primal, dual := distances(problem, solution, origin)
		start := delta*dual + gamma*primal
		minimize(t, problem, cpbs.Settings[float64]{
			Rule: cpbs.Linear{}, Iterations: 500,
			Callback: func(it cpbs.Iterate[float64]) bool {
				primal, dual := distances(problem, solution, it)
				return atMost(t, "the distance", it.K, (1-omega)*delta*dual+gamma*primal, math.Pow(omega, float64(it.K))*start)
			},
		})
	}
}

// The reference is Chambolle-Pock for ½‖Ax − y‖² + ½‖x‖², with diagonal steps.
func TestHilbertSpacesGivePlainChambollePock(t *testing.T) {
	ones, ramp := []float64{1, 1, 1, 1, 1, 1, 1, 1, 1}, []float64{1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2}
	for _, c := range []struct {
		diagonal []float64
		rule     cpbs.Rule
		gamma    float64
	}{
		{ones, cpbs.Constant{Sigma: 0.1, Tau: 0.2}, 0},
		{ones, cpbs.Accelerated{Sigma: 0.1, Tau: 0.2}, 1},
		{ramp, cpbs.Constant{Sigma: 0.1, Tau: 0.2}, 0},
	} {
		spaceX, spaceY, err := cpbs.Preconditioned(c.diagonal[:cols], c.diagonal)
		if err != nil {
			t.Fatal(err)
		}
		x, xHat, p := make([]float64, cols), make([]float64, cols), make([]float64, rows)
		sigma, tau := 0.1, 0.2
		minimize(t, leastSquares(cpbs.Power[float64]{X: spaceX, R: 2, Weight: 1}, spaceY), cpbs.Settings[float64]{
			Rule: c.rule, Iterations: 40,
			Callback: func(it cpbs.Iterate[float64]) bool {
				for i := range p {
					p[i] = (p[i] + sigma*c.diagonal[i]*(floats.Dot(matrix.RawRowView(i), xHat)-observed[i])) / (1 + sigma)
				}
				theta := 1 / math.Sqrt(1+c.gamma*tau)
				for j := range x {
					next := (x[j] - tau*c.diagonal[j]*floats.Dot(mat.Col(nil, j, matrix), p)) / (1 + tau)
					x[j], xHat[j] = next, next+theta*(next-x[j])
				}
				sigma, tau = sigma/theta, tau*theta
				nearAll(t, "x", it.X, x, 1e-12)
				nearAll(t, "p", it.P, p, 1e-12)
				return true
			},
		})
	}
}

func TestSinglePrecisionAgreesAndTheCallbackStops(t *testing.T) {
	want := saddle(t, leastSquares(cpbs.L1[float64]{X: lr(1.25), Weight: 1}, lr(2)))
	data := make([]float32, rows)
	for i, v := range observed {
		data[i] = float32(v)
	}
	got := must(cpbs.Minimize(t.Context(), cpbs.Problem[float32]{
		F: cpbs.L1[float32]{X: must(cpbs.Lebesgue[float32](1.25)), Weight: 1},
		G: cpbs.Distance[float32]{Y: must(cpbs.Lebesgue[float32](2)), R: 2, Data: data},
		T: cpbs.Matrix[float32](matrix),
	}, make([]float32, cols), cpbs.Settings[float32]{Iterations: 1e9, Callback: func(it cpbs.Iterate[float32]) bool { return it.K < 3001 }}))
	for i, v := range got.X {
		near(t, "x", float64(v), want.X[i], 1e-4)
	}
}

func TestProblemsOutsideTheTheoryAreRefused(t *testing.T) {
	sparse := leastSquares(cpbs.L1[float64]{X: lr(1.25), Weight: 1}, lr(2))
	ridge := leastSquares(cpbs.Power[float64]{X: lr(2), R: 2, Weight: 1}, lr(2))
	step := 0.9 / cpbs.OperatorNorm(operator, lr(1.25), lr(2))
	minimize(t, sparse, cpbs.Settings[float64]{Rule: cpbs.Constant{Sigma: step, Tau: step}, Relaxed: 0.96, Iterations: 1})
	for want, c := range map[string]struct {
		problem cpbs.Problem[float64]
		rule    cpbs.Rule
	}{
		"not 2-convex":         {leastSquares(cpbs.L1[float64]{X: lr(3), Weight: 1}, lr(2)), nil},
		"not 2-smooth":         {leastSquares(cpbs.L1[float64]{X: lr(2), Weight: 1}, lr(1.5)), nil},
		"does not match":       {leastSquares(cpbs.L1[float64]{X: must(cpbs.Weighted(2, []float64{1, 2})), Weight: 1}, lr(2)), nil},
		"is empty":             {leastSquares(cpbs.Box[float64]{X: lr(2), Low: 1}, lr(2)), nil},
		"needs F, G and T":     {},
		"exceeds 0.25":         {sparse, cpbs.Constant{Sigma: step, Tau: step}},
		"must be positive":     {sparse, cpbs.Constant{Sigma: math.NaN()}},
		"not uniformly convex": {sparse, cpbs.Linear{}},
		"does not hold for f":  {ridge, cpbs.Accelerated{Gamma: 2}},
		"exceeds 1":            {ridge, cpbs.Linear{Mu: 5}},
		"θ = 0.1":              {ridge, cpbs.Linear{Theta: 0.1}},
	} {
		_, err := cpbs.Minimize(t.Context(), c.problem, origin.X, cpbs.Settings[float64]{Rule: c.rule, Iterations: 1})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
