package resolution

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

const pixels = 250 * 400

func splitDraws(t *testing.T, draw func() float64, readNoise float64) (a, b []float64, exact bool) {
	t.Helper()
	frame := data.NewFrame(1, pixels)
	for i := range frame.Pix {
		frame.Pix[i] = float32(draw())
	}
	problems, exact := splitProblem(holo.Problem{Holograms: []data.Frame{frame}, ReadNoise: readNoise}, 1)
	for i, x := range frame.Pix {
		a, b = append(a, float64(problems[0].Holograms[0].Pix[i])), append(b, float64(problems[1].Holograms[0].Pix[i]))
		if !(math.Abs(a[i]+b[i]-float64(x)) < 1e-3) {
			t.Fatalf("%g was split into %g and %g", x, a[i], b[i])
		}
	}
	return a, b, exact
}

// The joint histogram must be the product of two Poisson laws.
func TestHalvesAreIndependentPoisson(t *testing.T) {
	for _, mean := range []float64{0.6, 8, 70, 1000} {
		a, b, exact := splitDraws(t, distuv.Poisson{Lambda: mean, Src: rand.NewPCG(1, 2)}.Rand, 0)
		seen := map[[2]float64]float64{}
		for i := range a {
			seen[[2]float64{a[i], b[i]}]++
		}
		half := distuv.Poisson{Lambda: mean / 2}
		var chi, cells float64
		restSeen, restExpected := float64(pixels), float64(pixels)
		for i := 0.0; i < mean+10; i++ {
			for j, row := 0.0, pixels*half.Prob(i); row > 5 && j < mean+10; j++ {
				if expected, got := row*half.Prob(j), seen[[2]float64{i, j}]; expected > 5 {
					chi, cells = chi+(got-expected)*(got-expected)/expected, cells+1
					restSeen, restExpected = restSeen-got, restExpected-expected
				}
			}
		}
		chi += (restSeen - restExpected) * (restSeen - restExpected) / restExpected
		if p := (distuv.ChiSquared{K: cells}).Survival(chi); !exact || !(p > 1e-3) {
			t.Errorf("mean %g: exact %t, χ² = %g over %g cells, p = %g", mean, exact, chi, cells, p)
		}
	}
}

func TestApproximateHalvesAreUncorrelated(t *testing.T) {
	for _, c := range []struct{ mean, readNoise float64 }{{10, 0}, {1000, 0}, {10, 3}, {200, 20}} {
		random := rand.New(rand.NewPCG(2, 2))
		// A gamma variable has a count's mean and variance, and is never whole.
		photons := distuv.Gamma{Alpha: c.mean, Beta: 1, Src: random}
		a, b, exact := splitDraws(t, func() float64 { return photons.Rand() + c.readNoise*random.NormFloat64() }, c.readNoise)
		correlation, ratio := stat.Correlation(a, b, nil), stat.Variance(a, nil)/((c.mean+c.readNoise*c.readNoise)/2)
		if exact || math.Abs(correlation) > 4/math.Sqrt(pixels) || math.Abs(ratio-1) > 0.02 {
			t.Errorf("%+v: exact %t, correlation %g, variance over half the whole's %g", c, exact, correlation, ratio)
		}
	}
}

func TestSplitIsSeededAndKeepsGaps(t *testing.T) {
	frame := data.Frame{Rows: 1, Cols: 6, Pix: []float32{float32(math.NaN()), 900, 900, 900, 900, 900}}
	first := func(seed uint64) []float32 {
		problems, exact := splitProblem(holo.Problem{Holograms: []data.Frame{frame}}, seed)
		if !exact || !math.IsNaN(float64(problems[0].Holograms[0].Pix[0])) || !math.IsNaN(float64(problems[1].Holograms[0].Pix[0])) {
			t.Errorf("exact %t, halves %v", exact, problems)
		}
		return problems[0].Holograms[0].Pix[1:]
	}
	if one := first(1); !slices.Equal(one, first(1)) || slices.Equal(one, first(2)) {
		t.Error("the split does not follow the seed")
	}
}
