package fft

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// Real filters real row-major images with real, even symbols, at half the cost
// of a complex convolution: two bands of rows share one complex transform,
// and only the frequencies from 0 up go down the columns.
type Real struct {
	threads, filtered int
	across, down      *line
	between           columns
	// plus and minus locate frequencies ±j in a transformed strip.
	plus, minus          []int32
	packed, upper, lower [][]float32

	dst, src                  []float32
	symbol                    Symbol
	rowsThere, cols, rowsBack parallel.Task
}

// NewReal plans for a grid whose sides come from Size.
func NewReal(rows, cols, threads int) *Real {
	threads = parallel.Threads(threads)
	half := cols/2 + 1
	r := &Real{
		threads: threads, across: newLine(cols), down: newLine(rows),
		between: newColumns(rows, Strips(half)),
		plus:    make([]int32, half), minus: make([]int32, half),
		packed: scratchStrips(threads, cols),
		upper:  scratchStrips(threads, Strips(half)*Lanes),
		lower:  scratchStrips(threads, Strips(half)*Lanes),
	}
	for position, k := range r.across.frequency {
		if j := (k + cols) % cols; j < half {
			r.plus[j] = int32(position * Element)
		}
		if j := (cols - k) % cols; j < half {
			r.minus[j] = int32(position * Element)
		}
	}
	r.rowsThere, r.cols, r.rowsBack = r.forwardBands, r.filterColumn, r.inverseBands
	return r
}

// Symbol is a Fourier multiplier, ready for one Real.
type Symbol []float32

// NewSymbol samples a multiplier that is even in each of its two integer
// frequencies. It calls symbol from several goroutines, never with a negative one.
func (r *Real) NewSymbol(symbol func(down, across int) float64) Symbol {
	rows, cols := r.down.n, r.across.n
	s := Symbol(kernel.Alloc(r.between.count * rows * Lanes))
	scale := 0.5 / float64(rows*cols)
	positions := make([]int, rows)
	for position, k := range r.down.frequency {
		positions[(k+rows)%rows] = position
	}
	parallel.For(r.threads, r.between.count, func(_, index int) {
		strip := s[index*rows*Lanes:]
		for k := range rows/2 + 1 {
			factors := strip[positions[k]*Lanes:][:Lanes]
			for lane := range min(Lanes, len(r.plus)-index*Lanes) {
				factors[lane] = float32(scale * symbol(k, index*Lanes+lane))
			}
			copy(strip[positions[(rows-k)%rows]*Lanes:], factors)
		}
	})
	return s
}

// Filter sets dst to src with its spectrum multiplied by symbol. They may be the same slice.
func (r *Real) Filter(dst, src []float32, symbol Symbol) {
	r.dst, r.src, r.symbol = dst, src, symbol
	r.filtered++
	pairs := (r.down.n/Lanes + 1) / 2
	parallel.For(r.threads, pairs, r.rowsThere)
	parallel.For(r.threads, r.between.count, r.cols)
	parallel.For(r.threads, pairs, r.rowsBack)
}

// bands returns the two bands of a pair. An odd band out is paired with itself.
func (r *Real) bands(pair int) [2]int {
	return [2]int{2 * pair, min(2*pair+1, r.down.n/Lanes-1)}
}

func (r *Real) forwardBands(worker, pair int) {
	strip, bands, cols := r.packed[worker], r.bands(pair), r.across.n
	for part, band := range bands {
		GatherPart(strip, part, r.src, cols, band)
	}
	r.across.transform(strip, forward, nil)
	kernel.Untangle(r.upper[worker], r.lower[worker], strip, r.plus, r.minus, len(r.plus))
	r.between.put(bands[0], r.upper[worker])
	r.between.put(bands[1], r.lower[worker])
}

func (r *Real) filterColumn(_, index int) {
	r.down.transform(r.between.strip(index), filter, r.symbol[index*r.down.n*Lanes:])
}

func (r *Real) inverseBands(worker, pair int) {
	strip, bands, cols := r.packed[worker], r.bands(pair), r.across.n
	r.between.get(bands[0], r.upper[worker])
	r.between.get(bands[1], r.lower[worker])
	kernel.Tangle(r.upper[worker], r.lower[worker], strip, r.plus, r.minus, len(r.plus))
	r.across.transform(strip, inverse, nil)
	for part, band := range bands {
		kernel.Transpose(bandTiles(r.dst, cols, band), partTiles(strip, part), cols/Lanes)
	}
}

// Transforms returns the work done so far, in complex 2-D FFTs.
func (r *Real) Transforms() int { return r.filtered }
