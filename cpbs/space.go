package cpbs

// A Space is a smooth, reflexive Banach space of vectors.
type Space[F Float] interface {
	// Norm returns ‖x‖.
	Norm(x []F) float64
	// Duality sets dst = J(x), the gradient of ½‖x‖². dst may be x.
	Duality(dst, x []F)
	// Dual returns the dual space, whose Duality is the inverse of this one's.
	Dual() Space[F]
}

// An Operator is a linear map T.
type Operator[F Float] interface {
	// Dims returns the lengths of Tx and of x.
	Dims() (rows, cols int)
	// Apply sets dst = Tx.
	Apply(dst, x []F)
	// AddAdjoint adds T*p to dst.
	AddAdjoint(dst, p []F)
}
