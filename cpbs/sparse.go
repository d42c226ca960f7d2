package cpbs

import (
	"errors"
	"math"
)

// L1 is the penalty f(x) = Weight·Σ|xᵢ|. X must come from Lebesgue, Weighted
// or Preconditioned, whose duality maps keep signs and zeros.
type L1[F Float] struct {
	X      Space[F]
	Weight float64
}

// Space implements Function.
func (f L1[F]) Space() Space[F] { return f.X }

// Check implements Function.
func (f L1[F]) Check(n int) error {
	return errors.Join(checkPointwise(f.X, n), checkAbove("the weight", f.Weight, 0))
}

func checkPointwise[F Float](space Space[F], n int) error {
	if err := checkLength(space, n); err != nil {
		return err
	}
	if _, ok := space.(*lebesgue[F]); !ok {
		return errors.New("cpbs: this function has a resolvent only on l^r and l^r_W: use one of those, or make it a Term of its own")
	}
	return nil
}

// Value implements Function.
func (f L1[F]) Value(x []F) float64 {
	sum := 0.0
	for _, v := range x {
		sum += math.Abs(float64(v))
	}
	return f.Weight * sum
}

// Conjugate implements Function.
func (f L1[F]) Conjugate(p []F) float64 { return indicator(f.feasibleShare(p) >= 1-slack[F]()) }

// feasibleShare is the largest factor up to 1 that brings p into the conjugate's domain.
func (f L1[F]) feasibleShare(p []F) float64 {
	peak := f.Weight
	for _, v := range p {
		peak = max(peak, math.Abs(float64(v)))
	}
	return f.Weight / peak
}

// Modulus implements Penalty.
func (L1[F]) Modulus() float64 { return 0 }

// Resolvent implements Penalty: the inverse duality map of a soft threshold.
func (f L1[F]) Resolvent(x, u []F, tau float64) {
	require(checkLength(f.X, len(u)), checkLen("x", x, len(u)))
	threshold := F(tau * f.Weight)
	for i, v := range u {
		u[i] = v - min(max(v, -threshold), threshold)
	}
	f.X.Dual().Duality(x, u)
}
