package sobolev

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// Space returns H^{s,r}, with the norm ‖B_s x‖_r and the duality map
// B_s J_r B_s. Its dual is H^{−s,r*}.
func (t *Torus) Space(s, r float64) (cpbs.Space[float32], error) {
	if !t.made() {
		return nil, errNoTorus
	}
	lebesgue, err := baseSpace(s, r)
	if err != nil {
		return nil, err
	}
	space, dual := newBesselSpace(t, s, r), newBesselSpace(t, -s, r/(r-1))
	space.dual, space.convexity = dual, lebesgue.Convexity()
	dual.dual, dual.convexity = space, lebesgue.Dual().Convexity()
	return space, nil
}

// baseSpace returns the l^r to which H^{s,r} is isometric.
func baseSpace(s, r float64) (cpbs.Space[float64], error) {
	if !finite(s) {
		return nil, fmt.Errorf("sobolev: the smoothness s = %g must be finite", s)
	}
	return cpbs.Lebesgue[float64](r)
}

type besselSpace struct {
	potential    *Multiplier
	r, convexity float64
	dual         *besselSpace
	scratch      []float32
	largest      *parallel.Loop[[]float32]
	power        *parallel.Loop[scaled]
	ops          *vec.Ops[float32]
}

type scaled struct {
	x     []float32
	scale float32
}

func newBesselSpace(t *Torus, s, r float64) *besselSpace {
	return &besselSpace{
		potential: t.Bessel(s), r: r, ops: vec.New[float32](t.threads),
		largest: parallel.NewLoop(t.threads, parallel.Chunk, func(x *[]float32, lo, hi int) float64 {
			return kernel.MaxAbs((*x)[lo:hi])
		}),
		power: parallel.NewLoop(t.threads, parallel.Chunk, func(v *scaled, lo, hi int) float64 {
			return kernel.SignedPower(v.x[lo:hi], v.x[lo:hi], v.scale, float32(r-1))
		}),
	}
}

func (b *besselSpace) Convexity() float64        { return b.convexity }
func (b *besselSpace) Dual() cpbs.Space[float32] { return b.dual }

// Len lets cpbs check the space against an operator.
func (b *besselSpace) Len() int { return b.potential.torus.pixels() }

// raise sets dst = sign(u)·|u/peak|^(r−1) for u = B_s x, and returns the peak
// of |u| and ‖u/peak‖_r. Without the peak, r = 11 would overflow.
func (b *besselSpace) raise(dst, x []float32) (peak, norm float64) {
	b.potential.Apply(dst, x)
	if peak = slices.Max(b.largest.Parts(len(dst), dst)); peak < 1e-30 {
		return 0, 1
	}
	return peak, math.Pow(b.power.Run(len(dst), scaled{dst, float32(1 / peak)}), 1/b.r)
}

func (b *besselSpace) Norm(x []float32) float64 {
	if b.scratch == nil {
		b.scratch = kernel.Alloc(b.Len())
	}
	peak, norm := b.raise(b.scratch, x)
	return peak * norm
}

func (b *besselSpace) Duality(dst, x []float32) {
	peak, norm := b.raise(dst, x)
	b.potential.Apply(dst, dst)
	b.ops.Scale(dst, peak*math.Pow(norm, 2-b.r), dst)
}
