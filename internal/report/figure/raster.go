package figure

import (
	"image"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// raster is a frame in colours, filling a box.
type raster struct {
	box     vg.Rectangle
	frame   data.Frame
	colours ColourMap
	limits  Limits
	noise   bool
}

func (r raster) bounds() vg.Rectangle { return r.box }

func (r raster) paint(c canvas) { c.drawRaster(r) }

// render fills dst. Each of its pixels shows the mean of the area that it
// covers, so that fine fringes make no moiré.
func (r raster) render(dst *image.RGBA) {
	table, unmeasured := r.colours.table(), r.colours.unmeasured()
	across := footprints(r.frame.Cols, dst.Rect.Dx())
	gain := levels / (r.limits.Max - r.limits.Min)
	lines, threads := footprints(r.frame.Rows, dst.Rect.Dy()), parallel.Threads(0)
	scratch := make([]coverage, threads*r.frame.Cols)
	parallel.For(threads, len(lines), func(worker, y int) {
		columns, down := scratch[worker*r.frame.Cols:][:r.frame.Cols], lines[y]
		r.sumRows(columns, down)
		line, centre := dst.Pix[y*dst.Stride:], r.frame.Row(down.centre)
		for x := range across {
			along := &across[x]
			c := along.sum(columns)
			value := c.sum
			if r.noise && measured(centre[along.centre]) {
				value = float64(centre[along.centre])
			} else if c.missing > 0 {
				value /= 1 - c.missing
			}
			colour := unmeasured
			if c.missing < 1-1e-9 {
				colour = table[colourIndex((value-r.limits.Min)*gain)]
				if c.missing > 0 {
					// The root keeps a dead line visible in a shrunken frame.
					colour = blend(colour, unmeasured, math.Sqrt(c.missing))
				}
			}
			*(*[4]byte)(line[4*x:]) = [4]byte{colour.R, colour.G, colour.B, colour.A}
		}
	})
}

// colourIndex clips a level by comparisons, which are much faster than min and max of floats.
func colourIndex(level float64) int {
	switch {
	case level >= levels-1:
		return levels - 1
	case level > 0:
		return int(level)
	}
	return 0
}

// coverage is a weighted sum of measured values, and the weight of the others.
type coverage struct{ sum, missing float64 }

func (r raster) sumRows(dst []coverage, rows footprint) {
	clear(dst)
	for i, weight := range rows.weights {
		for col, v := range r.frame.Row(rows.first + i) {
			if measured(v) {
				dst[col].sum += weight * float64(v)
			} else {
				dst[col].missing += weight
			}
		}
	}
}

// footprint is the stretch of a frame under one pixel of the picture. Its weights add up to 1.
type footprint struct {
	first, centre int
	weights       []float64
}

func (f *footprint) sum(columns []coverage) (total coverage) {
	for i, weight := range f.weights {
		c := columns[f.first+i]
		total.sum += weight * c.sum
		total.missing += weight * c.missing
	}
	return total
}

// footprints shares n pixels of a frame among m of the picture.
func footprints(n, m int) []footprint {
	all := make([]footprint, m)
	for j := range all {
		start, end := j*n, (j+1)*n // in units of 1/m pixel, which makes them exact
		f := footprint{first: start / m, centre: (start + end) / (2 * m)}
		for i := f.first; i*m < end; i++ {
			f.weights = append(f.weights, float64(min(end, (i+1)*m)-max(start, i*m))/float64(n))
		}
		all[j] = f
	}
	return all
}
