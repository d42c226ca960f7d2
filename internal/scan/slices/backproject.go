package slices

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// blockViews are filtered at a time, so that they stay in cache while every row of the slice reads them.
const blockViews = 32

// backProject returns a square slice, in the sinogram's unit per pixel, with the
// axis at its centre and zeros outside the inscribed circle. At 0° the detector's
// columns run to the right, and at 90° upwards. axis lies on the detector.
func backProject(ctx context.Context, s Sinogram, angles []float64, axis float64, filter Filter, threads int) (data.Frame, error) {
	n := s.Cols
	slice, block := data.NewFrame(n, n), data.NewFrame(blockViews, 3*n)
	ramp, centre := newRampFilter(n, filter), float64(n-1)/2
	shares, _ := rotation.Shares(angles)
	for first := 0; first < s.Rows; first += blockViews {
		if err := ctx.Err(); err != nil {
			return data.Frame{}, err
		}
		views := angles[first:min(first+blockViews, s.Rows)]
		for k := range views {
			ramp.apply(block.Row(k), s.Row(first+k), shares[first+k])
		}
		parallel.For(parallel.Threads(threads), n, func(_, row int) {
			up := centre - float64(row)
			left := int(math.Ceil(centre - math.Sqrt(float64(n*n)/4-up*up)))
			chord := slice.Row(row)[left : n-left]
			for k, angle := range views {
				sin, cos := math.Sincos(angle * (math.Pi / 180))
				smear(chord, block.Row(k), float64(n)+axis+(float64(left)-centre)*cos+up*sin, cos)
			}
		})
	}
	return slice, nil
}

// smear adds the line, interpolated at start + i·step, to each dst[i].
func smear(dst, line []float32, start, step float64) {
	for i := range dst {
		at := start + float64(i)*step
		k := int(at)
		dst[i] += line[k] + float32(at-float64(k))*(line[k+1]-line[k])
	}
}
