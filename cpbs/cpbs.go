// Package cpbs is the Chambolle-Pock algorithm in Banach spaces of Hohage and
// Homann. It minimises
//
//	f(x) + Σ gᵢ(Tᵢx)
//
// over a 2-convex space X, for convex f and gᵢ and linear Tᵢ into 2-smooth
// spaces Yᵢ. Vectors are slices, paired with their duals by the plain dot
// product.
//
// Minimize is the front door: it takes a Penalty f, a Fidelity g, an Operator
// and one of the paper's three parameter rules, and checks that they fit the
// theory. Beneath it is Solver.Solve, the one loop. That works on Blocks, whose
// interfaces take whole vectors so that an implementation can fuse its loops.
//
// A wrong length, an empty operator or a nil part is an error where a function
// returns one. Elsewhere it is a panic whose message names it.
package cpbs

import (
	"context"
	"errors"
	"reflect"

	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// Float is either precision.
type Float interface{ float32 | float64 }

// A Term is one summand g(Tx). It owns its dual variable p, which therefore
// carries over from one solve to the next.
type Term[F Float] interface {
	// Ascend sets p ← (σ∂g* + J_Y*)⁻¹(J_Y*(p) + σTx̂).
	Ascend(xHat []F, sigma float64)
	// AddAdjoint adds T*p to dst.
	AddAdjoint(dst []F)
}

// A Primal is the function f together with its space X.
type Primal[F Float] interface {
	// Descend sets next = (τ∂f + J_X)⁻¹(J_X(x) − τw). It may overwrite w.
	Descend(next, x, w []F, steps Steps)
}

// Blocks is f(x) + Σ gᵢ(Tᵢx), in the form that the iteration takes.
type Blocks[F Float] struct {
	Primal Primal[F]
	Terms  []Term[F]
}

// A Solver holds the work vectors for problems of one size.
type Solver[F Float] struct {
	// Observe, if set, sees x after each iteration k = 1, 2, …, and ends the
	// solve by returning false. It must neither change nor keep x.
	Observe func(k int, x []F) bool

	ops      *vec.Ops[F]
	spare, w []F
}

// NewSolver returns a solver for n unknowns. 0 threads means all cores.
func NewSolver[F Float](n, threads int) *Solver[F] {
	require(checkCount(n))
	return NewSolverIn(vec.Make[F](n), vec.Make[F](n), threads)
}

// NewSolverIn is NewSolver with two work vectors of the caller's, as long as the unknown. They keep nothing between solves.
// If the Primal takes T*p from the terms itself, w may be nil, and is then handed on as that.
func NewSolverIn[F Float](spare, w []F, threads int) *Solver[F] {
	if require(checkCount(len(spare))); w != nil {
		require(checkUnknowns("Solver", len(spare), len(w)))
	}
	return &Solver[F]{ops: vec.New[F](threads), spare: spare, w: w}
}

// Solve advances x in place by a number of iterations, without checking the
// steps and without allocating. If ctx ends first, x holds the last iterate.
func (s *Solver[F]) Solve(ctx context.Context, problem Blocks[F], x []F, steps Steps, iterations int) error {
	if err := s.check(problem, len(x)); err != nil {
		return err
	}
	result, xHat := x, s.spare
	s.ops.Copy(xHat, x)
	for k := 1; k <= iterations && ctx.Err() == nil; k++ {
		// p ← (σ∂g* + J_Y*)⁻¹(J_Y*(p) + σTx̂)
		s.ops.Zero(s.w)
		for _, term := range problem.Terms {
			term.Ascend(xHat, steps.Sigma)
			term.AddAdjoint(s.w)
		}
		// x⁺ ← (τ∂f + J_X)⁻¹(J_X(x) − τT*p), in the memory of the spent x̂
		next := xHat
		problem.Primal.Descend(next, x, s.w, steps)
		// x̂ ← x⁺ + θ(x⁺ − x), in the memory of the spent x
		if k < iterations {
			s.ops.Combine(x, 1+steps.Theta, next, -steps.Theta, x)
		}
		x, xHat, steps = next, x, steps.next()
		if s.Observe != nil && !s.Observe(k, x) {
			break
		}
	}
	if len(x) > 0 && &x[0] != &result[0] {
		s.ops.Copy(result, x)
	}
	return ctx.Err()
}

func (s *Solver[F]) check(problem Blocks[F], n int) error {
	if len(s.spare) == 0 {
		return errors.New("cpbs: the Solver is empty: make it with NewSolver, for at least one unknown")
	}
	err := errors.Join(checkUnknowns("Solver", len(s.spare), n), checkBlock("Blocks.Primal", reflect.ValueOf(problem.Primal), n))
	for _, term := range problem.Terms {
		err = errors.Join(err, checkBlock("one of Blocks.Terms", reflect.ValueOf(term), n))
	}
	return err
}
