package rotation

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// Transposed returns the image with rows and columns swapped.
func Transposed(f data.Frame) data.Frame {
	out := data.NewFrame(f.Cols, f.Rows)
	for row := range f.Rows {
		for col, v := range f.Row(row) {
			out.Pix[col*f.Rows+row] = v
		}
	}
	return out
}

// Binned averages blocks of pixels, and drops the last rows and columns if they fill none.
func Binned(f data.Frame, down, across int) data.Frame {
	out := data.NewFrame(f.Rows/down, f.Cols/across)
	sum := make([]float32, f.Cols)
	for row := range out.Rows {
		clear(sum)
		for k := range down {
			kernel.Combine(sum, sum, f.Row(row*down+k), 1, 1/float32(down*across))
		}
		bins := out.Row(row)
		for col := range bins {
			var total float32
			for _, v := range sum[col*across:][:across] {
				total += v
			}
			bins[col] = total
		}
	}
	return out
}

// blurred applies a Gaussian of some width in pixels. The edges go on beyond the image.
func blurred(f data.Frame, width float64) data.Frame {
	reach := int(math.Ceil(3 * width))
	weights, total := make([]float32, 2*reach+1), float32(0)
	for k := range weights {
		u := float64(k-reach) / width
		weights[k] = float32(math.Exp(-u * u / 2))
		total += weights[k]
	}
	out, line := data.NewFrame(f.Rows, f.Cols), make([]float32, f.Cols+2*reach)
	for row := range f.Rows {
		inner := line[reach:][:f.Cols]
		clear(inner)
		for k, weight := range weights {
			kernel.Combine(inner, inner, f.Row(min(max(row+k-reach, 0), f.Rows-1)), 1, weight/total)
		}
		for k := range reach {
			line[k], line[reach+f.Cols+k] = inner[0], inner[f.Cols-1]
		}
		for k, weight := range weights {
			kernel.Combine(out.Row(row), out.Row(row), line[k:], 1, weight/total)
		}
	}
	return out
}

// details drops the noise of single pixels, and the large scales, which phase retrieval leaves uncertain.
func details(f data.Frame) data.Frame {
	const fine, coarse = 1, 3
	out := blurred(f, fine)
	kernel.Combine(out.Pix, out.Pix, blurred(f, coarse).Pix, 1, -1)
	return out
}

// ClearCorners sets a slice to 0 outside its inscribed circle.
func ClearCorners(slice data.Frame) {
	n := slice.Cols
	for row := range n {
		up := float64(n-1)/2 - float64(row)
		left := int(math.Ceil(float64(n-1)/2 - math.Sqrt(float64(n*n)/4-up*up)))
		clear(slice.Row(row)[:left])
		clear(slice.Row(row)[n-left:])
	}
}
