package tomo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// variation is the term α·Σ share·|∇x| of CP-BS. Beyond the volume's sides lies air, which anchors its zero.
type variation struct {
	grid
	threads           int
	alpha             float64
	gx, gy, gz, share []float32
	// zeros is a line of air, and each worker has a line of scratch.
	zeros []float32
	lines [][]float32
	sums  []float64
}

func newVariation(g grid, s *store, threads int) *variation {
	n := g.voxels()
	v := &variation{
		grid: g, threads: threads, gx: s.floats(n), gy: s.floats(n), gz: s.floats(n), share: s.floats(n),
		zeros: kernel.Alloc(g.side), sums: make([]float64, g.rows),
	}
	for range threads {
		v.lines = append(v.lines, kernel.Alloc(g.side))
	}
	return v
}

// eachLine visits the lines of a volume, each with its three neighbours, and adds up what that returns.
func (v *variation) eachLine(x []float32, visit func(at int, here, right, below, behind []float32) float64) float64 {
	n, plane := v.side, v.side*v.side
	parallel.For(v.threads, v.rows, func(worker, row int) {
		right := v.lines[worker]
		v.sums[row] = 0
		for y := range n {
			at, below := row*plane+y*n, v.zeros
			right[copy(right, x[at+1:at+n])] = 0
			if y < n-1 {
				below = x[at+n:]
			}
			v.sums[row] += visit(at, x[at:at+n], right, below, x[at+plane*min(1, v.rows-1-row):])
		}
	})
	return floats.Sum(v.sums)
}

func (v *variation) value(x []float32) float64 {
	return v.eachLine(x, func(at int, here, right, below, behind []float32) float64 {
		return kernel.SlopeSum(here, right, below, behind, v.share[at:])
	})
}

// yield weakens the term where a smoothed volume has slopes above the knee, and lets go of those above edge. It would otherwise shrink the specimen.
func (v *variation) yield(smooth []float32, knee, edge float64) {
	v.eachLine(smooth, func(at int, here, right, below, behind []float32) float64 {
		kernel.SlopeYield(v.share[at:at+v.side], here, right, below, behind, float32(knee), float32(edge))
		return 0
	})
}

func (v *variation) Ascend(xHat []float32, sigma float64) {
	v.eachLine(xHat, func(at int, here, right, below, behind []float32) float64 {
		kernel.SlopeAscend(v.gx[at:at+v.side], v.gy[at:], v.gz[at:], here, right, below, behind, v.share[at:], float32(sigma), float32(v.alpha))
		return 0
	})
}

func (v *variation) AddAdjoint(dst []float32) {
	n, plane := v.side, v.side*v.side
	parallel.For(v.threads, v.rows, func(worker, row int) {
		left := v.lines[worker]
		for y := range n {
			at, above, before := row*plane+y*n, v.zeros, v.zeros
			left[0] = 0
			copy(left[1:], v.gx[at:])
			if y > 0 {
				above = v.gy[at-n:]
			}
			if row > 0 {
				before = v.gz[at-plane:]
			}
			kernel.SlopeAdjoint(dst[at:at+n], left, v.gx[at:], above, v.gy[at:], before, v.gz[at:])
		}
	})
}
