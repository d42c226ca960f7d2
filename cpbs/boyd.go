package cpbs

import (
	"math"
	"math/rand/v2"

	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// Norm estimates the norm of t from space x to space y by Boyd's power method.
// The estimate rises towards the norm, and is returned once it gains less
// than the relative tolerance, or after the given number of iterations.
// guess must not be zero. It is left holding the best direction found, which
// is a good start for a similar operator.
func Norm[F Float](t Operator[F], x, y Space[F], guess []F, tolerance float64, iterations int) float64 {
	require(checkOperator(t))
	rows, cols := t.Dims()
	require(checkLength(x, cols), checkLength(y, rows), checkLen("guess", guess, cols))
	image, ops, dual := vec.Make[F](rows), vec.New[F](1), x.Dual()
	norm := 0.0
	for range iterations {
		ops.Scale(guess, 1/x.Norm(guess), guess)
		t.Apply(image, guess)
		previous := norm
		norm = y.Norm(image)
		if math.IsNaN(norm) || norm-previous <= tolerance*norm {
			break
		}
		ops.Scale(image, 1/norm, image)
		y.Duality(image, image)
		clear(guess)
		t.AddAdjoint(guess, image)
		dual.Duality(guess, guess)
	}
	return norm
}

// OperatorNorm runs Norm from several seeded starts and returns the largest
// result. Between Banach spaces the power method can end in a local maximum,
// so this too is a lower bound, though usually the norm itself.
func OperatorNorm[F Float](t Operator[F], x, y Space[F]) float64 {
	const starts, tolerance, iterations = 8, 1e-10, 1000
	require(checkOperator(t))
	_, cols := t.Dims()
	guess, rng, norm := make([]F, cols), rand.New(rand.NewPCG(1, 1)), 0.0
	for start := range starts {
		for i := range guess {
			// A constant start is the best one for an operator without negative entries.
			if guess[i] = 1; start > 0 {
				guess[i] = F(rng.NormFloat64())
			}
		}
		norm = max(norm, Norm(t, x, y, guess, tolerance, iterations))
	}
	return norm
}
