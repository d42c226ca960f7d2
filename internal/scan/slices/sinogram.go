// Package slices back-projects rows of a parallel-beam scan. docs/slices.md
// outlines the method.
package slices

import (
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A Sinogram holds one detector row of each view, as its rows.
type Sinogram = data.Frame

// ringWindow is the width in pixels of the median that tells a stripe from the
// object. It removes stripes up to half as wide, and keeps edges.
const ringWindow = 11

// suppressRings subtracts the narrow stripes that all views share.
func suppressRings(s Sinogram) {
	mean := make([]float64, s.Cols)
	for view := range s.Rows {
		for x, v := range s.Row(view) {
			mean[x] += float64(v) / float64(s.Rows)
		}
	}
	near := make([]float64, ringWindow)
	for x := range mean {
		for k := range near {
			near[k] = mean[min(max(x+k-ringWindow/2, 0), s.Cols-1)]
		}
		stripe := float32(mean[x] - stats.Median(near))
		for view := range s.Rows {
			s.Row(view)[x] -= stripe
		}
	}
}
