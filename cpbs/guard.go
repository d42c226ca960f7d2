package cpbs

import (
	"errors"

	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// A WatchedTerm lets a Guard check the step condition along one direction.
type WatchedTerm[F Float] interface {
	Term[F]
	// Gain returns ‖Td‖² in Y.
	Gain(d []F) float64
	// Moved says that x advanced by length·d, for the d of the last Gain, and
	// that x̂ lies theta times as much beyond. A term that kept Td then knows
	// Tx̂ without applying T again.
	Moved(length, theta float64)
}

// A Guard is the Primal for f = 0 on a Hilbert space, for when ‖T‖ is too dear
// or too pessimistic. It shortens τ whenever the direction d of a step would
// break στ‖Td‖² ≤ 0.9‖d‖², and keeps it short until Relax.
type Guard[F Float] struct {
	dual  Space[F]
	terms []WatchedTerm[F]
	ops   *vec.Ops[F]
	share float64 // of the τ that is asked for
}

// NewGuard returns a guard on the Hilbert space x. 0 threads means all cores.
func NewGuard[F Float](x Space[F], threads int) *Guard[F] {
	require(checkSpace(x))
	return &Guard[F]{dual: x.Dual(), ops: vec.New[F](threads), share: 1}
}

// Watch returns the problem Σ gᵢ(Tᵢx), with g as its Primal.
func (g *Guard[F]) Watch(terms ...WatchedTerm[F]) Blocks[F] {
	g.terms = terms
	problem := Blocks[F]{Primal: g}
	for _, term := range terms {
		problem.Terms = append(problem.Terms, term)
	}
	return problem
}

// Relax lets a shortened τ grow by factor, for when the operator has changed.
func (g *Guard[F]) Relax(factor float64) { g.share = min(1, g.share*factor) }

func (g *Guard[F]) fits(n int) error {
	if g.dual == nil {
		return errors.New("cpbs: the Guard is empty: make it with NewGuard")
	}
	return checkLength(g.dual, n)
}

// Descend implements Primal.
func (g *Guard[F]) Descend(next, x, w []F, steps Steps) {
	const margin = 0.9
	require(g.fits(len(x)), checkLen("next", next, len(x)), checkLen("w", w, len(x)))
	d := next
	g.dual.Duality(d, w)
	gain := 0.0
	for _, term := range g.terms {
		gain += term.Gain(d)
	}
	if safe := margin * g.ops.Dot(d, w) / (steps.Sigma * steps.Tau * gain); safe > 0 {
		g.share = min(g.share, safe)
	}
	length := -g.share * steps.Tau
	for _, term := range g.terms {
		term.Moved(length, steps.Theta)
	}
	g.ops.Combine(next, 1, x, length, d)
}
