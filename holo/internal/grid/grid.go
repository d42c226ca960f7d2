// Package grid moves images between the padded grids of a coarse-to-fine fit,
// and filters small ones.
package grid

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// An Axis is one direction of a periodic grid. The frame comes first; the
// first half of the padding lies after it, and the second half before it.
type Axis struct {
	Frame, Padded int
	// Bin is the width of a pixel, in those of the detector.
	Bin int
}

// Position returns the signed place of index i, counted from the frame's start.
func (a Axis) Position(i int) int {
	if i >= (a.Frame+a.Padded+1)/2 {
		return i - a.Padded
	}
	return i
}

// index undoes Position, and stops at the middle of the padding.
func (a Axis) index(position int) int {
	end := (a.Frame + a.Padded + 1) / 2
	return (min(max(position, end-a.Padded), end-1) + a.Padded) % a.Padded
}

// Nearest returns the pixel of the frame that is closest to index i.
func (a Axis) Nearest(i int) int { return min(max(a.Position(i), 0), a.Frame-1) }

// Depth returns how many pixels index i lies outside the frame.
func (a Axis) Depth(i int) float64 { return math.Abs(float64(a.Position(i) - a.Nearest(i))) }

// A Grid is a frame with its padding.
type Grid struct{ Down, Across Axis }

// Len returns the number of pixels.
func (g Grid) Len() int { return g.Down.Padded * g.Across.Padded }

// Bare returns the frame without its padding.
func (g Grid) Bare() Grid {
	g.Down.Padded, g.Across.Padded = g.Down.Frame, g.Across.Frame
	return g
}

// Crop cuts the frame out of an image.
func (g Grid) Crop(image []float32) data.Frame {
	frame := data.NewFrame(g.Down.Frame, g.Across.Frame)
	for row := range frame.Rows {
		copy(frame.Row(row), image[row*g.Across.Padded:])
	}
	return frame
}

// A tap is one source of an output pixel.
type tap struct {
	index  int
	weight float32
}

// A stencil holds width taps for each output pixel.
type stencil struct {
	width int
	taps  []tap
}

func (s stencil) of(i int) []tap { return s.taps[i*s.width:][:s.width] }

// between averages where to is coarser than from, and else interpolates with
// Catmull and Rom's cubic, which keeps the curvature smooth.
func between(to, from Axis) stencil {
	if to.Bin >= from.Bin {
		s := stencil{width: to.Bin / from.Bin}
		for i := range to.Padded {
			for j := range s.width {
				s.taps = append(s.taps, tap{from.index(to.Position(i)*s.width + j), 1 / float32(s.width)})
			}
		}
		return s
	}
	s := stencil{width: 4}
	for i := range to.Padded {
		place := (float64(to.Position(i))+0.5)*float64(to.Bin)/float64(from.Bin) - 0.5
		first := math.Floor(place)
		t := float32(place - first)
		for j, weight := range [...]float32{-t * (1 - t) * (1 - t), 2 + t*t*(3*t-5), t * (1 + t*(4-3*t)), -t * t * (1 - t)} {
			s.taps = append(s.taps, tap{from.index(int(first) - 1 + j), weight / 2})
		}
	}
	return s
}

// Resample sets dst, on the grid to, to src, on the grid from. Where to reaches
// farther, the last pixels of from go on. One Bin must be a multiple of the other.
func Resample(dst []float32, to Grid, src []float32, from Grid, threads int) {
	apply(dst, src, from.Across.Padded, between(to.Down, from.Down), between(to.Across, from.Across), threads)
}

// apply does the scalar pass along rows where they are fewer.
func apply(dst, src []float32, srcCols int, down, across stencil, threads int) {
	rows, cols, srcRows := len(down.taps)/down.width, len(across.taps)/across.width, len(src)/srcCols
	if srcRows < rows {
		wide := kernel.Alloc(srcRows * cols)
		alongRows(wide, src, srcCols, across, threads)
		alongColumns(dst, wide, cols, down, threads)
		return
	}
	short := kernel.Alloc(rows * srcCols)
	alongColumns(short, src, srcCols, down, threads)
	alongRows(dst, short, srcCols, across, threads)
}

func alongRows(dst, src []float32, srcCols int, s stencil, threads int) {
	cols := len(s.taps) / s.width
	parallel.For(parallel.Threads(threads), len(src)/srcCols, func(_, row int) {
		in, out := src[row*srcCols:][:srcCols], dst[row*cols:][:cols]
		for i := range out {
			sum := float32(0)
			for _, t := range s.of(i) {
				sum += t.weight * in[t.index]
			}
			out[i] = sum
		}
	})
}

func alongColumns(dst, src []float32, cols int, s stencil, threads int) {
	parallel.For(parallel.Threads(threads), len(s.taps)/s.width, func(_, row int) {
		out := dst[row*cols:][:cols]
		clear(out)
		for _, t := range s.of(row) {
			kernel.Combine(out, out, src[t.index*cols:], 1, t.weight)
		}
	})
}
