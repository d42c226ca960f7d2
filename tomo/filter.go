package tomo

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A filter works on the modes of a volume. Each member transforms its slices across, and then a stretch of all slices along the rows.
type filter struct {
	grid
	modes *fft.Modes
	turn  transposer
	// across and along are the symbols of the negative second differences: at each mode of a slice, and of the rows.
	across, along []float32
}

func newFilter(g grid, s *store) *filter {
	f := &filter{grid: g, modes: fft.NewModes(g.rows, g.side, g.workers()), turn: g.newTransposer(g.rowsOf, g.divide(g.plane(), fft.Run), s)}
	difference := func(frequency float64) float64 { return 2 - 2*math.Cos(2*math.Pi*frequency) }
	f.across = g.atModes(func(y, x float64) float64 { return difference(y) + difference(x) })
	for row := range g.rows {
		f.along = append(f.along, float32(difference(g.alongFrequency(row))))
	}
	return f
}

// atModes samples a symmetric function of the frequencies of a slice, in cycles per voxel.
func (g grid) atModes(of func(y, x float64) float64) []float32 {
	plane, n := make([]float32, g.plane()), g.side
	for y := range n {
		for x := range y + 1 {
			value := float32(of(float64(y+1)/float64(2*n), float64(x+1)/float64(2*n)))
			plane[y*n+x], plane[x*n+y] = value, value
		}
	}
	return plane
}

func (g grid) alongFrequency(row int) float64 { return float64(row) / float64(2*g.rows) }

func (f *filter) eachPair(x []float32, visit func(worker, row int, pair []float32)) {
	own, size := f.ownRows(), 2*f.plane()
	parallel.For(f.threads, own.count()/2, func(worker, i int) { visit(worker, own.from+2*i, x[i*size:][:size]) })
}

// A sliceVisitor is handed a slice while it is in cache.
type sliceVisitor func(worker, row int, slice []float32)

func (f *filter) visitBoth(visit sliceVisitor, worker, row int, pair []float32) {
	if visit != nil {
		visit(worker, row, pair[:f.plane()])
		visit(worker, row+1, pair[f.plane():])
	}
}

func (f *filter) toColumns(x []float32, fill sliceVisitor) []float32 {
	f.eachPair(x, func(worker, row int, pair []float32) {
		f.visitBoth(fill, worker, row, pair)
		f.modes.ForwardSlices(worker, pair)
	})
	return f.turn.toStretches(x)
}

// inPlane counts the columns of a visitor from the start of the slices.
func (f *filter) inPlane(visit fft.ModeVisitor) fft.ModeVisitor {
	offset := f.turn.stretches(f.me).from
	return func(worker, row, first int, modes []float32) { visit(worker, row, offset+first, modes) }
}

// read visits this member's modes of x, and spoils x.
func (f *filter) read(x []float32, visit fft.ModeVisitor) {
	f.modes.ReadColumns(f.toColumns(x, nil), f.inPlane(visit))
}

// measure adds up a value of all modes of x, and spoils x.
func (f *filter) measure(x []float32, of func(worker, row, first int, modes []float32) float64) float64 {
	sums := make([]float64, (f.plane()+fft.Run-1)/fft.Run)
	f.read(x, func(worker, row, first int, modes []float32) { sums[first/fft.Run] += of(worker, row, first, modes) })
	f.pool(f.divide(len(sums), 1), func(c *codec, run int) { values(c, &sums[run]) })
	return floats.Sum(sums)
}

// apply has fill set each slice of x, weigh change the modes, and finish see each slice of the result.
func (f *filter) apply(x []float32, fill sliceVisitor, weigh fft.ModeVisitor, finish sliceVisitor) {
	f.modes.FilterColumns(f.toColumns(x, fill), f.inPlane(weigh))
	f.turn.toLines(x)
	f.eachPair(x, func(worker, row int, pair []float32) {
		f.modes.InverseSlices(worker, pair)
		f.visitBoth(finish, worker, row, pair)
	})
}
