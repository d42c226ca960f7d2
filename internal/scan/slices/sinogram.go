// Package slices back-projects rows of a parallel-beam scan. docs/slices.md
// outlines the method.
package slices

import (
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/internal/rotation"
)

// A Sinogram holds one detector row of each view, as its rows.
type Sinogram = data.Frame

// ringWindow is the width in pixels of the median that tells a stripe from the
// object. It removes stripes up to half as wide, and keeps edges.
const ringWindow = 11

// suppressRings subtracts the narrow stripes that all views share. They stay with the
// detector, so in the sinogram they lie against the shifts that were undone, if any.
func suppressRings(s Sinogram, shifts []rotation.Shift) {
	mean, line, spare := make([]float32, s.Cols), make([]float32, s.Cols), make([]float32, 2*s.Cols+3)
	moved := func(row []float32, view int, sense float64) []float32 {
		if shifts == nil || shifts[view].X == 0 {
			return row
		}
		rotation.Pose{Shift: rotation.Shift{X: sense * shifts[view].X}}.Line(0).Sample(line, spare, 1, func(int) []float32 { return row })
		return line
	}
	for view := range s.Rows {
		kernel.Combine(mean, mean, moved(s.Row(view), view, -1), 1, 1/float32(s.Rows))
	}
	near, stripes := make([]float32, ringWindow), make([]float32, s.Cols)
	for x := range mean {
		for k := range near {
			near[k] = mean[min(max(x+k-ringWindow/2, 0), s.Cols-1)]
		}
		stripes[x] = mean[x] - stats.Median(near)
	}
	for view := range s.Rows {
		kernel.Combine(s.Row(view), s.Row(view), moved(stripes, view, 1), 1, -1)
	}
}
