package cpbs

import (
	"fmt"
	"math"
)

// Lebesgue returns l^r, for 1 < r < ∞. It is 2-convex for r ≤ 2, with the
// constant r − 1, and 2-smooth for r ≥ 2.
func Lebesgue[F Float](r float64) (Space[F], error) { return Weighted[F](r, nil) }

// Weighted returns l^r_W, with ‖x‖^r = Σ wᵢ|xᵢ|^r for positive weights. Its
// dual has the exponent r* = r/(r − 1) and the weights w^(1−r*).
func Weighted[F Float](r float64, weights []F) (Space[F], error) {
	if !(r > 1) || math.IsInf(r, 0) {
		return nil, fmt.Errorf("cpbs: l^r needs a finite r above 1, not %g", r)
	}
	space, dual := &lebesgue[F]{r: r}, &lebesgue[F]{r: r / (r - 1)}
	space.dual, dual.dual = dual, space
	for _, w := range weights {
		if err := checkAbove("a weight", float64(w), 0); err != nil {
			return nil, err
		}
		root := math.Pow(float64(w), 1/r)
		space.scales, dual.scales = append(space.scales, root), append(dual.scales, 1/root)
	}
	return space, nil
}

// Preconditioned returns the Hilbert spaces of the paper's remark, in which
// CP-BS is Chambolle-Pock with the diagonal primal steps τ·upsilon and dual
// steps σ·sigma.
func Preconditioned[F Float](upsilon, sigma []F) (x, y Space[F], err error) {
	xDual, err := Weighted(2, upsilon)
	if err != nil {
		return nil, nil, err
	}
	y, err = Weighted(2, sigma)
	return xDual.Dual(), y, err
}

// lebesgue has the norm ‖scales·x‖_r. Unlike the weights, these scales invert
// in the dual, and so cannot overflow for an exponent near 1.
type lebesgue[F Float] struct {
	r      float64
	scales []float64
	dual   *lebesgue[F]
}

func (l *lebesgue[F]) Dual() Space[F] { return l.dual }

func (l *lebesgue[F]) Convexity() float64 {
	if l.r > 2 {
		return 0
	}
	return l.r - 1
}

func (l *lebesgue[F]) scale(i int) float64 {
	if l.scales == nil {
		return 1
	}
	return l.scales[i]
}

// raise returns the peak of |scales·x| and the norm of x/peak. If dst is not
// nil it gets the gradient of ‖x/peak‖^r/r.
func (l *lebesgue[F]) raise(dst, x []F) (peak, norm float64) {
	for i, v := range x {
		peak = max(peak, math.Abs(float64(v))*l.scale(i))
	}
	sum := 0.0
	for i, v := range x {
		power := 0.0
		if v != 0 {
			size := math.Abs(float64(v)) * l.scale(i) / peak
			power = math.Pow(size, l.r-1)
			sum += power * size
		}
		if dst != nil {
			dst[i] = F(math.Copysign(power*l.scale(i), float64(v)))
		}
	}
	return peak, math.Pow(sum, 1/l.r)
}

func (l *lebesgue[F]) Norm(x []F) float64 {
	require(checkLength(l, len(x)))
	peak, norm := l.raise(nil, x)
	return peak * norm
}

func (l *lebesgue[F]) Duality(dst, x []F) {
	require(checkLength(l, len(x)), checkLen("dst", dst, len(x)))
	if l.r == 2 {
		for i, v := range x {
			dst[i] = F(float64(v) * l.scale(i) * l.scale(i))
		}
		return
	}
	if peak, norm := l.raise(dst, x); peak > 0 {
		scale(dst, peak*math.Pow(norm, 2-l.r))
	}
}

// Len returns the number of weights, or 0 if any length will do.
func (l *lebesgue[F]) Len() int { return len(l.scales) }

// checkLength also accepts spaces from elsewhere, which need not know their length.
func checkLength[F Float](space Space[F], n int) error {
	if err := checkSpace(space); err != nil {
		return err
	}
	if sized, ok := space.(interface{ Len() int }); ok && sized.Len() != 0 && sized.Len() != n {
		return fmt.Errorf("cpbs: a space of %d values does not match a vector of %d", sized.Len(), n)
	}
	return nil
}
