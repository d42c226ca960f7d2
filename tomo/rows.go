package tomo

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// slabRows go through the projector together, and round differently in other company. So a member holds whole slabs.
const slabRows = fft.Element

func (g grid) rowsOf(member int) interval { return g.divide(g.rows, slabRows)(member) }
func (g grid) ownRows() interval          { return g.rowsOf(g.me) }
func (g grid) plane() int                 { return g.side * g.side }
func (g grid) ownVoxels() int             { return g.ownRows().count() * g.plane() }

// newVolume returns this member's rows of one. The solvers take no empty vector, so a member without rows has a stand-in.
func (g grid) newVolume(s *store) []float32 { return s.floats(max(g.ownVoxels(), 1)) }

// A stack returns the slice of a row.
type stack func(row int) []float32

// stack takes this member's rows of a volume.
func (g grid) stack(x []float32) stack {
	first, plane := g.ownRows().from, g.plane()
	return func(row int) []float32 { return x[(row-first)*plane:][:plane] }
}

func (g grid) line(slice []float32, y int) []float32 { return slice[y*g.side:][:g.side] }

// borrow returns copies of the rows that this member wants from the others, by their number. own need keep only its last slice.
func (g grid) borrow(own stack, wanted division) map[int][]float32 {
	copies := map[int][]float32{}
	g.trade(func(c *codec, to int) {
		for row := range wanted(to).within(g.ownRows()).all {
			arrays(c, own(row))
		}
	}, func(c *codec, from int) {
		for row := range wanted(g.me).within(g.rowsOf(from)).all {
			copies[row] = kernel.Alloc(g.plane())
			arrays(c, copies[row])
		}
	})
	return copies
}

// around names the rows of a member, and the next on either side.
func (g grid) around(member int) interval {
	if own := g.rowsOf(member); own.count() > 0 {
		return interval{own.from - 1, own.to + 1}
	}
	return interval{}
}

// extended adds the wanted rows to this member's of a volume. Beyond its first and its last, those repeat.
func (g grid) extended(x []float32, wanted division) stack {
	own := g.stack(x)
	copies := g.borrow(own, wanted)
	return func(row int) []float32 {
		if row = g.clamp(row); copies[row] != nil {
			return copies[row]
		}
		return own(row)
	}
}

func (g grid) clamp(row int) int { return min(max(row, 0), g.rows-1) }

func (g grid) eachRow(visit func(worker, row int)) {
	own := g.ownRows()
	parallel.For(g.threads, own.count(), func(worker, i int) { visit(worker, own.from+i) })
}

// sum adds up a value of each line of voxels, over all members.
func (g grid) sum(of func(worker, row, y int) float64) float64 {
	sums := make([]float64, g.rows)
	g.eachRow(func(worker, row int) {
		sum := 0.0
		for y := range g.side {
			sum += of(worker, row, y)
		}
		sums[row] = sum
	})
	g.pool(g.rowsOf, func(c *codec, row int) { values(c, &sums[row]) })
	return floats.Sum(sums)
}

func (g grid) dot(a, b []float32) float64 {
	first, second := g.stack(a), g.stack(b)
	return g.sum(func(_, row, y int) float64 { return kernel.Dot(g.line(first(row), y), g.line(second(row), y)) })
}

// typical returns Σx²/Σ|x|, the density of a specimen however little of the volume it fills.
func (g grid) typical(x []float32) float64 {
	slices := g.stack(x)
	sum := g.sum(func(_, row, y int) float64 { return kernel.SumAbs(g.line(slices(row), y)) })
	if sum == 0 {
		return 0
	}
	return g.dot(x, x) / sum
}
