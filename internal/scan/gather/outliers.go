package gather

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	neighbours    = 10  // on each side
	leastViews    = 5   // fewer say nothing of their scatter
	leastSide     = 3   // fewer have no robust median
	outlierSigmas = 6   // chance reaches this in no scan
	leastRatio    = 1.1 // a smaller change is harmless, however quiet the scan
)

// outliers returns the indices of the values that stand out from their
// neighbours. Values that are not positive and finite take no part.
//
// A value must lie beyond the medians on both sides of it, so drift and steps,
// as after a refill of the ring, are not flagged.
func outliers(values []float64) (found []int) {
	var logs []float64
	var index []int
	for i, v := range values {
		if v > 0 && !math.IsInf(v, 0) {
			logs, index = append(logs, math.Log(v)), append(index, i)
		}
	}
	if len(logs) < leastViews {
		return nil
	}
	overall := scatter(logs)
	// Few views can look quiet by chance.
	sigmas := outlierSigmas * (1 + neighbours/float64(len(logs)))
	for i, v := range logs {
		before, after := logs[max(i-neighbours, 0):i], logs[i+1:min(i+1+neighbours, len(logs))]
		around := slices.Concat(before, after)
		var a, b float64
		if min(len(before), len(after)) < leastSide {
			a, b = middle(around), trendAt(around, len(before))
		} else {
			a, b = middle(before), middle(after)
		}
		excess := max(v-max(a, b), min(a, b)-v)
		if excess > max(sigmas*max(overall, scatter(around)), math.Log(leastRatio)) {
			found = append(found, index[i])
		}
	}
	return found
}

// trendAt returns the Theil–Sen line through values at a gap before values[gap].
// It stands in for the side that the ends of a scan lack.
func trendAt(values []float64, gap int) float64 {
	offset := func(i int) float64 {
		if i >= gap {
			i++
		}
		return float64(i - gap)
	}
	var slopes []float64
	for i, v := range values {
		for j, earlier := range values[:i] {
			slopes = append(slopes, (v-earlier)/(offset(i)-offset(j)))
		}
	}
	slope, levels := middle(slopes), make([]float64, len(values))
	for i, v := range values {
		levels[i] = v - slope*offset(i)
	}
	return middle(levels)
}

// scatter estimates the standard deviation from the steps between values. A
// steep drift adds to it, which spares the ends and the peaks of that drift.
func scatter(values []float64) float64 {
	const medianStep = 0.9539 // of independent normal values, in standard deviations
	steps := make([]float64, len(values)-1)
	for i := range steps {
		steps[i] = math.Abs(values[i+1] - values[i])
	}
	return middle(steps) / medianStep
}

// middle returns the lower of two middle values, so that it is never half an outlier.
func middle(values []float64) float64 { return stats.Rank(slices.Clone(values), (len(values)-1)/2) }
