package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
	"github.com/phaseret/phaseret/internal/vec"
)

// bounds is the pointwise term α·Σ(pull·share·|x| + offset·x) on low ≤ x ≤ high,
// with x = 0 outside the support. A sign alone does nothing, because no
// hologram shows a constant phase; the pull pins the background to 0.
type bounds struct {
	// weight is that of the term's space, and so multiplies its dual step.
	weight, alpha, pull float64
	// share is at most 1 inside the support, and forbidding outside.
	share, offset, z                       []float32
	sigma, knee                            float32
	ascend, adjoint, value, cubes, reshare *parallel.Loop[[]float32]
	ops                                    *vec.Ops[float32]
}

const (
	unbounded  = math.MaxFloat32
	forbidding = 1e30
	// leastPull lets a forbidding share act where there is no pull.
	leastPull = 1e-20
)

func (s Settings) interval() (low, high float32) {
	low, high = float32(cmp.Or(s.MinPhase, -unbounded)), float32(cmp.Or(s.MaxPhase, unbounded))
	switch s.Sign {
	case Positive:
		low = 0
	case Negative:
		high = 0
	case AnySign:
	}
	return low, high
}

func supported(x float32) bool { return x > 0 || x < 0 }

// eachUnsupported visits the grid outside the support. The padding follows the
// nearest edge of the frame, since an object that reaches it goes on.
func (v *view) eachUnsupported(visit func(index int)) {
	if v.support.Pix == nil {
		return
	}
	nearest := func(i, side, padded int) int {
		if i-side >= padded-i {
			return 0
		}
		return min(i, side-1)
	}
	rows, cols := v.setup.Grid()
	for row := range rows {
		line := v.support.Row(nearest(row, v.setup.Rows, rows))
		for col := range cols {
			if !supported(line[nearest(col, v.setup.Cols, cols)]) {
				visit(row*cols + col)
			}
		}
	}
}

// supportedShare scales the pull: a tight support pins the background by itself.
func (v *view) supportedShare() float64 {
	rows, cols := v.setup.Grid()
	inside := rows * cols
	v.eachUnsupported(func(int) { inside-- })
	return float64(inside) / float64(rows*cols)
}

// enforce meets the constraints exactly. As dual blocks they hold only in the limit.
func (v *view) enforce(settings Settings, x []float32) {
	rows, cols := v.setup.Grid()
	for i, r := range v.roles(settings) {
		image := x[i*rows*cols:][:rows*cols]
		for j, value := range image {
			image[j] = min(max(value, r.low), r.high)
		}
		v.eachUnsupported(func(j int) { image[j] = 0 })
	}
}

func (v *view) newBounds(low, high float32) *bounds {
	rows, cols := v.setup.Grid()
	b := &bounds{share: kernel.Alloc(rows * cols), offset: kernel.Alloc(rows * cols), z: kernel.Alloc(rows * cols), ops: v.ops}
	fill(b.share, 1)
	v.eachUnsupported(func(i int) { b.share[i] = forbidding })
	loop := func(body func(x []float32, lo, hi int) float64) *parallel.Loop[[]float32] {
		return parallel.NewLoop(v.setup.Threads, parallel.Chunk, func(x *[]float32, lo, hi int) float64 { return body((*x)[lo:hi], lo, hi) })
	}
	b.ascend = loop(func(x []float32, lo, hi int) float64 {
		kernel.BoundsAscend(b.z[lo:hi], x, b.share[lo:hi], b.sigma, float32(max(b.alpha*b.pull, leastPull)), low, high)
		return 0
	})
	b.adjoint = loop(func(dst []float32, lo, hi int) float64 {
		kernel.BoundsAdjoint(dst, b.z[lo:hi], b.offset[lo:hi], float32(b.alpha))
		return 0
	})
	b.value = loop(func(x []float32, lo, hi int) float64 {
		return kernel.BoundsValue(x, b.share[lo:hi], b.offset[lo:hi], float32(b.pull))
	})
	b.cubes = loop(func(x []float32, _, _ int) float64 { return kernel.Cubes(x) })
	b.reshare = loop(func(x []float32, lo, hi int) float64 {
		kernel.Reweight(b.share[lo:hi], x, b.knee)
		return 0
	})
	return b
}

// spare takes the pull off the object, so that it only flattens the
// background. Repeated, this minimises Σ ln(knee + |x|) in place of Σ|x|.
func (b *bounds) spare(x []float32) {
	const kneeShare = 0.01 // of the object's typical height
	if height := b.cubes.Run(len(x), x) / b.ops.Dot(x, x); height > 0 {
		b.knee = float32(kneeShare * height)
		b.reshare.Run(len(x), x)
	}
}

// Value returns the term without its α.
func (b *bounds) Value(x []float32) float64 { return b.value.Run(len(x), x) }

func (b *bounds) Ascend(xHat []float32, sigma float64) {
	b.sigma = float32(sigma * b.weight)
	b.ascend.Run(len(xHat), xHat)
}

func (b *bounds) AddAdjoint(dst []float32) { b.adjoint.Run(len(dst), dst) }
func (b *bounds) Gain(d []float32) float64 { return b.weight * b.ops.Dot(d, d) }
func (b *bounds) Moved(_, _ float64)       {}
