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

// A rowBody handles one row of x. shifted is a row of scratch.
type rowBody func(x, shifted []float32, row int) float64

func (t *Torus) rowLoop(body rowBody) *parallel.Loop[[]float32] {
	const rowsPerItem = 16
	scratch := kernel.Alloc(t.rows / rowsPerItem * t.cols)
	return parallel.NewLoop(t.threads, rowsPerItem, func(x *[]float32, lo, hi int) float64 {
		sum, shifted := 0.0, scratch[lo/rowsPerItem*t.cols:][:t.cols]
		for row := lo; row < hi; row++ {
			sum += body(*x, shifted, row)
		}
		return sum
	})
}

func (v *Variation) row(x []float32, row int) []float32 {
	return x[(row+v.rows)%v.rows*v.cols:][:v.cols]
}

// rotated fills dst with row, starting at its given column.
func rotated(dst, row []float32, start int) []float32 {
	copy(dst[copy(dst, row[start:]):], row)
	return dst
}

func (v *Variation) ascendRow(x, shifted []float32, row int) float64 {
	here := v.row(x, row)
	kernel.GradientAscend(v.row(v.gx, row), v.row(v.gy, row), here, rotated(shifted, here, 1), v.row(x, row+1), v.sigma, float32(v.Alpha))
	return 0
}

func (v *Variation) adjointRow(dst, shifted []float32, row int) float64 {
	gx := v.row(v.gx, row)
	kernel.GradientAdjoint(v.row(dst, row), rotated(shifted, gx, v.cols-1), gx, v.row(v.gy, row-1), v.row(v.gy, row))
	return 0
}

func (v *Variation) sumRow(sum func(x, right, below []float32) float64) rowBody {
	return func(x, shifted []float32, row int) float64 {
		here := v.row(x, row)
		return sum(here, rotated(shifted, here, 1), v.row(x, row+1))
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
