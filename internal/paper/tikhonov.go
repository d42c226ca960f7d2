package paper

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
)

const (
	tikhonovAlpha    = 1
	tikhonovExponent = 1.5
	tikhonovSeed     = 1
	// printedStep is the √(στ)‖T‖ of the paper's μ = 0.98·√(γδ)/(2‖T‖).
	printedStep = 0.98 / 2
)

var tikhonovExperiment = experiment{
	files: []string{
		"5-deconvolution.png", "5-deconvolution.pdf", "5-deconvolution.csv",
		"5-convergence.png", "5-convergence.pdf", "5-convergence.csv", "5-moduli.csv",
	},
	seconds: 1,
	run:     runTikhonov,
}

// tikhonovStudy holds the runs of experiment 5.
type tikhonovStudy struct {
	problem deconvolution
	space   primalSpace
	// uncertainty bounds the l¹ error of the problem's minimiser.
	uncertainty float64
	// linear is CP-BS 3 with the paper's μ and the true moduli, and relaxed has a larger μ.
	linear, relaxed trace
	// byModulus has CP-BS 3 with the paper's μ for each γ = δ of moduli.
	moduli    []float64
	byModulus []trace
	// constant and accelerated are the best of a search.
	constant, accelerated trace
	bestConstant          cpbs.Constant
	bestAccelerated       cpbs.Accelerated
}

func runTikhonov(ctx context.Context, _ Settings) ([]section, error) {
	var study tikhonovStudy
	for _, stage := range []func(context.Context) error{study.pose, study.runLinear, study.tuneOthers} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	return []section{study.section()}, nil
}

// pose sets up the problem. Its minimiser comes from a long run of CP-BS 3, and
// is accepted only if the gradient proves it right.
func (s *tikhonovStudy) pose(ctx context.Context) (err error) {
	const iterations = 4000
	t := newConvolution(gridSize)
	if s.space, err = newPrimalSpace(t, tikhonovExponent); err != nil {
		return err
	}
	p := deconvolution{t: t, penalty: func(x cpbs.Space[float64]) cpbs.Penalty[float64] {
		return cpbs.Power[float64]{X: x, R: 2, Weight: tikhonovAlpha}
	}}
	for _, at := range t.s {
		left, right := (at+0.25)/0.1, (at-0.25)/0.1
		p.truth = append(p.truth, math.Exp(-left*left)+0.5*math.Exp(-right*right))
	}
	p.data = t.noisy(p.truth, tikhonovSeed)
	last, err := p.minimise(ctx, s.space, cpbs.Settings[float64]{Rule: cpbs.Linear{}, Iterations: iterations})
	if err != nil {
		return err
	}
	p.minimiser = last.X
	s.problem, s.uncertainty = p, tikhonovErrorBound(p, p.minimiser)
	if !(s.uncertainty < tolerance/1000) {
		return fmt.Errorf("the Tikhonov minimiser is known only to %g", s.uncertainty)
	}
	return nil
}

// tikhonovErrorBound bounds ‖x − x_α‖₁ by the objective's gradient at x, since
// the objective is strongly convex in l^r with the constant α(r − 1).
func tikhonovErrorBound(p deconvolution, x []float64) float64 {
	const r = tikhonovExponent
	gradient, scale := p.t.misfitGradient(x, p.data), tikhonovAlpha*math.Pow(floats.Norm(x, r), 2-r)
	for j, v := range x {
		gradient[j] += scale * math.Copysign(math.Pow(math.Abs(v), r-1), v)
	}
	return math.Pow(float64(len(x)), 1-1/r) * floats.Norm(gradient, r/(r-1)) / (tikhonovAlpha * (r - 1))
}

// overstated is CP-BS 3 with moduli above the true ones. The paper tries that,
// and cpbs.Linear by itself refuses it.
type overstated struct{ cpbs.Linear }

func (r overstated) Steps(c cpbs.Constants) (cpbs.Steps, error) {
	c.Gamma, c.Delta = max(c.Gamma, r.Gamma), max(c.Delta, r.Delta)
	return r.Linear.Steps(c)
}

func (s *tikhonovStudy) runLinear(ctx context.Context) (err error) {
	run := func(rule cpbs.Rule) (trace, error) { return s.problem.solve(ctx, s.space, rule, iterationLimit) }
	s.moduli = []float64{0.01, 0.1, 0.5, 1, 2}
	for _, modulus := range s.moduli {
		t, err := run(overstated{cpbs.Linear{Gamma: modulus, Delta: modulus, Mu: printedStep * modulus / s.space.norm}})
		if err != nil {
			return err
		}
		s.byModulus = append(s.byModulus, t)
	}
	if s.linear, err = run(cpbs.Linear{Mu: printedStep / s.space.norm}); err != nil {
		return err
	}
	s.relaxed, err = run(cpbs.Linear{Mu: math.Sqrt(relaxedProduct) / s.space.norm})
	return err
}

// tuneOthers searches CP-BS 1 and 2 at the στ of CP-BS 3, so that only the rule differs.
func (s *tikhonovStudy) tuneOthers(ctx context.Context) (err error) {
	step := printedStep / s.space.norm
	var constants []cpbs.Constant
	var accelerated []cpbs.Accelerated
	for _, sigma := range around(step, math.Sqrt2, 6) {
		constants = append(constants, cpbs.Constant{Sigma: sigma, Tau: step * step / sigma})
		for _, gamma := range []float64{0.01, 0.1, 1} {
			accelerated = append(accelerated, cpbs.Accelerated{Sigma: sigma, Tau: step * step / sigma, Gamma: gamma})
		}
	}
	if s.bestConstant, s.constant, err = fastestRule(ctx, s, constants); err != nil {
		return err
	}
	s.bestAccelerated, s.accelerated, err = fastestRule(ctx, s, accelerated)
	return err
}

func fastestRule[R cpbs.Rule](ctx context.Context, s *tikhonovStudy, rules []R) (R, trace, error) {
	return fastest(rules, func(rule R, limit int) (trace, error) { return s.problem.solve(ctx, s.space, rule, limit) })
}
