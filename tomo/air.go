package tomo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// air is the term of CP-BS that keeps matter on one side of 0, and holds at 0 what comes near it. No hologram
// shows a constant phase, and a paraboloid looks like another level of the beam, so only the air fixes those.
type air struct {
	low, high float32
	// pull is the weight of Σ share·|x|.
	pull float64
	// apart reports that the primal step takes z from here, and not from the sum of the adjoints.
	apart    bool
	z, share []float32
	ascend   *parallel.Loop[airStep]
	ops      *vec.Ops[float32]
}

type airStep struct {
	xHat  []float32
	sigma float32
}

func newAir(voxels int, sign holo.Sign, s *store, threads int) *air {
	a := &air{low: -math.MaxFloat32, high: math.MaxFloat32, z: s.floats(voxels), share: s.floats(voxels), ops: vec.New[float32](threads)}
	switch sign {
	case holo.Positive:
		a.low = 0
	case holo.Negative:
		a.high = 0
	case holo.AnySign:
	}
	a.ascend = parallel.NewLoop(threads, parallel.Chunk, func(s *airStep, lo, hi int) float64 {
		kernel.BoundsAscend(a.z[lo:hi], s.xHat[lo:hi], a.share[lo:hi], s.sigma, float32(a.pull), a.low, a.high)
		return 0
	})
	return a
}

// find takes for air where a smoothed volume is near 0.
func (a *air) find(smooth []float32, near float64, threads int) {
	ones := slices.Repeat([]float32{1}, parallel.Chunk)
	parallel.NewLoop(threads, parallel.Chunk, func(_ *struct{}, lo, hi int) float64 {
		kernel.Reweight(a.share[lo:hi], smooth[lo:hi], ones, float32(near))
		return 0
	}).Run(len(smooth), struct{}{})
}

func (a *air) Ascend(xHat []float32, sigma float64) {
	a.ascend.Run(len(xHat), airStep{xHat, float32(sigma * airStride)})
}

func (a *air) AddAdjoint(dst []float32) {
	if !a.apart {
		a.ops.Combine(dst, 1, dst, 1, a.z)
	}
}

// typical returns Σx²/Σ|x|, the density of a specimen however little of the volume it fills.
func typical(x []float32, threads int) float64 {
	sum := parallel.NewLoop(threads, parallel.Chunk, func(_ *struct{}, lo, hi int) float64 { return kernel.SumAbs(x[lo:hi]) }).Run(len(x), struct{}{})
	if sum == 0 {
		return 0
	}
	return vec.New[float32](threads).Dot(x, x) / sum
}
