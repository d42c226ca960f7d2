package gather

import (
	"fmt"
	"math"
)

// AngleRange holds the angles of the first and the last view of the whole scan, in degrees.
type AngleRange struct{ First, Last float64 }

// spread returns evenly spaced angles for a scan of the given length.
func (r AngleRange) spread(views int) ([]float64, error) {
	span := r.Last - r.First
	if math.IsNaN(span) || math.IsInf(span, 0) {
		return nil, fmt.Errorf("the angles %g to %g are not finite", r.First, r.Last)
	}
	angles := make([]float64, views)
	for i := range angles {
		angles[i] = r.First + span*float64(i)/float64(max(views-1, 1))
	}
	return angles, nil
}
