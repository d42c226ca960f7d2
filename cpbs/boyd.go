package cpbs

import (
	"math"

	"github.com/phaseret/phaseret/internal/vec"
)

// Norm estimates the norm of t from space x to space y by Boyd's power method.
// The estimate rises towards the norm, and is returned once it gains less
// than the relative tolerance, or after the given number of iterations.
// guess must not be zero. It is left holding the best direction found, which
// is a good start for a similar operator.
func Norm[F Float](t Operator[F], x, y Space[F], guess []F, tolerance float64, iterations int) float64 {
	rows, _ := t.Dims()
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
