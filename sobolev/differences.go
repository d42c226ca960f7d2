package sobolev

import (
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// differences is what Variation and Curvature share: a weighted sum over the
// pixels of the length of some differences.
type differences struct {
	torus  *Torus
	weight float64
	// across has a factor for each row on the differences along it, and down one for each column.
	across, down []float32
	// share multiplies the term at each pixel. It is one row of ones until Adapt.
	share                         []float32
	sigma, scale                  float32
	ascend, adjoint, value, sizes *parallel.Loop[[]float32]
}

// A rowBody handles one row of x.
type rowBody func(x, scratch []float32, row int) float64

// A rowLengths sets dst to the lengths in one row of x, and returns the sum of their squares.
type rowLengths func(dst, x, scratch []float32, row int) float64

func (d *differences) init(t *Torus, weight float64, ascend, adjoint rowBody, lengths rowLengths) {
	checkPositive("the weight", weight)
	one := []float32{1}
	d.torus, d.weight = t, weight
	d.across, d.down, d.share = slices.Repeat(one, t.rows), slices.Repeat(one, t.cols), slices.Repeat(one, t.cols)
	d.ascend, d.adjoint = t.rowLoop(ascend), t.rowLoop(adjoint)
	d.sizes = t.rowLoop(func(x, scratch []float32, row int) float64 { return lengths(d.shares(row), x, scratch, row) })
	d.value = t.rowLoop(func(x, scratch []float32, row int) float64 {
		lengths(scratch[:t.cols], x, scratch[t.cols:], row)
		return kernel.Dot(scratch[:t.cols], d.shares(row))
	})
}

// margin is room beside a row for the value that wraps round, and keeps rows aligned.
const margin = kernel.Lanes

// rowsPerBand divides the side of every torus.
const rowsPerBand = 16

// scratchAt returns three rows, each with two margins, for the band that starts at a row.
func (t *Torus) scratchAt(row int) []float32 {
	size := len(*t.scratch) / (t.rows / rowsPerBand)
	return (*t.scratch)[row/rowsPerBand*size:][:size]
}

func (t *Torus) rowLoop(body rowBody) *parallel.Loop[[]float32] {
	if t.scratch == nil {
		t.scratch = new(kernel.Alloc(t.rows / rowsPerBand * 3 * (t.cols + 2*margin)))
	}
	return parallel.NewLoop(t.threads, rowsPerBand, func(x *[]float32, lo, hi int) float64 {
		sum, scratch := 0.0, t.scratchAt(lo)
		for row := lo; row < hi; row++ {
			sum += body(*x, scratch, row)
		}
		return sum
	})
}

func (t *Torus) row(x []float32, row int) []float32 {
	return x[t.wrapped(row)*t.cols:][:t.cols]
}

// wrapped takes a row from −1 to the number of rows. It spares a division, which a short row would notice.
func (t *Torus) wrapped(row int) int {
	switch row {
	case -1:
		return t.rows - 1
	case t.rows:
		return 0
	}
	return row
}

func (d *differences) shares(row int) []float32 {
	if len(d.share) == d.torus.cols {
		return d.share
	}
	return d.torus.row(d.share, row)
}

func (d *differences) setStep(sigma, alpha float64) {
	checkPositive("Alpha", alpha)
	d.sigma, d.scale = float32(sigma*d.weight), float32(alpha)
}

func (d *differences) step(xHat []float32, sigma, alpha float64) {
	d.checkMade()
	d.setStep(sigma, alpha)
	d.run(d.ascend, xHat)
}

func (d *differences) run(loop *parallel.Loop[[]float32], x []float32) float64 {
	d.checkMade()
	d.torus.checkImages(x)
	return loop.Run(d.torus.rows, x)
}

// Factors has one number from 0 to 1 for each row of a grid, and one for each column.
type Factors struct{ Rows, Cols []float32 }

// Slacken multiplies the differences along each row by that row's factor, and
// those along each column by that column's.
func (d *differences) Slacken(f Factors) {
	d.checkFactors(f)
	copy(d.across, f.Rows)
	copy(d.down, f.Cols)
}

// Adapt weighs each pixel by its two factors, which must be positive, and by
// knee/(knee + s), where s is the smoothed length of the differences of x.
// Repeated, this turns the term into a logarithm of the local roughness, which
// flattens what is nearly flat and leaves edges and textures their height.
func (d *differences) Adapt(x []float32, smooth *Multiplier, knee float64, f Factors) {
	d.checkFactors(f)
	d.torus.checkImages(x)
	smooth.checkMade()
	d.torus.checkSameGrid("the multiplier", smooth.torus)
	checkPositive("the knee", knee)
	if len(d.share) < len(x) {
		d.share = kernel.Alloc(len(x))
	}
	d.sizes.Run(d.torus.rows, x)
	smooth.Apply(d.share, d.share)
	parallel.For(parallel.Threads(d.torus.threads), d.torus.rows, func(_, row int) {
		kernel.Yield(d.shares(row), d.shares(row), f.Cols, f.Rows[row], float32(knee))
	})
}
