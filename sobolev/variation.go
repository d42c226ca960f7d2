package sobolev

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// Variation is the term Alpha·Σ|∇x|, with periodic forward differences: the
// limit r → 1 of the gradient form of the H^{1,r} norm. It implements
// cpbs.WatchedTerm.
type Variation struct {
	// Alpha must be positive.
	Alpha float64

	differences
	gx, gy  []float32
	squares *parallel.Loop[[]float32]
}

// Variation returns the term on gradients with the norm weight·Σ|∇x|², so that
// weight multiplies its dual step.
func (t *Torus) Variation(weight float64) *Variation {
	t.checkMade()
	v := &Variation{gx: kernel.Alloc(t.rows * t.cols), gy: kernel.Alloc(t.rows * t.cols)}
	v.init(t, weight, v.ascendRow, v.adjointRow, v.lengthsRow)
	v.squares = t.rowLoop(func(x, scratch []float32, row int) float64 {
		return v.lengthsRow(scratch[:t.cols], x, scratch[t.cols:], row)
	})
	return v
}

func (v *Variation) ascendRow(x, scratch []float32, row int) float64 {
	t, share, last := v.torus, v.shares(row), v.torus.cols-kernel.Lanes
	gx, gy, here, below := t.row(v.gx, row), t.row(v.gy, row), t.row(x, row), t.row(x, row+1)
	kernel.GradientAscend(gx[:last], gy, here, here[1:], below, v.down, share, v.across[row], v.sigma, v.scale)
	kernel.GradientAscend(gx[last:], gy[last:], here[last:], kernel.Straddle(scratch, here, 1), below[last:], v.down[last:], share[last:], v.across[row], v.sigma, v.scale)
	return 0
}

func (v *Variation) adjointRow(x, scratch []float32, row int) float64 {
	const n = kernel.Lanes
	t := v.torus
	dst, gx, above, gy := t.row(x, row), t.row(v.gx, row), t.row(v.gy, row-1), t.row(v.gy, row)
	kernel.GradientAdjoint(dst[:n], kernel.Straddle(scratch, gx, n-1), gx, above, gy, v.down, v.across[row])
	kernel.GradientAdjoint(dst[n:], gx[n-1:], gx[n:], above[n:], gy[n:], v.down[n:], v.across[row])
	return 0
}

func (v *Variation) lengthsRow(dst, x, scratch []float32, row int) float64 {
	here, below, last := v.torus.row(x, row), v.torus.row(x, row+1), v.torus.cols-kernel.Lanes
	return kernel.GradientLengths(dst[:last], here, here[1:], below, v.down, v.across[row]) +
		kernel.GradientLengths(dst[last:], here[last:], kernel.Straddle(scratch, here, 1), below[last:], v.down[last:], v.across[row])
}

// Value returns Σ|∇x|.
func (v *Variation) Value(x []float32) float64 { return v.run(v.value, x) }

// Ascend implements cpbs.Term.
func (v *Variation) Ascend(xHat []float32, sigma float64) { v.step(xHat, sigma, v.Alpha) }

// AddAdjoint implements cpbs.Term.
func (v *Variation) AddAdjoint(dst []float32) { v.run(v.adjoint, dst) }

// Gain implements cpbs.WatchedTerm.
func (v *Variation) Gain(d []float32) float64 { return v.weight * v.run(v.squares, d) }

// Moved implements cpbs.WatchedTerm. Taking ∇x̂ afresh is cheaper than following it.
func (v *Variation) Moved(_, _ float64) {}
