package align

import (
	"image"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// A placement says where the pixels of the first hologram lie in another.
type placement struct {
	// scale is the width of a pixel of the first in pixels of the other.
	scale        float64
	down, across float64
}

// lobes makes the Lanczos kernel pass fringes of 0.4 cycles per pixel within 2%.
const lobes = 8

// taps is the share of a run of source pixels in one resampled pixel.
type taps struct {
	first   int
	weights []float32
	// low and high bound the pixels that must be measured. They are outside the
	// frame where it does not cover the resampled pixel.
	low, high int
}

// axisTaps resamples a side of n pixels at the targets from up to end.
func axisTaps(n, from, end int, scale, shift float64) []taps {
	const slack = 0.2 // of a pixel, by which an unmeasured one may overlap
	centre, width := float64(n-1)/2, max(scale, 1)
	all := make([]taps, 0, end-from)
	for target := from; target < end; target++ {
		at := centre + (float64(target)-centre+shift)*scale
		reach := (width+1)/2 - slack
		t := taps{low: int(math.Ceil(at - reach)), high: int(math.Floor(at + reach))}
		if t.low >= 0 && t.high < n {
			t.first, t.weights = lanczos(n, at, width)
		}
		all = append(all, t)
	}
	return all
}

// lanczos returns weights of sum 1 around a position, with the edges repeated.
func lanczos(n int, at, width float64) (first int, weights []float32) {
	from, to := int(math.Ceil(at-lobes*width)), int(math.Floor(at+lobes*width))
	first, last := max(from, 0), min(to, n-1)
	weights = make([]float32, last-first+1)
	var sum float32
	for i := from; i <= to; i++ {
		w := float32(1)
		if x := math.Pi * (float64(i) - at) / width; x != 0 {
			w = float32(lobes * math.Sin(x) * math.Sin(x/lobes) / (x * x))
		}
		weights[min(max(i, first), last)-first] += w
		sum += w
	}
	for i := range weights {
		weights[i] /= sum
	}
	return first, weights
}

// resample returns a window of the first hologram's grid. A pixel is NaN if it
// overlaps one that is, or lies outside the frame.
func (p placement) resample(frame data.Frame, window image.Rectangle, threads int) data.Frame {
	down := axisTaps(frame.Rows, window.Min.Y, window.Max.Y, p.scale, p.down)
	across := axisTaps(frame.Cols, window.Min.X, window.Max.X, p.scale, p.across)
	filled, out := fillGaps(frame), data.NewFrame(len(down), len(across))
	parallel.For(parallel.Threads(threads), out.Rows, func(_, row int) {
		line := make([]float32, frame.Cols)
		for i, w := range down[row].weights {
			for col, x := range filled.Row(down[row].first + i) {
				line[col] += w * x
			}
		}
		for col, t := range across {
			var sum float32
			for i, w := range t.weights {
				sum += w * line[t.first+i]
			}
			if !measured(frame, down[row], t) {
				sum = float32(math.NaN())
			}
			out.Pix[row*out.Cols+col] = sum
		}
	})
	return out
}

func measured(frame data.Frame, down, across taps) bool {
	if down.weights == nil || across.weights == nil {
		return false
	}
	for row := down.low; row <= down.high; row++ {
		for _, x := range frame.Row(row)[across.low : across.high+1] {
			if math.IsNaN(float64(x)) {
				return false
			}
		}
	}
	return true
}

// fillGaps replaces NaN by the mean of its neighbours, or failing that of the
// frame, so that the kernel's tails do not ring around a gap.
func fillGaps(frame data.Frame) data.Frame {
	bounds := image.Rect(0, 0, frame.Cols, frame.Rows)
	filled, level := excerpt.Crop(frame, bounds), spectrum.Mean(frame.Pix)
	for i, x := range frame.Pix {
		if !math.IsNaN(float64(x)) {
			continue
		}
		row, col := i/frame.Cols, i%frame.Cols
		mean := spectrum.Mean(excerpt.Crop(frame, image.Rect(col-1, row-1, col+2, row+2).Intersect(bounds)).Pix)
		if math.IsNaN(mean) {
			mean = level
		}
		filled.Pix[i] = float32(mean)
	}
	return filled
}
