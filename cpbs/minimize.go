package cpbs

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/numeric/parts"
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
	// Iterations is how many to do, unless Tolerance or Callback stops sooner.
	Iterations int
	// Tolerance, if not 0, ends the run once the residuals of the optimality
	// conditions −T*p ∈ ∂F(x) and Tx ∈ ∂G*(p) are at most this share of ‖T*p‖
	// and ‖Tx‖. As either of those can vanish at the solution, one residual may
	// instead have fallen to this share of its largest value. The error of x can
	// be larger by the problem's condition number. A tolerance that rounding
	// does not allow is never met. The test doubles the uses of T and T*.
	Tolerance float64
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
	// Status says why the run ended here.
	Status Status
}

// Minimize runs CP-BS from x0, which it leaves unchanged, and returns the last
// iterate. It also does so with the error of a context that has ended. To miss
// the tolerance is no error: see Iterate.Status.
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
	f, g := NewPenaltyBlock(problem.F, x), NewFidelityBlock(problem.G, problem.T, state.P)
	converged := func([]F) bool { return false }
	if settings.Tolerance > 0 {
		converged = newStoppingRule(settings.Tolerance, steps, f, g).met
	}
	solver := NewSolver[F](cols, 1)
	solver.Observe = func(k int, x []F) bool {
		state.K, state.X = k, x
		average(state.MeanX, x, k)
		average(state.MeanP, state.P, k)
		wanted := settings.Callback == nil || settings.Callback(state)
		switch {
		case converged(x):
			state.Status = Converged
		case !wanted:
			state.Status = Stopped
		case k == settings.Iterations:
			state.Status = IterationLimit
		}
		return state.Status == Running
	}
	err = solver.Solve(ctx, Blocks[F]{f, []Term[F]{g}}, x, steps, settings.Iterations)
	state.X = x
	if err != nil {
		state.Status = Cancelled
	} else if checkValues("x", x, cols) != nil {
		state.Status = Diverged
		err = errors.New("cpbs: the iteration diverged: check the operator's norm and adjoint, or relax the constant less")
	}
	return state, err
}

func average[F Float](mean, x []F, k int) {
	for i := range mean {
		mean[i] += (x[i] - mean[i]) / F(k)
	}
}

func (p Problem[F]) checkParts() error {
	var missing []string
	for i, part := range []reflect.Value{reflect.ValueOf(p.F), reflect.ValueOf(p.G), reflect.ValueOf(p.T)} {
		if parts.Absent(part) {
			missing = append(missing, "FGT"[i:i+1])
		}
	}
	if missing != nil {
		return fmt.Errorf("cpbs: a problem needs F, G and T, but has no %s", strings.Join(missing, ", "))
	}
	return checkOperator(p.T)
}

func (p Problem[F]) check(x0 []F, settings Settings[F]) error {
	if err := p.checkParts(); err != nil {
		return err
	}
	if !(settings.Tolerance >= 0 && settings.Tolerance < 1) {
		return fmt.Errorf("cpbs: Tolerance is %g: it must lie in (0, 1), or be 0 for none", settings.Tolerance)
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
	require(p.checkParts())
	rows, cols := p.T.Dims()
	require(checkLen("x", x, cols))
	image := make([]F, rows)
	p.T.Apply(image, x)
	return p.F.Value(x) + p.G.Value(image)
}

// Gap returns the primal-dual gap F(x) + G(Tx) + F*(−T*dual) + G*(dual), which
// bounds how far the objective at x is above its minimum. It is +Inf where a
// function is, and NaN if a conjugate is unknown. For L1, whose conjugate is
// finite only on a box, dual is first scaled into that box.
func (p Problem[F]) Gap(x, dual []F) float64 {
	require(p.checkParts())
	rows, cols := p.T.Dims()
	require(checkLen("x", x, cols), checkLen("dual", dual, rows))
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
