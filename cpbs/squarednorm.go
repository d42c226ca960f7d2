package cpbs

import "github.com/phaseret/phaseret/internal/numeric/vec"

// SquaredNorm is the Primal for f = ½·Alpha·‖x‖² in the norm of its own space.
// It carries J(x) from step to step and so evaluates only the inverse map,
// which for an exponent near 1 is the one that rounding does not upset.
type SquaredNorm[F Float] struct {
	Alpha       float64
	space, dual Space[F]
	mapped      []F
	ops         *vec.Ops[F]
}

// NewSquaredNorm returns f on n unknowns, ready to start from x = 0.
func NewSquaredNorm[F Float](space Space[F], n, threads int) *SquaredNorm[F] {
	require(checkCount(n), checkLength(space, n))
	return &SquaredNorm[F]{space: space, dual: space.Dual(), mapped: vec.Make[F](n), ops: vec.New[F](threads)}
}

func (f *SquaredNorm[F]) fits(n int) error {
	if err := checkUnknowns("SquaredNorm", len(f.mapped), n); err != nil {
		return err
	}
	return checkSpace(f.space)
}

// Restart must be called when a solve starts from another x than the last one ended on.
func (f *SquaredNorm[F]) Restart(x []F) {
	require(f.fits(len(x)))
	f.space.Duality(f.mapped, x)
}

// Descend implements Primal.
func (f *SquaredNorm[F]) Descend(next, _, w []F, steps Steps) {
	require(f.fits(len(next)), checkLen("w", w, len(next)))
	shrink := 1 / (1 + steps.Tau*f.Alpha)
	f.ops.Combine(f.mapped, shrink, f.mapped, -shrink*steps.Tau, w)
	f.dual.Duality(next, f.mapped)
}
