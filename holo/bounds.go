package holo

import (
	"math"

	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
	"github.com/phaseret/phaseret/internal/vec"
)

// bounds is the term pull·Σ|φ| on low ≤ φ ≤ high. A sign alone does nothing,
// because no hologram shows a constant phase; the pull pins the background to 0.
type bounds struct {
	// weight is that of the term's space, and so multiplies its dual step.
	weight, pull float64
	z            []float32
	sigma        float32
	ascend, sum  *parallel.Loop[[]float32]
	ops          *vec.Ops[float32]
}

func (s Sign) interval() (low, high float32) {
	low, high = float32(math.Inf(-1)), float32(math.Inf(1))
	switch s {
	case Positive:
		low = 0
	case Negative:
		high = 0
	case AnySign:
	}
	return low, high
}

func enforce(sign Sign, phase []float32) {
	low, high := sign.interval()
	for i, x := range phase {
		phase[i] = min(max(x, low), high)
	}
}

func newBounds(sign Sign, n, threads int) *bounds {
	low, high := sign.interval()
	b := &bounds{z: kernel.Alloc(n), ops: vec.New[float32](threads)}
	b.ascend = parallel.NewLoop(threads, parallel.Chunk, func(x *[]float32, lo, hi int) float64 {
		kernel.BoundsAscend(b.z[lo:hi], (*x)[lo:hi], b.sigma, float32(b.pull), low, high)
		return 0
	})
	b.sum = parallel.NewLoop(threads, parallel.Chunk, func(x *[]float32, lo, hi int) float64 {
		return kernel.SumAbs((*x)[lo:hi])
	})
	return b
}

func (b *bounds) sumAbs(x []float32) float64 { return b.sum.Run(len(x), x) }

func (b *bounds) Ascend(xHat []float32, sigma float64) {
	b.sigma = float32(sigma * b.weight)
	b.ascend.Run(len(xHat), xHat)
}

func (b *bounds) AddAdjoint(dst []float32) { b.ops.Combine(dst, 1, dst, 1, b.z) }
func (b *bounds) Gain(d []float32) float64 { return b.weight * b.ops.Dot(d, d) }
func (b *bounds) Moved(_, _ float64)       {}
