package cpbs

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Power is the penalty f(x) = Weight·‖x‖^R/R in the norm of X. R = 2 gives
// Tikhonov's, which is uniformly convex.
type Power[F Float] struct {
	X         Space[F]
	R, Weight float64
}

// Space implements Function.
func (f Power[F]) Space() Space[F] { return f.X }

// Check implements Function.
func (f Power[F]) Check(n int) error {
	return errors.Join(checkLength(f.X, n), checkAbove("the exponent", f.R, 1), checkAbove("the weight", f.Weight, 0))
}

func checkAbove(name string, value, bound float64) error {
	if !(value > bound) || math.IsInf(value, 0) {
		return fmt.Errorf("cpbs: %s is %g: it must be finite and above %g", name, value, bound)
	}
	return nil
}

// Value implements Function.
func (f Power[F]) Value(x []F) float64 {
	require(checkLength(f.X, len(x)))
	return f.Weight * math.Pow(f.X.Norm(x), f.R) / f.R
}

// Conjugate implements Function.
func (f Power[F]) Conjugate(p []F) float64 {
	require(checkLength(f.X, len(p)))
	dual := f.R / (f.R - 1)
	return f.Weight * math.Pow(f.X.Dual().Norm(p)/f.Weight, dual) / dual
}

// Modulus implements Penalty.
func (f Power[F]) Modulus() float64 {
	if f.R == 2 {
		return f.Weight
	}
	return 0
}

// Resolvent implements Penalty.
func (f Power[F]) Resolvent(x, u []F, tau float64) {
	require(checkLength(f.X, len(u)), checkLen("x", x, len(u)))
	shrink(f.X.Dual(), u, f.R, tau*f.Weight)
	f.X.Dual().Duality(x, u)
}

// shrink scales u to the length a with a + step·a^(r−1) = ‖u‖.
func shrink[F Float](space Space[F], u []F, r, step float64) {
	if r == 2 {
		scale(u, 1/(1+step))
	} else if norm := space.Norm(u); norm > 0 {
		scale(u, root(func(a float64) float64 { return a + step*math.Pow(a, r-1) - norm })/norm)
	}
}

// Distance is the fidelity g(y) = ‖y − Data‖^R/R in the norm of Y. R = 2 gives
// least squares, whose conjugate is uniformly convex.
type Distance[F Float] struct {
	Y    Space[F]
	R    float64
	Data []F
}

// Space implements Function.
func (g Distance[F]) Space() Space[F] { return g.Y }

// Check implements Function.
func (g Distance[F]) Check(n int) error {
	return errors.Join(checkLength(g.Y, n), checkAbove("the exponent", g.R, 1), checkValues("the data", g.Data, n))
}

func checkValues[F Float](name string, values []F, n int) error {
	if len(values) != n {
		return fmt.Errorf("cpbs: %s has %d values but the operator needs %d", name, len(values), n)
	}
	if i := slices.IndexFunc(values, func(v F) bool { return !(math.Abs(float64(v)) <= math.MaxFloat64) }); i >= 0 {
		return fmt.Errorf("cpbs: value %d of %s is %g: all must be finite", i, name, values[i])
	}
	return nil
}

func (g Distance[F]) centred() Power[F] { return Power[F]{X: g.Y, R: g.R, Weight: 1} }

// Value implements Function.
func (g Distance[F]) Value(y []F) float64 {
	require(checkLen("y", y, len(g.Data)))
	residual := slices.Clone(y)
	addScaled(residual, -1, g.Data)
	return g.centred().Value(residual)
}

// Conjugate implements Function.
func (g Distance[F]) Conjugate(p []F) float64 {
	require(checkLen("p", p, len(g.Data)))
	return g.centred().Conjugate(p) + dot(p, g.Data)
}

// ConjugateModulus implements Fidelity.
func (g Distance[F]) ConjugateModulus() float64 { return g.centred().Modulus() }

// ConjugateResolvent implements Fidelity. The conjugate is a linear term plus
// a power of the dual norm, with the dual exponent.
func (g Distance[F]) ConjugateResolvent(p, y []F, sigma float64) {
	n := len(g.Data)
	require(checkLength(g.Y, n), checkLen("p", p, n), checkLen("y", y, n))
	addScaled(y, -sigma, g.Data)
	shrink(g.Y, y, g.R/(g.R-1), sigma)
	g.Y.Duality(p, y)
}
