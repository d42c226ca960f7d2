package phantom

import (
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

func smallSpec(kind Kind) Spec {
	return Spec{Kind: kind, Rows: 41, Cols: 56, Peak: 1.5, Fresnel: []fresnel.Number{{X: 0.02, Y: 0.05}}, Photons: 500, Seed: 7}
}

func mustSimulate(t testing.TB, spec Spec) Sample {
	t.Helper()
	sample, err := Simulate(spec)
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

// exp(−(i + c)φ) is a power series in a Gaussian φ, and each term, a Gaussian
// again, propagates in closed form. The bump is off centre and, at the smaller
// Fresnel numbers, spreads far beyond the scene, where a periodic grid would wrap.
func TestGaussianBumpAgainstClosedForm(t *testing.T) {
	const peak, width, betaDelta, photons = 1.2, 5.0, 0.1, 30.0
	centre := point{9, -6}
	for _, number := range []fresnel.Number{{X: 0.05, Y: 0.02}, {X: 1e-3, Y: 4e-3}, {X: 1e-4, Y: 1}} {
		s := newScene(axis{seen: 60, margin: 11}, axis{seen: 90})
		s.add(centre, s.extent(), func(p point) float64 { return peak * math.Exp(-p.squaredNorm()/(2*width*width)) })
		gaussian := func(x, variance, f float64) complex128 {
			spread := complex(variance, oversampling*oversampling/(2*math.Pi*f))
			return cmplx.Sqrt(complex(variance, 0)/spread) * cmplx.Exp(complex(-x*x/2, 0)/spread)
		}
		want := s.bin(func(row, col int) float64 {
			x, y := float64(col)-44.5-centre.x, float64(row)-29.5-centre.y
			field, term := complex(1, 0), complex(1, 0)
			for n := 1.0; n < 14; n++ {
				term *= -complex(betaDelta, 1) * complex(peak/n, 0)
				field += term * gaussian(x, width*width/n, number.X) * gaussian(y, width*width/n, number.Y)
			}
			return photons * real(field*cmplx.Conj(field))
		})
		got := s.expectedCounts(make([]complex128, s.rows.length()*s.cols.seen), number, betaDelta, photons)
		for i := range got.Pix {
			if !(math.Abs(float64(got.Pix[i]-want.Pix[i])) < 1e-5*photons) {
				t.Fatalf("F = %v, pixel %d: got %g, want %g", number, i, got.Pix[i], want.Pix[i])
			}
		}
	}
}

func TestContactImageFollowsBeerLambert(t *testing.T) {
	for _, kind := range Kinds() {
		spec := smallSpec(kind)
		spec.Fresnel, spec.BetaDelta, spec.Photons, spec.Noiseless = []fresnel.Number{fresnel.Isotropic(1e9)}, 1e-3, 0, true
		sample := mustSimulate(t, spec)
		for i, intensity := range sample.Holograms[0].Pix {
			phase := -math.Log(float64(intensity)) / (2 * spec.BetaDelta)
			if !(math.Abs(phase-float64(sample.Truth.Pix[i])) < 1e-3) {
				t.Fatalf("%s, pixel %d: absorption implies %g rad, truth is %g", kind, i, phase, sample.Truth.Pix[i])
			}
		}
	}
}

func TestObjectsHaveTheirPeakAndLeaveTheFrameIfTheyShould(t *testing.T) {
	for _, kind := range Kinds() {
		for seed, size := range [][2]int{{minSide, minSide}, {minSide, 33}, {41, 56}, {64, 37}} {
			spec := smallSpec(kind)
			spec.Rows, spec.Cols, spec.Seed = size[0], size[1], uint64(seed)
			truth := mustSimulate(t, spec).Truth
			low, high := slices.Min(truth.Pix), slices.Max(truth.Pix)
			if [2]int{truth.Rows, truth.Cols} != size || low < 0 || !(math.Abs(float64(high)-spec.Peak) < 1e-6) {
				t.Errorf("%s %v: %d × %d, from %g to %g", kind, size, truth.Rows, truth.Cols, low, high)
			}
			edge := max(slices.Max(truth.Row(0)), slices.Max(truth.Row(truth.Rows-1)))
			for row := range truth.Rows {
				edge = max(edge, truth.Row(row)[0], truth.Row(row)[truth.Cols-1])
			}
			if spec.Rows > minSide && (edge > 0) != (kind == Fibres || slices.Contains(endlessKinds, kind)) {
				t.Errorf("%s %v: phase %g at the frame's edge", kind, size, edge)
			}
		}
	}
}

func TestSeedFixesTheSample(t *testing.T) {
	for _, kind := range Kinds() {
		spec := smallSpec(kind)
		first := mustSimulate(t, spec)
		if !reflect.DeepEqual(first, mustSimulate(t, spec)) {
			t.Errorf("%s: one seed gave two samples", kind)
		}
		spec.Seed++
		if slices.Equal(first.Truth.Pix, mustSimulate(t, spec).Truth.Pix) {
			t.Errorf("%s: two seeds gave one object", kind)
		}
	}
}

func TestNoiseIsPoissonAndIndependentBetweenHolograms(t *testing.T) {
	for _, photons := range []float64{3, 1e5} {
		spec := smallSpec(Spheres)
		spec.Fresnel, spec.Photons = append(spec.Fresnel, spec.Fresnel[0]), photons
		noisy := mustSimulate(t, spec)
		spec.Noiseless = true
		var scores [2][]float64
		for k, expected := range mustSimulate(t, spec).Holograms {
			for i, mean := range expected.Pix {
				scores[k] = append(scores[k], float64(noisy.Holograms[k].Pix[i]-mean)/math.Sqrt(float64(mean)))
			}
		}
		mean, deviation := stat.MeanStdDev(scores[0], nil)
		correlation := stat.Correlation(scores[0], scores[1], nil)
		if limit := 4 / math.Sqrt(float64(len(scores[0]))); !(max(math.Abs(mean), math.Abs(deviation-1), math.Abs(correlation)) < limit) {
			t.Errorf("%g photons: scores have mean %g, deviation %g, correlation %g", photons, mean, deviation, correlation)
		}
	}
}

func TestBadSpecsAreRefused(t *testing.T) {
	for cause, spoil := range map[string]func(*Spec){
		"unknown kind":      func(s *Spec) { s.Kind = "cubes" },
		"0 × 56":            func(s *Spec) { s.Rows = 0 },
		"each side":         func(s *Spec) { s.Cols = math.MaxInt },
		"peak phase is NaN": func(s *Spec) { s.Peak = math.NaN() },
		"β/δ is NaN":        func(s *Spec) { s.BetaDelta = math.NaN() },
		"same sign":         func(s *Spec) { s.Peak, s.BetaDelta = 1, -1 },
		"amplify":           func(s *Spec) { s.Peak, s.BetaDelta = -1, 0.1 },
		"count is 0":        func(s *Spec) { s.Photons = 0 },
		"count is +Inf":     func(s *Spec) { s.Photons = math.Inf(1) },
		"no Fresnel number": func(s *Spec) { s.Fresnel = nil },
		"number of 0":       func(s *Spec) { s.Fresnel[0].Y = 0 },
	} {
		spec := smallSpec(Blocks)
		spoil(&spec)
		if _, err := Simulate(spec); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", err, cause)
		}
	}
}

func TestErrorIgnoresAConstant(t *testing.T) {
	truth := data.Frame{Rows: 2, Cols: 2, Pix: []float32{0, 0, 4, 4}}
	phase := data.Frame{Rows: 2, Cols: 2, Pix: []float32{11, 9, 15, 13}}
	if got := Error(phase, truth); !(math.Abs(got-0.5) < 1e-12) {
		t.Errorf("got %g, want 0.5", got)
	}
}

func BenchmarkSimulate512(b *testing.B) {
	for _, kind := range Kinds() {
		b.Run(string(kind), func(b *testing.B) {
			for b.Loop() {
				mustSimulate(b, Spec{Kind: kind, Rows: 512, Cols: 512, Peak: 1, Fresnel: []fresnel.Number{fresnel.Isotropic(2e-3)}, Photons: 1000})
			}
		})
	}
}
