package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/sobolev"
)

// bounds is the pointwise term α·Σ(sparsity·share·|x| + offset·x) on low ≤ x ≤ high.
// A sign alone does nothing, because no hologram shows a constant phase: the
// sparsity term holds the empty beam at 0.
type bounds struct {
	// weight is that of the term's space, and so multiplies its dual step.
	weight, alpha, sparsity float64
	share, offset, z        []float32
	loop                    *parallel.Loop[boundsArgs]
}

type boundsArgs struct {
	dst, xHat []float32
	sigma     float32
}

const (
	unbounded = math.MaxFloat32
	// leastSparsity lets the share of an unsupported pixel act where there is no sparsity term.
	leastSparsity = 1e-20
)

type interval struct{ low, high float32 }

var anyValue = interval{-unbounded, unbounded}

func (s Settings) interval() interval { return s.intervalFor(s.Sign) }

func (s Settings) intervalFor(sign Sign) interval {
	in := interval{float32(cmp.Or(s.MinPhase, -unbounded)), float32(cmp.Or(s.MaxPhase, unbounded))}
	switch sign {
	case Positive:
		in.low = 0
	case Negative:
		in.high = 0
	case AnySign:
	}
	return in
}

func (in interval) clamp(x []float32, threads int) {
	parallel.NewLoop(threads, parallel.Chunk, func(_ *struct{}, lo, hi int) float64 {
		for i, value := range x[lo:hi] {
			if value < in.low {
				x[lo+i] = in.low
			} else if value > in.high {
				x[lo+i] = in.high
			}
		}
		return 0
	}).Run(len(x), struct{}{})
}

// newBounds keeps share, an image of the grid, which its owner may change between solves.
func newBounds(share []float32, in interval, threads int) *bounds {
	b := &bounds{share: share, offset: kernel.Alloc(len(share)), z: kernel.Alloc(len(share))}
	b.loop = parallel.NewLoop(threads, parallel.Chunk, func(a *boundsArgs, lo, hi int) float64 {
		kernel.BoundsAscend(b.z[lo:hi], a.xHat[lo:hi], b.share[lo:hi], a.sigma, float32(max(b.alpha*b.sparsity, leastSparsity)), in.low, in.high)
		kernel.BoundsAdjoint(a.dst[lo:hi], b.z[lo:hi], b.offset[lo:hi], float32(b.alpha))
		return 0
	})
	return b
}

// run ascends at xHat, and adds the adjoint to dst.
func (b *bounds) run(dst, xHat []float32, sigma float64) {
	b.loop.Run(len(dst), boundsArgs{dst, xHat, float32(sigma * b.weight)})
}

// A pinning says for each pixel of a grid whether the sparsity term acts on it.
type pinning []float32

// The values of a pinning. Those above 1 are a share plus 1, as kernel.Reweight takes them.
const (
	neverPinned  = 0
	pinnedIfNear = 1
	alwaysPinned = 2
	unsupported  = 1e30
)

// shares sets dst from the phase: the term acts where that is, smoothed, within knee of 0.
func (p pinning) shares(dst, phase []float32, smooth *sobolev.Multiplier, knee float64, threads int) {
	smooth.Apply(dst, phase)
	parallel.NewLoop(threads, parallel.Chunk, func(_ *struct{}, lo, hi int) float64 {
		kernel.Reweight(dst[lo:hi], dst[lo:hi], p[lo:hi], float32(knee))
		return 0
	}).Run(len(dst), struct{}{})
}

// height returns Σ|x|³/Σx², the typical value of a specimen however little of the frame it fills.
func height(x []float32) float64 {
	cubes, squares := 0.0, 0.0
	for lo := 0; lo < len(x); lo += parallel.Chunk {
		part := x[lo:min(lo+parallel.Chunk, len(x))]
		cubes, squares = cubes+kernel.Cubes(part), squares+kernel.Dot(part, part)
	}
	if squares == 0 {
		return 0
	}
	return cubes / squares
}
