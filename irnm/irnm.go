package irnm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

const (
	// allowedRise tolerates the small rises that come from stopping a
	// primal-dual method early.
	allowedRise = 1.02
	// shortestStep is where halving gives up.
	shortestStep = 1.0 / 16
	// retries is how many steps in a row may be rejected. The dual variables
	// improve meanwhile, and the next attempts get up to four times the iterations.
	retries = 4
)

// Solve improves x in place. Whatever the status, x ends as the last accepted
// iterate. The error is that of ctx, or names a bad problem, setting or start.
func Solve[F cpbs.Float](ctx context.Context, problem Problem[F], x []F, settings Settings) (Result[F], error) {
	if err := settings.check(); err != nil {
		return Result[F]{}, err
	}
	iteration, err := Start(problem, x, settings.Threads)
	if err != nil {
		return Result[F]{}, err
	}
	return iteration.Run(ctx, settings)
}

// An Iteration is a Newton method in progress, for callers that choose α, or
// change the problem, as they go.
type Iteration[F cpbs.Float] struct {
	problem      Problem[F]
	x, at, value []F
	current      Step
	solver       *cpbs.Solver[F]
	ops          *vec.Ops[F]
}

// Start returns an iteration that improves x in place. 0 threads means all cores.
func Start[F cpbs.Float](problem Problem[F], x []F, threads int) (*Iteration[F], error) {
	return StartIn(problem, x, [3][]F{vec.Make[F](len(x)), vec.Make[F](len(x)), vec.Make[F](len(x))}, threads)
}

// StartIn is Start with work vectors of the caller's, each as long as x. The last two are those of [cpbs.NewSolverIn].
func StartIn[F cpbs.Float](problem Problem[F], x []F, work [3][]F, threads int) (*Iteration[F], error) {
	if err := checkParts(problem.Operator, reflect.ValueOf(problem.Misfit), reflect.ValueOf(problem.Penalty)); err != nil {
		return nil, err
	}
	rows, cols := problem.Operator.Dims()
	if len(x) != cols {
		return nil, fmt.Errorf("irnm: x has %d values but the operator takes %d", len(x), cols)
	}
	if len(work[0]) != cols || len(work[1]) != cols || work[2] != nil && len(work[2]) != cols {
		return nil, fmt.Errorf("irnm: each work vector must have the %d values of x", cols)
	}
	n := &Iteration[F]{
		problem: problem, x: x, at: work[0], value: vec.Make[F](rows),
		solver: cpbs.NewSolverIn(work[1], work[2], threads), ops: vec.New[F](threads),
	}
	n.Refresh()
	if objective := n.current.Misfit + n.current.Penalty; math.IsNaN(objective) || math.IsInf(objective, 0) {
		return nil, errors.New("irnm: the objective is not finite at the starting point")
	}
	return n, nil
}

var errNotStarted = errors.New("irnm: the Iteration is empty: make it with Start")

func (n *Iteration[F]) started() bool { return n != nil && n.solver != nil }

// Refresh must follow any change that the caller makes to x or to the operator.
func (n *Iteration[F]) Refresh() {
	if !n.started() {
		panic(errNotStarted)
	}
	n.current = n.evaluate()
}

// Model returns T(x), which the next step overwrites.
func (n *Iteration[F]) Model() []F { return n.value }

// Run does Newton steps until a rule of the settings stops it. It may be called again.
func (n *Iteration[F]) Run(ctx context.Context, s Settings) (Result[F], error) {
	if !n.started() {
		return Result[F]{}, errNotStarted
	}
	if err := s.check(); err != nil {
		return Result[F]{}, err
	}
	result := Result[F]{Model: n.value}
	var err error
	result.Status, err = n.run(ctx, s, &result.Steps)
	return result, err
}

func (n *Iteration[F]) run(ctx context.Context, s Settings, steps *[]Step) (Status, error) {
	for attempt, rejected := 0, 0; attempt < s.MaxSteps; attempt++ {
		alpha := max(s.FinalAlpha, s.Alpha*math.Pow(s.Decay, float64(attempt)))
		if err := n.solveLinearized(ctx, alpha, s.Inner<<min(rejected, 2)); err != nil {
			if errors.Is(err, ctx.Err()) {
				return Cancelled, err
			}
			return Stalled, fmt.Errorf("irnm: the misfit and the penalty give a Newton step that cannot be solved: %w", err)
		}
		if !n.safeguard(alpha) {
			if rejected++; rejected > retries {
				return Stalled, nil
			}
			continue
		}
		rejected, *steps = 0, append(*steps, n.current)
		if s.Progress != nil {
			s.Progress(n.current)
		}
		if s.Discrepancy > 0 && n.current.Misfit <= s.Discrepancy {
			return Explained, nil
		}
		if alpha == s.FinalAlpha && s.Tolerance > 0 && n.current.Change <= s.Tolerance*n.current.Length*max(n.current.Norm, s.NormFloor) {
			return Settled, nil
		}
	}
	return StepLimit, nil
}

func (n *Iteration[F]) evaluate() Step {
	n.problem.Operator.Linearize(n.value, n.x)
	return n.measure()
}

func (n *Iteration[F]) measure() Step {
	return Step{Misfit: n.problem.Misfit.Value(n.value), Penalty: n.problem.Penalty.Value(n.x)}
}

func (n *Iteration[F]) solveLinearized(ctx context.Context, alpha float64, iterations int) error {
	n.ops.Copy(n.at, n.x)
	sub := Subproblem[F]{
		Linearization: Linearization[F]{Derivative: n.problem.Operator, At: n.at, Value: n.value},
		Alpha:         alpha, Resumed: n.current.Length == 1,
	}
	sub.Data, sub.DataSpace = n.problem.Misfit.Compose(sub.Linearization)
	if err := checker.Present("the term from Misfit.Compose", reflect.ValueOf(sub.Data)); err != nil {
		return err
	}
	blocks, steps := n.problem.Penalty.Prepare(sub)
	n.current = n.measure() // both may have adapted to x
	err := n.solver.Solve(ctx, blocks, n.x, steps, iterations)
	if err != nil {
		n.ops.Copy(n.x, n.at)
	}
	return err
}

// safeguard halves the step from at to x until the objective does not rise.
// If that fails it goes back to at and returns false.
func (n *Iteration[F]) safeguard(alpha float64) bool {
	n.current.Alpha = alpha
	limit := allowedRise * n.current.Objective()
	for length := 1.0; length >= shortestStep; length /= 2 {
		trial := n.evaluate()
		if trial.Alpha, trial.Length = alpha, length; trial.Objective() <= limit {
			trial.Change, trial.Norm = math.Sqrt(n.ops.SquaredDistance(n.x, n.at)), math.Sqrt(n.ops.Dot(n.x, n.x))
			n.current = trial
			return true
		}
		n.ops.Combine(n.x, 0.5, n.x, 0.5, n.at)
	}
	n.ops.Copy(n.x, n.at)
	n.current = n.evaluate()
	return false
}
