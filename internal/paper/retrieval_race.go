package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/poisson"
)

const (
	leastTau, mostTau = 2, 512
	// raceGoal is a relative error in X well above what float32 leaves.
	raceGoal = 1e-3
)

// A stepVariant is one way to solve a Newton step.
type stepVariant struct {
	// name heads its columns in a CSV file.
	name string
	y    poisson.Weighting
	// gamma is γ/α of CP-BS 2, which the theory allows up to 1, or 0 for CP-BS 1.
	gamma float64
}

var (
	constantSteps = stepVariant{"cpbs1", weightedY, 0}
	unweighted    = stepVariant{"cpbs1_plain_l2", plainY, 0}
	// barelyAccelerated has the paper's γ.
	barelyAccelerated = stepVariant{"cpbs2_gamma_0.0025", weightedY, 0.0025}
	// accelerated have a "reasonably large" γ.
	accelerated = []stepVariant{
		{"cpbs2_gamma_0.0625", weightedY, 0.0625}, {"cpbs2_gamma_0.25", weightedY, 0.25}, {"cpbs2_gamma_1", weightedY, 1},
	}
	stepVariants = append([]stepVariant{constantSteps, unweighted, barelyAccelerated}, accelerated...)
)

// A newtonStep is the convex problem of the compared step, linearised at a phase.
type newtonStep struct {
	counts data.Frame
	at     []float32
	// witness is the Y of a second long run, which must confirm the minimiser.
	witness poisson.Weighting
}

// A stepSolver is at the start of a newtonStep: x = φₙ and p = 0.
type stepSolver struct {
	*phaseModel
	problem cpbs.Blocks[float32]
	x       []float32
	norm    float64
	gamma   float64
	// weightRatio is the largest weight of Y over the smallest.
	weightRatio float64
}

func (s newtonStep) solver(v stepVariant) (*stepSolver, error) {
	m, err := newPhaseModel(s.counts.Rows)
	if err != nil {
		return nil, err
	}
	at := m.linearize(s.at)
	term, y := m.likelihood(s.counts, v.y).Compose(at)
	primal := cpbs.NewSquaredNorm(m.space, len(s.at), 1)
	primal.Alpha = comparedAlpha
	primal.Restart(s.at)
	model := m.frame(at.Value).Pix
	return &stepSolver{
		phaseModel: m, problem: cpbs.Blocks[float32]{Primal: primal, Terms: []cpbs.Term[float32]{term}},
		x: slices.Clone(s.at), norm: m.derivativeNorm(y), gamma: v.gamma * comparedAlpha,
		weightRatio: (float64(slices.Max(model)) + v.y.Floor) / (float64(slices.Min(model)) + v.y.Floor),
	}, nil
}

func (s *stepSolver) iterate(ctx context.Context, tau float64, iterations int, observe func(x []float32)) error {
	first := retrievalSteps(tau, s.norm)
	var rule cpbs.Rule = cpbs.Constant{Sigma: first.Sigma, Tau: tau}
	if s.gamma > 0 {
		rule = cpbs.Accelerated{Sigma: first.Sigma, Tau: tau, Gamma: s.gamma}
	}
	steps, err := rule.Steps(cpbs.Constants{Norm: s.norm, Limit: math.Sqrt(retrievalStepProduct), Gamma: comparedAlpha})
	if err != nil {
		return err
	}
	solver := cpbs.NewSolver[float32](len(s.x), 1)
	solver.Observe = func(_ int, x []float32) bool {
		observe(x)
		return true
	}
	return solver.Solve(ctx, s.problem, s.x, steps, iterations)
}

// errorsTo iterates, and returns ‖xₖ − minimiser‖/‖minimiser‖ in X from k = 0 on.
func (s *stepSolver) errorsTo(ctx context.Context, minimiser []float32, tau float64, iterations int) ([]float64, error) {
	errs := make([]float64, 0, iterations+1)
	size, difference := s.space.Norm(minimiser), make([]float32, len(minimiser))
	record := func(x []float32) {
		for i, v := range x {
			difference[i] = v - minimiser[i]
		}
		errs = append(errs, s.space.Norm(difference)/size)
	}
	record(s.x)
	err := s.iterate(ctx, tau, iterations, record)
	return errs, err
}

// A stepRun is one variant's history for one τ.
type stepRun struct {
	variant stepVariant
	tau     float64
	errs    []float64
}

// needed is the iteration from which the error stays within raceGoal, or +Inf.
func (r stepRun) needed() float64 {
	k := len(r.errs)
	for k > 0 && r.errs[k-1] <= raceGoal {
		k--
	}
	if k == len(r.errs) {
		return math.Inf(1)
	}
	return float64(k)
}

// A stepRace has every variant's run for every τ.
type stepRace struct {
	taus []float64
	runs []stepRun
	// doubt is the relative distance between two long runs of different variants.
	doubt       float64
	weightRatio float64
}

// reference returns the minimiser, and a race that has not been run yet.
func (s newtonStep) reference(ctx context.Context, iterations int) ([]float32, stepRace, error) {
	first, err := s.solver(constantSteps)
	if err != nil {
		return nil, stepRace{}, err
	}
	tau := balancedTau(comparedAlpha, first.norm)
	if err := first.iterate(ctx, tau, iterations, func([]float32) {}); err != nil {
		return nil, stepRace{}, err
	}
	second, err := s.solver(stepVariant{y: s.witness, gamma: 0.25})
	if err != nil {
		return nil, stepRace{}, err
	}
	errs, err := second.errorsTo(ctx, first.x, 2*tau, iterations)
	if err != nil {
		return nil, stepRace{}, err
	}
	doubt := errs[iterations]
	if !(doubt <= raceGoal/5) {
		return nil, stepRace{}, fmt.Errorf("phase retrieval: two long runs differ by %.1e, too much to measure errors of %g", doubt, raceGoal)
	}
	return first.x, stepRace{doubt: doubt, weightRatio: first.weightRatio}, nil
}

func (s newtonStep) race(ctx context.Context, z retrievalSize, taus []float64, settings Settings) (stepRace, error) {
	minimiser, race, err := s.reference(ctx, z.reference)
	if err != nil {
		return race, err
	}
	race.taus = taus
	race.runs, err = mapTasks(settings, len(race.taus)*len(stepVariants), func(i int) (stepRun, error) {
		run := stepRun{variant: stepVariants[i%len(stepVariants)], tau: race.taus[i/len(stepVariants)]}
		solver, err := s.solver(run.variant)
		if err == nil {
			run.errs, err = solver.errorsTo(ctx, minimiser, run.tau, z.compared)
		}
		return run, err
	})
	return race, err
}

// best returns the fastest run of the variants for tau, or for anyTau.
// Of runs that miss the goal, it prefers the one that ends closest.
func (r stepRace) best(tau float64, variants ...stepVariant) stepRun {
	runs := slices.DeleteFunc(slices.Clone(r.runs), func(run stepRun) bool {
		return !slices.Contains(variants, run.variant) || tau != anyTau && run.tau != tau
	})
	return slices.MinFunc(runs, func(a, b stepRun) int {
		return slices.Compare([]float64{a.needed(), a.errs[len(a.errs)-1]}, []float64{b.needed(), b.errs[len(b.errs)-1]})
	})
}
