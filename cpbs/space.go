package cpbs

// A Space is a smooth, reflexive Banach space of vectors.
type Space[F Float] interface {
	// Norm returns ‖x‖.
	Norm(x []F) float64
	// Duality sets dst = J(x), the gradient of ½‖x‖². dst may be x.
	Duality(dst, x []F)
	// Dual returns the dual space, whose Duality is the inverse of this one's.
	Dual() Space[F]
	// Convexity returns a C with Bregman(u, x) ≥ ½C‖u − x‖², or 0 if the space
	// is not 2-convex. A space is 2-smooth if its dual is 2-convex.
	Convexity() float64
}

// Bregman returns the distance ½‖u‖² − ½‖x‖² − ⟨u − x, J(x)⟩.
func Bregman[F Float](space Space[F], u, x []F) float64 {
	require(checkLength(space, len(x)), checkLen("u", u, len(x)))
	mapped := make([]F, len(x))
	space.Duality(mapped, x)
	normU, normX := space.Norm(u), space.Norm(x)
	return max(0, (normU*normU+normX*normX)/2-dot(u, mapped))
}

func dot[F Float](x, y []F) float64 {
	sum := 0.0
	for i := range x {
		sum += float64(x[i]) * float64(y[i])
	}
	return sum
}

func scale[F Float](x []F, factor float64) {
	for i := range x {
		x[i] *= F(factor)
	}
}

func addScaled[F Float](dst []F, factor float64, x []F) {
	for i := range dst {
		dst[i] += F(factor) * x[i]
	}
}
