// Package rotation knows how the views of a scan cover a turn, finds their stage, and back-projects them.
package rotation

import (
	"cmp"
	"math"
	"slices"
)

const (
	halfTurn = 180.0
	radian   = math.Pi / halfTurn
	// SameAngle is in degrees: finer than any scan's step and coarser than the rounding of float32.
	SameAngle = 1e-3
	// WidestGap is the most, in degrees, that the views beside a gap stand in for.
	// Across it, a point at the rim moves by a tenth of the slice's width.
	WidestGap = 12.0
)

// wrap returns the angle in [0, period).
func wrap(angle, period float64) float64 { return angle - period*math.Floor(angle/period) }

// Shares returns each view's share of the half turn, in radians, and the widest
// gap between directions, in degrees. Views of one direction divide its share.
func Shares(angles []float64) (shares []float64, widest float64) {
	direction := func(view int) float64 { return wrap(angles[view]+SameAngle, halfTurn) }
	order := make([]int, len(angles))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(direction(a), direction(b)) })
	var groups [][]int
	for _, view := range order {
		if last := len(groups) - 1; last >= 0 && direction(view)-direction(groups[last][0]) < SameAngle {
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
		gap = min(gap, WidestGap)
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
