// Package slices back-projects rows of a parallel-beam scan. docs/slices.md
// outlines the method.
package slices

import (
	"cmp"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	halfTurn = 180.0
	radian   = math.Pi / halfTurn
	// sameAngle, in degrees, is finer than any scan's step and coarser than the rounding of float32.
	sameAngle = 1e-3
	// widestGap, in degrees, is the most that the views beside a gap stand in for.
	// Across it, a point at the rim moves by a tenth of the slice's width.
	widestGap = 12.0
)

// A Sinogram holds one detector row of each view, as its rows.
type Sinogram = data.Frame

// wrap returns the angle in [0, period).
func wrap(angle, period float64) float64 { return angle - period*math.Floor(angle/period) }

// weights returns each view's share of the half turn, in radians, and the widest
// gap between directions, in degrees. Views of one direction divide its share.
func weights(angles []float64) (shares []float64, widest float64) {
	direction := func(view int) float64 { return wrap(angles[view]+sameAngle, halfTurn) }
	order := make([]int, len(angles))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(direction(a), direction(b)) })
	var groups [][]int
	for _, view := range order {
		if last := len(groups) - 1; last >= 0 && direction(view)-direction(groups[last][0]) < sameAngle {
			groups[last] = append(groups[last], view)
		} else {
			groups = append(groups, []int{view})
		}
	}
	shares = make([]float64, len(angles))
	var total float64
	for i, group := range groups {
		next := groups[(i+1)%len(groups)]
		gap := halfTurn - wrap(direction(group[0])-direction(next[0]), halfTurn)
		widest = max(widest, gap)
		gap = min(gap, widestGap)
		total += gap
		for _, side := range [][]int{group, next} {
			for _, view := range side {
				shares[view] += gap / 2 / float64(len(side))
			}
		}
	}
	for view := range shares {
		shares[view] *= math.Pi / total
	}
	return shares, widest
}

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
