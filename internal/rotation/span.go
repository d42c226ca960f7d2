package rotation

import (
	"math"
	"slices"
)

// offCentre is the share of the width by which the axis of a half acquisition lies off the middle, at least.
const offCentre = 0.15

// FullTurn reports that every view has others that look at it from about the opposite side.
func FullTurn(angles []float64) bool {
	if len(angles) == 0 {
		return false
	}
	around := make([]float64, len(angles))
	for i, angle := range angles {
		around[i] = wrap(angle, 2*halfTurn)
	}
	slices.Sort(around)
	last := around[len(around)-1] - 2*halfTurn
	for _, angle := range around {
		if angle-last > 2*WidestGap+SameAngle {
			return false
		}
		last = angle
	}
	return true
}

// Span returns the width of all that a scan shows: that of a view, unless it is a full turn about an axis far off centre.
func Span(angles []float64, cols int, axis float64) int {
	if offset := math.Abs(axis - float64(cols-1)/2); offset > offCentre*float64(cols) && FullTurn(angles) {
		return cols + 2*int(math.Round(offset))
	}
	return cols
}
