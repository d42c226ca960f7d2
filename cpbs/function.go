package cpbs

import "math"

// A Function is proper, convex and lower semicontinuous on its Space.
type Function[F Float] interface {
	Space() Space[F]
	// Check returns an error unless the function is well defined on n values.
	Check(n int) error
	Value(x []F) float64
	// Conjugate returns the value of the Fenchel conjugate, or NaN if unknown.
	Conjugate(p []F) float64
}

// A Penalty can serve as f.
type Penalty[F Float] interface {
	Function[F]
	// Resolvent sets x = (τ∂f + J)⁻¹(u) and replaces u by J(x), which most
	// resolvents find on the way and the next iteration needs.
	Resolvent(x, u []F, tau float64)
	// Modulus returns a γ with f(u) − f(x) ≥ ⟨u − x, ∂f(x)⟩ + γ·Bregman(u, x), or 0.
	Modulus() float64
}

// A Fidelity can serve as g.
type Fidelity[F Float] interface {
	Function[F]
	// ConjugateResolvent sets p = (σ∂g* + J_Y*)⁻¹(y) and replaces y by J_Y*(p).
	ConjugateResolvent(p, y []F, sigma float64)
	// ConjugateModulus is to g* what Penalty.Modulus is to f.
	ConjugateModulus() float64
}

// slack lets an indicator function accept a point that rounding pushed out.
func slack[F Float]() float64 {
	if isSingle[F]() {
		return 1e-5
	}
	return 1e-12
}

func isSingle[F Float]() bool {
	tiny := F(1e-10)
	return 1+tiny == 1
}

func indicator(inside bool) float64 {
	if inside {
		return 0
	}
	return math.Inf(1)
}

// root returns where the increasing function f crosses 0 on the positive
// axis. It bisects the bits of a float, and so finds every digit at any scale.
func root(f func(t float64) float64) float64 {
	low, high := math.Float64bits(1e-150), math.Float64bits(1e150)
	for high-low > 1 {
		if middle := low + (high-low)/2; f(math.Float64frombits(middle)) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Float64frombits(high)
}
