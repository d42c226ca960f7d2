package cpbs

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Box is the indicator function of Low ≤ xᵢ ≤ High; either may be infinite. X
// must come from Lebesgue, Weighted or Preconditioned, with r ≤ 2.
type Box[F Float] struct {
	X         Space[F]
	Low, High F
}

// Space implements Function.
func (f Box[F]) Space() Space[F] { return f.X }

// Check implements Function.
func (f Box[F]) Check(n int) error {
	if low, high := float64(f.Low), float64(f.High); !(low <= high) {
		return fmt.Errorf("cpbs: the box from %g to %g is empty", f.Low, f.High)
	}
	return checkPointwise(f.X, n)
}

// Value implements Function.
func (f Box[F]) Value(x []F) float64 {
	return indicator(!slices.ContainsFunc(x, func(v F) bool {
		margin := F(slack[F]() * math.Abs(float64(v)))
		return v < f.Low-margin || v > f.High+margin
	}))
}

// Conjugate implements Function.
func (f Box[F]) Conjugate(p []F) float64 {
	sum := 0.0
	for _, v := range p {
		if v != 0 {
			sum += float64(max(v*f.Low, v*f.High))
		}
	}
	return sum
}

// Modulus implements Penalty.
func (Box[F]) Modulus() float64 { return 0 }

// Resolvent implements Penalty: Alber's generalised projection. It is a clamp
// of the free solution times a factor, which for r < 2 depends on the norm of
// the result.
func (f Box[F]) Resolvent(x, u []F, _ float64) {
	require(checkPointwise(f.X, len(u)), checkLen("x", x, len(u)))
	space := f.X.(*lebesgue[F])
	space.dual.Duality(u, u)
	clamp := func(factor float64) []F {
		for i, v := range u {
			x[i] = F(min(max(float64(v)*factor, float64(f.Low)), float64(f.High)))
		}
		return x
	}
	if free := space.Norm(u); !slices.Equal(clamp(1), u) && space.r != 2 && free > 0 {
		clamp(root(func(factor float64) float64 {
			return factor - math.Pow(free/space.Norm(clamp(factor)), (2-space.r)/(space.r-1))
		}))
	}
	space.Duality(u, x)
}

// Ball is the indicator function of ‖x‖ ≤ Radius in the norm of X.
type Ball[F Float] struct {
	X      Space[F]
	Radius float64
}

// Space implements Function.
func (f Ball[F]) Space() Space[F] { return f.X }

// Check implements Function.
func (f Ball[F]) Check(n int) error {
	return errors.Join(checkLength(f.X, n), checkAbove("the radius", f.Radius, 0))
}

// Value implements Function.
func (f Ball[F]) Value(x []F) float64 {
	require(checkLength(f.X, len(x)))
	return indicator(f.X.Norm(x) <= f.Radius*(1+slack[F]()))
}

// Conjugate implements Function.
func (f Ball[F]) Conjugate(p []F) float64 {
	require(checkLength(f.X, len(p)))
	return f.Radius * f.X.Dual().Norm(p)
}

// Modulus implements Penalty.
func (Ball[F]) Modulus() float64 { return 0 }

// Resolvent implements Penalty.
func (f Ball[F]) Resolvent(x, u []F, _ float64) {
	require(checkLength(f.X, len(u)), checkLen("x", x, len(u)))
	scale(u, min(1, f.Radius/f.X.Dual().Norm(u)))
	f.X.Dual().Duality(x, u)
}
