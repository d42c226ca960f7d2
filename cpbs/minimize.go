package cpbs

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Problem is to minimise F(x) + G(Tx). The spaces X and Y are those of F and G.
type Problem[F Float] struct {
	F Penalty[F]
	G Fidelity[F]
	T Operator[F]
}

// Settings steer Minimize.
type Settings[F Float] struct {
	// Rule chooses the steps. nil means Constant{}.
	Rule Rule
	// Relaxed is the paper's relaxed constant, or 0. See StepLimit.
	Relaxed float64
	// Norm is ‖T‖ from X to Y. If it is 0, Boyd's method finds it.
	Norm float64
	// Iterations is how many to do, unless Callback stops sooner.
	Iterations int
	// Dual is the first p. nil means 0.
	Dual []F
	// Ergodic asks for the means of the iterates.
	Ergodic bool
	// Callback, if set, sees each iterate and stops the run by returning false.
	// It must neither change nor keep the slices.
	Callback func(Iterate[F]) bool
}

// An Iterate is the state after K iterations.
type Iterate[F Float] struct {
	K    int
	X, P []F
	// MeanX and MeanP average iterates 1 to K, if Settings.Ergodic is set.
	MeanX, MeanP []F
}

// Minimize runs CP-BS from x0, which it leaves unchanged, and returns the last
// iterate. It also does so with the error of a context that has ended.
func Minimize[F Float](ctx context.Context, problem Problem[F], x0 []F, settings Settings[F]) (Iterate[F], error) {
	steps, err := problem.steps(x0, settings)
	if err != nil {
		return Iterate[F]{}, err
	}
	rows, cols := problem.T.Dims()
	x, state := slices.Clone(x0), Iterate[F]{P: make([]F, rows)}
	copy(state.P, settings.Dual)
	if settings.Ergodic {
		state.MeanX, state.MeanP = make([]F, cols), make([]F, rows)
	}
	solver := NewSolver[F](cols, 1)
	solver.Observe = func(k int, x []F) bool {
		state.K, state.X = k, x
		average(state.MeanX, x, k)
		average(state.MeanP, state.P, k)
		return settings.Callback == nil || settings.Callback(state)
	}
	blocks := Blocks[F]{NewPenaltyBlock(problem.F, x), []Term[F]{NewFidelityBlock(problem.G, problem.T, state.P)}}
	err = solver.Solve(ctx, blocks, x, steps, settings.Iterations)
	if state.X = x; err == nil && checkValues("x", x, cols) != nil {
		err = errors.New("cpbs: the iteration diverged: check the operator's norm and adjoint, or relax the constant less")
	}
	return state, err
}

func average[F Float](mean, x []F, k int) {
	for i := range mean {
		mean[i] += (x[i] - mean[i]) / F(k)
	}
}

func (p Problem[F]) check(x0 []F, settings Settings[F]) error {
	if p.F == nil || p.G == nil || p.T == nil {
		return errors.New("cpbs: a problem needs F, G and T")
	}
	if settings.Iterations < 1 {
		return fmt.Errorf("cpbs: Iterations is %d: it must be at least 1", settings.Iterations)
	}
	rows, cols := p.T.Dims()
	err := errors.Join(p.F.Check(cols), p.G.Check(rows), checkValues("the start", x0, cols))
	if settings.Dual != nil {
		err = errors.Join(err, checkValues("the dual start", settings.Dual, rows))
	}
	return err
}

func (p Problem[F]) steps(x0 []F, settings Settings[F]) (Steps, error) {
	if err := p.check(x0, settings); err != nil {
		return Steps{}, err
	}
	limit, err := StepLimit(p.F.Space(), p.G.Space(), settings.Relaxed)
	if err != nil {
		return Steps{}, err
	}
	if settings.Norm == 0 {
		settings.Norm = OperatorNorm(p.T, p.F.Space(), p.G.Space())
	}
	if settings.Rule == nil {
		settings.Rule = Constant{}
	}
	return settings.Rule.Steps(Constants{Norm: settings.Norm, Limit: limit, Gamma: p.F.Modulus(), Delta: p.G.ConjugateModulus()})
}

// Objective returns F(x) + G(Tx).
func (p Problem[F]) Objective(x []F) float64 {
	rows, _ := p.T.Dims()
	image := make([]F, rows)
	p.T.Apply(image, x)
	return p.F.Value(x) + p.G.Value(image)
}

// Gap returns the primal-dual gap F(x) + G(Tx) + F*(−T*dual) + G*(dual), which
// bounds how far the objective at x is above its minimum. It is +Inf where a
// function is, and NaN if a conjugate is unknown. For L1, whose conjugate is
// finite only on a box, dual is first scaled into that box.
func (p Problem[F]) Gap(x, dual []F) float64 {
	slope := make([]F, len(x))
	p.T.AddAdjoint(slope, dual)
	scale(slope, -1)
	if l1, ok := p.F.(interface{ feasibleShare([]F) float64 }); ok {
		share := l1.feasibleShare(slope)
		dual = slices.Clone(dual)
		scale(dual, share)
		scale(slope, share)
	}
	return p.Objective(x) + p.F.Conjugate(slope) + p.G.Conjugate(dual)
}
