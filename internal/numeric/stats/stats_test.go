package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mjibson/go-dsp/window"
)

func TestRankAndMedianAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 200; n++ {
		// Few kinds make ties, and many make none.
		for _, kinds := range []int{1, 3, 1 << 30} {
			values := make([]float64, n)
			for i := range values {
				values[i] = float64(random.IntN(kinds))
			}
			sorted := slices.Sorted(slices.Values(values))
			for _, k := range []int{0, random.IntN(n), n - 1} {
				if got := Rank(values, k); got != sorted[k] || slices.Max(values[:k+1]) != got || slices.Min(values[k:]) != got {
					t.Fatalf("rank %d of %d values is %g in %v, want %g", k, n, got, values, sorted[k])
				}
			}
			if got, want := Median(values), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
				t.Fatalf("the median of %d values is %g, want %g", n, got, want)
			}
		}
	}
}

func TestRankEndsAmongNaN(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		values := make([]float64, 100)
		for i := range values {
			values[i] = [...]float64{math.NaN(), math.Inf(1), random.Float64()}[random.IntN(3)]
		}
		if got := Rank(values, 50); got < 0 {
			t.Fatalf("got %g, which is none of the values", got)
		}
	}
}

func TestTukeyFadesAsHannDoes(t *testing.T) {
	const n, faded = 40, 10
	// Pixels' centres are every other point of a Hann window twice as fine.
	got, hann := Tukey(n, float64(faded)/n), window.Hann(4*faded+1)
	for i, x := range got {
		want := 1.0
		if edge := min(i, n-1-i); edge < faded {
			want = hann[2*edge+1]
		}
		if math.Abs(x-want) > 1e-12 {
			t.Errorf("pixel %d is %g, want %g", i, x, want)
		}
	}
}
