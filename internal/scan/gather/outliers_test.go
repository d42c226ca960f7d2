package gather

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// trends are what sound scans do, as functions of the share of the scan that has passed.
var trends = map[string]func(float64) float64{
	"level":   func(float64) float64 { return 1 },
	"drift":   func(x float64) float64 { return 1 + 2*x },
	"warm-up": func(x float64) float64 { return 1 + math.Exp(-10*x) },
	"plate":   func(x float64) float64 { return 1 + 2*math.Exp(-math.Abs(x-0.5)*8) },
	"refills": func(x float64) float64 { return 1 - 0.3*math.Mod(3*x, 1) },
}

func series(trend func(float64) float64, n int, noise float64) []float64 {
	rng := rand.New(rand.NewPCG(5, uint64(n)))
	values := make([]float64, n)
	for i := range values {
		values[i] = trend(float64(i)/float64(n)) * math.Exp(noise*rng.NormFloat64())
	}
	return values
}

func TestDriftAndScatterAreNoOutliers(t *testing.T) {
	for name, trend := range trends {
		for _, n := range []int{0, 1, 2, 5, 12, 100, 5000} {
			if n > 100 && testing.Short() {
				continue
			}
			if name == "warm-up" && n < 100 {
				continue // over in a view or two, which is no drift
			}
			for _, noise := range []float64{0, 0.01, 0.1} {
				if found := outliers(series(trend, n, noise)); found != nil {
					t.Errorf("%s, %d views, noise %g: flagged %v", name, n, noise, found)
				}
			}
		}
	}
}

func TestOutliersAreFoundAloneInRunsAndAtTheEnds(t *testing.T) {
	want := []int{0, 1, 70, 200, 201, 202, 203, 499}
	for name, trend := range trends {
		values := series(trend, 500, 0.01)
		for _, i := range want {
			values[i] *= 1.6
		}
		values[70] /= 3
		values[69], values[300], values[301] = math.NaN(), 0, math.Inf(1)
		if found := outliers(values); !slices.Equal(found, want) {
			t.Errorf("%s: flagged %v, want %v", name, found, want)
		}
	}
	for bad := range leastViews {
		values := series(trends["level"], leastViews, 0.01)
		values[bad] = 2
		if found := outliers(values); !slices.Equal(found, []int{bad}) {
			t.Errorf("view %d of five: flagged %v", bad, found)
		}
	}
}
