package sobolev

import (
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
)

// Variation is the term Alpha·Σ|∇x|, with periodic forward differences: the
// limit r → 1 of the gradient form of the H^{1,r} norm. It implements
// cpbs.WatchedTerm.
type Variation struct {
	// Alpha must be positive.
	Alpha float64

	rows, cols                        int
	weight                            float64
	gx, gy                            []float32
	sigma                             float32
	ascend, adjoint, lengths, squares *parallel.Loop[[]float32]
}

// Variation returns the term on gradients with the norm weight·Σ|∇x|², so that
// weight multiplies its dual step.
func (t *Torus) Variation(weight float64) *Variation {
	v := &Variation{rows: t.rows, cols: t.cols, weight: weight, gx: kernel.Alloc(t.rows * t.cols), gy: kernel.Alloc(t.rows * t.cols)}
	v.ascend = t.rowLoop(v.ascendRow)
	v.adjoint = t.rowLoop(v.adjointRow)
	v.lengths = t.rowLoop(v.sumRow(kernel.GradientLengths))
	v.squares = t.rowLoop(v.sumRow(kernel.GradientSquares))
	return v
}

// A rowBody handles one row of x. edge is a vector of scratch.
type rowBody func(x, edge []float32, row int) float64

func (t *Torus) rowLoop(body rowBody) *parallel.Loop[[]float32] {
	const rowsPerItem = 16
	scratch := kernel.Alloc(t.rows / rowsPerItem * kernel.Lanes)
	return parallel.NewLoop(t.threads, rowsPerItem, func(x *[]float32, lo, hi int) float64 {
		sum, edge := 0.0, scratch[lo/rowsPerItem*kernel.Lanes:][:kernel.Lanes]
		for row := lo; row < hi; row++ {
			sum += body(*x, edge, row)
		}
		return sum
	})
}

func (v *Variation) row(x []float32, row int) []float32 {
	return x[(row+v.rows)%v.rows*v.cols:][:v.cols]
}

// straddle fills edge with the end of a row and then its first count values.
// Only that one vector of a row wraps round; the rest is used where it lies.
func straddle(edge, row []float32, count int) []float32 {
	copy(edge[copy(edge, row[len(row)-(len(edge)-count):]):], row)
	return edge
}

func (v *Variation) ascendRow(x, edge []float32, row int) float64 {
	gx, gy, here, below, last := v.row(v.gx, row), v.row(v.gy, row), v.row(x, row), v.row(x, row+1), v.cols-len(edge)
	kernel.GradientAscend(gx[:last], gy, here, here[1:], below, v.sigma, float32(v.Alpha))
	kernel.GradientAscend(gx[last:], gy[last:], here[last:], straddle(edge, here, 1), below[last:], v.sigma, float32(v.Alpha))
	return 0
}

func (v *Variation) adjointRow(x, edge []float32, row int) float64 {
	dst, gx, above, gy, n := v.row(x, row), v.row(v.gx, row), v.row(v.gy, row-1), v.row(v.gy, row), len(edge)
	kernel.GradientAdjoint(dst[:n], straddle(edge, gx, n-1), gx, above, gy)
	kernel.GradientAdjoint(dst[n:], gx[n-1:], gx[n:], above[n:], gy[n:])
	return 0
}

func (v *Variation) sumRow(sum func(x, right, below []float32) float64) rowBody {
	return func(x, edge []float32, row int) float64 {
		here, below, last := v.row(x, row), v.row(x, row+1), v.cols-len(edge)
		return sum(here[:last], here[1:], below) + sum(here[last:], straddle(edge, here, 1), below[last:])
	}
}

// Value returns Σ|∇x|.
func (v *Variation) Value(x []float32) float64 { return v.lengths.Run(v.rows, x) }

// Ascend implements cpbs.Term.
func (v *Variation) Ascend(xHat []float32, sigma float64) {
	v.sigma = float32(sigma * v.weight)
	v.ascend.Run(v.rows, xHat)
}

// AddAdjoint implements cpbs.Term.
func (v *Variation) AddAdjoint(dst []float32) { v.adjoint.Run(v.rows, dst) }

// Gain implements cpbs.WatchedTerm.
func (v *Variation) Gain(d []float32) float64 { return v.weight * v.squares.Run(v.rows, d) }

// Moved implements cpbs.WatchedTerm. Taking ∇x̂ afresh is cheaper than following it.
func (v *Variation) Moved(_, _ float64) {}
