package holo

import (
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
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
	shares, scratch := grainShares(g, float32(grainInside*axis.uniformity*axis.uniformity)), kernel.Alloc(g.Len()/rowsPerItem)
	t.ascend = parallel.NewLoop(threads, rowsPerItem, func(x *[]float32, lo, hi int) float64 {
		line := t.row(scratch, lo/rowsPerItem)
		for row := lo; row < hi; row++ {
			kernel.BoundsAscend(t.row(t.z, row), t.derivative(line, *x, row), shares[row], t.sigma, float32(t.alpha), -unbounded, unbounded)
		}
		return 0
	})
	t.adjoint = parallel.NewLoop(threads, rowsPerItem, func(dst *[]float32, lo, hi int) float64 {
		for row := lo; row < hi; row++ {
			t.adjointRow(*dst, row)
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

// derivative sets line to one row of it, and returns that.
func (t *grainTerm) derivative(line, x []float32, row int) []float32 {
	here, last := t.row(x, row), t.cols-1
	kernel.Combine(line, t.row(x, row+1), here, t.down, -t.down-t.across)
	kernel.Combine(line[:last], line, here[1:], 1, t.across)
	line[last] += t.across * here[0]
	return line
}

func (t *grainTerm) adjointRow(dst []float32, row int) {
	sum, here := t.row(dst, row), t.row(t.z, row)
	kernel.Combine(sum, sum, here, 1, -t.down-t.across)
	kernel.Combine(sum, sum, t.row(t.z, row-1), 1, t.down)
	kernel.Combine(sum[1:], sum[1:], here, 1, t.across)
	sum[0] += t.across * here[t.cols-1]
}

func (t *grainTerm) rows() int { return len(t.z) / t.cols }

func (t *grainTerm) Ascend(xHat []float32, sigma float64) {
	t.sigma = float32(sigma * t.weight)
	t.ascend.Run(t.rows(), xHat)
}

func (t *grainTerm) AddAdjoint(dst []float32) { t.adjoint.Run(t.rows(), dst) }
