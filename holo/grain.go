package holo

import (
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A grain is the axis along which a specimen leaves the frame, as grid.Grain finds it.
type grain struct {
	along      grid.Direction
	uniformity float64
	// weight is that of the slope along it beyond the frame, relative to the slope's own.
	weight float64
}

// grainInside is the share of the term that acts within the frame, on a perfect column.
const grainInside = 0.06

// A grainTerm is α·Σ share·|∂x|, with the derivative along the axis. It
// continues a column, at whatever angle that leaves the frame.
type grainTerm struct {
	// weight is that of the term's space, and so multiplies its dual step.
	weight, alpha       float64
	down, across, sigma float32
	cols                int
	z                   []float32
	ascend, adjoint     *parallel.Loop[[]float32]
}

func newGrainTerm(g grid.Grid, axis grain, weight float64, threads int) *grainTerm {
	const rowsPerItem = 16
	t := &grainTerm{weight: weight, down: float32(axis.along.Down), across: float32(axis.along.Across), cols: g.Across.Padded, z: kernel.Alloc(g.Len())}
	shares, scratch := grainShares(g, float32(grainInside*axis.uniformity*axis.uniformity)), kernel.Alloc(g.Down.Padded/rowsPerItem*kernel.Lanes)
	t.ascend = parallel.NewLoop(threads, rowsPerItem, func(x *[]float32, lo, hi int) float64 {
		for row := lo; row < hi; row++ {
			t.ascendRow(*x, shares[row], scratch[lo/rowsPerItem*kernel.Lanes:], row)
		}
		return 0
	})
	t.adjoint = parallel.NewLoop(threads, rowsPerItem, func(dst *[]float32, lo, hi int) float64 {
		for row := lo; row < hi; row++ {
			t.adjointRow(*dst, scratch[lo/rowsPerItem*kernel.Lanes:], row)
		}
		return 0
	})
	return t
}

// grainShares returns the rows of an image that is inside within the frame, 1
// in the padding, and 0 in the seam. Rows that are alike share their memory.
func grainShares(g grid.Grid, inside float32) [][]float32 {
	zone := func(a grid.Axis, i int) int {
		switch depth := a.Depth(i) / float64(a.Padded-a.Frame); {
		case depth == 0:
			return 0
		case depth < seamEnd:
			return 1
		}
		return 2
	}
	var lines [3][]float32
	for i := range lines {
		for col := range g.Across.Padded {
			lines[i] = append(lines[i], [...]float32{inside, 1, 0}[max(i, zone(g.Across, col))])
		}
	}
	rows := make([][]float32, g.Down.Padded)
	for row := range rows {
		rows[row] = lines[zone(g.Down, row)]
	}
	return rows
}

func (t *grainTerm) row(x []float32, row int) []float32 {
	return x[(row*t.cols+len(x))%len(x):][:t.cols]
}

func (t *grainTerm) ascendRow(x, share, scratch []float32, row int) {
	z, here, below, last := t.row(t.z, row), t.row(x, row), t.row(x, row+1), t.cols-kernel.Lanes
	across, down := t.sigma*t.across, t.sigma*t.down
	kernel.AxisAscend(z[:last], here, here[1:], below, share, across, down, float32(t.alpha))
	kernel.AxisAscend(z[last:], here[last:], kernel.Straddle(scratch, here, 1), below[last:], share[last:], across, down, float32(t.alpha))
}

func (t *grainTerm) adjointRow(dst, scratch []float32, row int) {
	const n = kernel.Lanes
	sum, here, above := t.row(dst, row), t.row(t.z, row), t.row(t.z, row-1)
	kernel.AxisAdjoint(sum[:n], here, kernel.Straddle(scratch, here, n-1), above, t.across, t.down)
	kernel.AxisAdjoint(sum[n:], here[n:], here[n-1:], above[n:], t.across, t.down)
}

func (t *grainTerm) rows() int { return len(t.z) / t.cols }

func (t *grainTerm) Ascend(xHat []float32, sigma float64) {
	t.sigma = float32(sigma * t.weight)
	t.ascend.Run(t.rows(), xHat)
}

func (t *grainTerm) AddAdjoint(dst []float32) { t.adjoint.Run(t.rows(), dst) }
