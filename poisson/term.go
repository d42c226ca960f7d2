package poisson

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/irnm"
)

// A term is the likelihood of an affine model, as a block of CP-BS.
//
// With a = p + σW·y at the extrapolated model y, Moreau's identity gives the
// new dual variable as (a + 1 − √((a − 1)² + 4σW·counts))/2. An unmeasured
// pixel has W = 0, so its dual variable stays 0.
type term struct {
	irnm.Linearization[float32]
	space *weighted
	p     []float32
	// The model at x is model + length·change, and at x̂ another lead·change.
	model, change []float32
	move          move
	// known is false if the next x̂ has to go through the derivative.
	known  bool
	offset []float32
	ascend *parallel.Loop[move]
	ops    *vec.Ops[float32]
}

type move struct{ length, lead, sigma float32 }

func newTerm(counts []float32, threads int) *term {
	n := len(counts)
	t := &term{
		space: newWeighted(kernel.Alloc(n), threads),
		p:     kernel.Alloc(n), model: kernel.Alloc(n), change: kernel.Alloc(n),
		ops: vec.New[float32](threads),
	}
	t.ascend = parallel.NewLoop(threads, parallel.Chunk, func(m *move, lo, hi int) float64 {
		kernel.PoissonAscend(t.p[lo:hi], t.model[lo:hi], t.change[lo:hi], counts[lo:hi], t.space.weight[lo:hi], m.length, m.lead, m.sigma)
		return 0
	})
	return t
}

func (t *term) restart(at irnm.Linearization[float32]) {
	t.Linearization, t.move, t.known = at, move{}, true
	t.ops.Copy(t.model, at.Value)
}

func (t *term) Ascend(xHat []float32, sigma float64) {
	t.checkUnknown("xHat", xHat)
	if !t.known {
		t.checkUnknown("the linearisation's At", t.At)
		if len(t.offset) != len(xHat) {
			t.offset = kernel.Alloc(len(xHat))
		}
		t.ops.Combine(t.offset, 1, xHat, -1, t.At)
		t.Derivative.Apply(t.change, t.offset)
		t.move = move{lead: 1}
	}
	t.move.sigma, t.known = float32(sigma), false
	t.ascend.Run(len(t.p), t.move)
}

func (t *term) AddAdjoint(dst []float32) {
	t.checkUnknown("dst", dst)
	t.Derivative.AddAdjoint(dst, t.p)
}

func (t *term) Gain(d []float32) float64 {
	t.checkUnknown("the direction", d)
	t.Derivative.Apply(t.change, d)
	return t.space.squaredNorm(t.change)
}

func (t *term) Moved(length, theta float64) {
	t.move, t.known = move{length: float32(length), lead: float32(theta * length)}, true
}
