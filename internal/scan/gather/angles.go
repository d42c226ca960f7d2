package gather

import (
	"fmt"
	"math"
)

// AngleRange holds the angles of the first and the last view of the whole scan, in degrees.
type AngleRange struct{ First, Last float64 }

// spread returns evenly spaced angles for a scan of the given length. If
// files are missing, places says where each view lies among the steps.
func (r AngleRange) spread(views int, places []int) ([]float64, error) {
	span := r.Last - r.First
	if math.IsNaN(span) || math.IsInf(span, 0) {
		return nil, fmt.Errorf("the angles %g to %g are not finite", r.First, r.Last)
	}
	angles := make([]float64, views)
	for i := range angles {
		place, last := i, views-1
		if len(places) > 0 {
			place, last = places[i], places[views-1]
		}
		angles[i] = r.First + span*float64(place)/float64(max(last, 1))
	}
	return angles, nil
}
