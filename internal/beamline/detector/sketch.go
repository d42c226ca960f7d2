package detector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A lattice samples a frame in small boxes, which average the noise but not yet the fringes.
type lattice struct{ rows, cols, stride, box int }

// tileSide is in boxes. A tile has enough of them for a steady quantile.
const tileSide = 8

func newLattice(rows, cols int) lattice {
	const maxBox = 4
	stride := max(2, newCells(rows, cols, maxCells).side)
	return lattice{rows / stride, cols / stride, stride, min(stride, maxBox)}
}

// usable is false if the frame is too small to be judged.
func (l lattice) usable() bool {
	return l.rows >= 2 && l.cols >= 2 && l.rows*l.cols >= 2*tileSide*tileSide
}

// sketch returns the boxes' means, moved by so many pixels. A box with a bad pixel is NaN.
func (l lattice) sketch(frame data.Frame, down, right int) []float32 {
	means := make([]float32, l.rows*l.cols)
	for k := range means {
		top := min(max(k/l.cols*l.stride+down, 0), frame.Rows-l.box)
		left := min(max(k%l.cols*l.stride+right, 0), frame.Cols-l.box)
		for row := top; row < top+l.box; row++ {
			for _, x := range frame.Row(row)[left : left+l.box] {
				means[k] += x
			}
		}
		means[k] /= float32(l.box * l.box)
	}
	return means
}

// slopes returns what a small move down, and one to the right, add to a frame's sketch.
func (l lattice) slopes(frame data.Frame) [][]float32 {
	slopes := [][]float32{l.sketch(frame, l.box, 0), l.sketch(frame, 0, l.box)}
	for j, behind := range [][]float32{l.sketch(frame, -l.box, 0), l.sketch(frame, 0, -l.box)} {
		for k, x := range behind {
			slopes[j][k] -= x
		}
	}
	return slopes
}

// powers returns the tiles' powers in rising order. Each is the square of the
// upper quartile, which a hit does not move, scaled to the variance of Gaussian noise.
func (l lattice) powers(residual []float64) []float64 {
	const gaussianQuartile = 1.15
	down, across := max(l.rows/tileSide, 1), max(l.cols/tileSide, 1)
	var powers, sizes []float64
	for tile := range down * across {
		sizes = sizes[:0]
		i, j := tile/across, tile%across
		for row := i * l.rows / down; row < (i+1)*l.rows/down; row++ {
			for _, x := range residual[row*l.cols+j*l.cols/across : row*l.cols+(j+1)*l.cols/across] {
				sizes = append(sizes, math.Abs(x))
			}
		}
		x := stats.Rank(sizes, 3*len(sizes)/4) / gaussianQuartile
		powers = append(powers, x*x)
	}
	slices.Sort(powers)
	return powers
}

func (l lattice) worst(residual []float64) float64 { return slices.Max(l.powers(residual)) }

// quantile is that of some of the measured values of f(0) to f(n−1), or 0 if there are none.
func quantile(n int, share float64, f func(k int) float64) float64 {
	const enough = 1021
	var values []float64
	for _, k := range spread(n, enough) {
		if x := f(k); measured(float32(x)) {
			values = append(values, x)
		}
	}
	if len(values) == 0 {
		return 0
	}
	return stats.Rank(values, int(share*float64(len(values))))
}

// A span is a set of orthonormal patterns.
type span [][]float64

// with returns the span with one more pattern, which it takes over.
func (s span) with(pattern []float64) span {
	const roundoff = 1e-6
	before := floats.Norm(pattern, 2)
	s.remove(pattern)
	after := floats.Norm(pattern, 2)
	if !(after > roundoff*before) {
		return s
	}
	floats.Scale(1/after, pattern)
	return append(s, pattern)
}

// remove subtracts the part of v that lies in the span, and returns it.
func (s span) remove(v []float64) []float64 {
	part := make([]float64, len(v))
	for _, pattern := range s {
		floats.AddScaled(part, floats.Dot(pattern, v), pattern)
	}
	floats.Sub(v, part)
	return part
}
