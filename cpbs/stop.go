package cpbs

import "slices"

// Status says why Minimize stopped.
type Status int

const (
	// Running is what a Callback sees. It also comes with a refused problem.
	Running Status = iota
	// IterationLimit means that Settings.Iterations were done.
	IterationLimit
	// Converged means that Settings.Tolerance was met.
	Converged
	// Stopped means that Settings.Callback returned false.
	Stopped
	// Cancelled means that the context ended.
	Cancelled
	// Diverged means that x is no longer finite.
	Diverged
)

func (s Status) String() string {
	switch s {
	case Running:
		return "running"
	case IterationLimit:
		return "iteration limit reached"
	case Converged:
		return "tolerance met"
	case Stopped:
		return "stopped by the callback"
	case Cancelled:
		return "cancelled"
	case Diverged:
		return "diverged"
	}
	return "unknown status"
}

// A stoppingRule follows the residuals of the two optimality conditions, which
// the resolvents give away:
//
//	(J(x) − J(x⁺))/τ             ∈ ∂f(x⁺) + T*p⁺
//	(J(p) − J(p⁺))/σ + Tx̂ − Tx⁺  ∈ ∂g*(p⁺) − Tx⁺
//
// Unlike the change of x, they are not small because a step is short or
// because x waits for p. Unlike the gap, they are finite for every f and g.
type stoppingRule[F Float] struct {
	tolerance    float64
	steps        Steps
	f            *PenaltyBlock[F]
	g            *FidelityBlock[F]
	primal, dual condition[F]
}

// A condition is one of the two, with its residual in the given space.
type condition[F Float] struct {
	space Space[F]
	// previous is J of the last iterate, and image is T*p⁺ or Tx⁺.
	previous, image []F
	largest         float64
}

func newStoppingRule[F Float](tolerance float64, steps Steps, f *PenaltyBlock[F], g *FidelityBlock[F]) *stoppingRule[F] {
	start := func(space Space[F], mapped []F) condition[F] {
		return condition[F]{space: space, previous: slices.Clone(mapped), image: make([]F, len(mapped))}
	}
	return &stoppingRule[F]{
		tolerance: tolerance, steps: steps, f: f, g: g,
		primal: start(f.f.Space().Dual(), f.mapped), dual: start(g.g.Space(), g.mapped),
	}
}

// met must see every iterate.
func (r *stoppingRule[F]) met(x []F) bool {
	clear(r.primal.image)
	r.g.AddAdjoint(r.primal.image)
	r.g.T.Apply(r.dual.image, x)
	addScaled(r.dual.previous, r.steps.Sigma, r.g.image)
	addScaled(r.dual.previous, -r.steps.Sigma, r.dual.image)
	primalSmall, primalFallen := r.primal.judge(r.f.mapped, r.steps.Tau, r.tolerance)
	dualSmall, dualFallen := r.dual.judge(r.g.mapped, r.steps.Sigma, r.tolerance)
	r.steps = r.steps.next()
	return primalSmall && (dualSmall || dualFallen) || dualSmall && primalFallen
}

// judge says whether the residual is small beside the image, and whether it is
// beside its own largest value.
func (c *condition[F]) judge(mapped []F, step, tolerance float64) (small, fallen bool) {
	addScaled(c.previous, -1, mapped)
	// A step so short that it is lost in rounding proves nothing.
	residual := (c.space.Norm(c.previous) + roundoff[F]()*c.space.Norm(mapped)) / step
	copy(c.previous, mapped)
	c.largest = max(c.largest, residual)
	return residual <= tolerance*c.space.Norm(c.image), residual <= tolerance*c.largest
}

// roundoff is the largest relative error of one operation in F.
func roundoff[F Float]() float64 {
	if isSingle[F]() {
		return 0x1p-24
	}
	return 0x1p-53
}
