package holo_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

// record draws counts whose mean is given for each pixel of a frame like shape.
func record(shape data.Frame, mean func(row, col int) float64) data.Frame {
	source := rand.NewPCG(3, 4)
	return remap(shape.Rows, shape.Cols, func(row, col int) float32 {
		return float32(distuv.Poisson{Lambda: mean(row, col), Src: source}.Rand())
	})
}

func noiseless(t *testing.T, photons float64) (problem holo.Problem, expected, truth data.Frame) {
	t.Helper()
	spec := smallSpec()
	spec.Noiseless, spec.Photons = true, photons
	problem, truth = simulate(t, spec)
	return problem, problem.Holograms[0], truth
}

func TestSmoothLightDoesNotBecomePhase(t *testing.T) {
	t.Parallel()
	problem, expected, truth := noiseless(t, 2000)
	for _, bulge := range []float64{0, 0.04, 0.6} {
		uneven := with(problem, record(expected, func(row, col int) float64 {
			return float64(expected.Row(row)[col]) * (1 + bulge*math.Exp(-float64((row-40)*(row-40)+(col-90)*(col-90))/3000))
		}))
		r := solve(t, uneven, holo.Settings{})
		wantError(t, "auto", r.Phase, truth, 0.06)
		if (r.Light == holo.SmoothLight) != (bulge > 0) || !r.Converged {
			t.Errorf("bulge %g: light %q, converged %v", bulge, r.Light, r.Converged)
		}
		if even := solve(t, uneven, holo.Settings{Light: holo.EvenLight}); bulge > 0.5 && phantom.Error(even.Phase, truth) < 1 {
			t.Error("with even light, the bulge should have become phase")
		}
	}
}

func TestFlatGainAndReadNoise(t *testing.T) {
	t.Parallel()
	const photons, gain, readNoise = 30, 3, 12
	problem, expected, truth := noiseless(t, photons)
	rng := rand.New(rand.NewPCG(5, 6))
	flat := remap(expected.Rows, expected.Cols, func(_, _ int) float32 { return 0.3 + 1.4*rng.Float32() })
	flat.Pix[7] = 0
	counts := record(expected, func(row, col int) float64 { return float64(expected.Row(row)[col] * flat.Row(row)[col]) })
	problem = with(problem, remap(flat.Rows, flat.Cols, func(row, col int) float32 {
		return gain*counts.Row(row)[col] + float32(readNoise*rng.NormFloat64())
	}))
	problem.Flats, problem.Gain, problem.ReadNoise = []data.Frame{scaled(flat, 77)}, gain, readNoise
	r := solve(t, problem, holo.Settings{})
	wantError(t, "irnm", r.Phase, truth, 0.2)
	if math.Abs(r.Photons/photons-1) > 0.02 || math.Abs(r.Deviance-1) > 0.1 || len(r.Warnings) > 0 || !math.IsNaN(float64(r.Counts[0].Pix[7])) {
		t.Errorf("photons %g, deviance %g, warnings %q, unlit pixel %g", r.Photons, r.Deviance, r.Warnings, r.Counts[0].Pix[7])
	}
	even := with(problem, record(expected, func(row, col int) float64 { return float64(expected.Row(row)[col]) }))
	even.Flats, even.Gain, even.ReadNoise = nil, 1, 0
	quick := holo.Settings{Method: holo.CTF}
	wantError(t, "ctf", solve(t, problem, quick).Phase, truth, 1.25*phantom.Error(solve(t, even, quick).Phase, truth))
}

func blurred(f data.Frame, sigma float64) data.Frame {
	return remap(f.Rows, f.Cols, func(row, col int) float32 {
		sum := 0.0
		for i := range 15 * 15 {
			down, across := i/15-7, i%15-7
			pixel := f.Row(min(max(row+down, 0), f.Rows-1))[min(max(col+across, 0), f.Cols-1)]
			sum += float64(pixel) * math.Exp(-float64(down*down+across*across)/(2*sigma*sigma))
		}
		return float32(sum / (2 * math.Pi * sigma * sigma))
	})
}

func TestModellingTheBlurSharpensThePhase(t *testing.T) {
	t.Parallel()
	const sigma = 1.5
	problem, expected, truth := noiseless(t, 5000)
	smooth := blurred(expected, sigma)
	problem = with(problem, record(smooth, func(row, col int) float64 { return float64(smooth.Row(row)[col]) }))
	ignored := phantom.Error(solve(t, problem, holo.Settings{}).Phase, truth)
	problem.Blur = sigma
	wantError(t, "with blur", solve(t, problem, holo.Settings{}).Phase, truth, 0.6*ignored)
}

func TestSupportAndBoundsHoldAndHelp(t *testing.T) {
	t.Parallel()
	spec := smallSpec()
	spec.Kind, spec.Photons = phantom.Blocks, 30
	problem, truth := simulate(t, spec)
	free := phantom.Error(solve(t, problem, holo.Settings{Sign: holo.AnySign}).Phase, truth)
	problem.Support = truth
	for penalty, limit := range map[holo.Penalty]float64{holo.TV: 0.9 * free, holo.Sobolev: 0.3} {
		r := solve(t, problem, holo.Settings{Sign: holo.AnySign, Penalty: penalty})
		wantError(t, string(penalty), r.Phase, truth, limit)
		for i, x := range r.Phase.Pix {
			if truth.Pix[i] == 0 && x != 0 {
				t.Fatalf("%s: pixel %d outside the support is %g", penalty, i, x)
			}
		}
	}
	problem.Support = data.Frame{}
	r := solve(t, problem, holo.Settings{Sign: holo.AnySign, MinPhase: -0.01, MaxPhase: 0.8})
	if low, high := slices.Min(r.Phase.Pix), slices.Max(r.Phase.Pix); low < -0.01 || high != 0.8 {
		t.Errorf("the phase runs from %g to %g", low, high)
	}
}

func TestAbsorptionAsASecondImage(t *testing.T) {
	t.Parallel()
	spec := smallSpec()
	spec.Fresnel = []fresnel.Number{fresnel.Isotropic(0.03), fresnel.Isotropic(0.008)}
	spec.BetaDelta, spec.Photons = 0.15, 5000
	problem, truth := simulate(t, spec)
	problem.BetaDelta = 0
	r := solve(t, problem, holo.Settings{Absorption: true})
	wantError(t, "phase", r.Phase, truth, 0.06)
	wantError(t, "absorption", r.Absorption, scaled(truth, 0.15), 0.12)
	if !r.Converged {
		t.Errorf("not converged: %q", r.Warnings)
	}
}

func TestAbsorptionFromOneDistance(t *testing.T) {
	t.Parallel()
	spec := smallSpec()
	spec.BetaDelta, spec.Photons = 0.1, 5000
	problem, truth := simulate(t, spec)
	problem.BetaDelta = 0
	asked, unasked := solve(t, problem, holo.Settings{Absorption: true}), solve(t, problem, holo.Settings{})
	wantError(t, "phase", asked.Phase, truth, 0.06)
	wantError(t, "absorption", asked.Absorption, scaled(truth, 0.1), 0.25)
	wantError(t, "unasked absorption", unasked.Absorption, scaled(truth, 0.1), 0.25)
	if wantError(t, "unasked", unasked.Phase, truth, 0.06); unasked.Material != holo.OneMaterial || math.Abs(unasked.BetaDelta/0.1-1) > 0.25 {
		t.Errorf("the material is %q, with β/δ = %g", unasked.Material, unasked.BetaDelta)
	}
}

func TestAstigmaticBeam(t *testing.T) {
	t.Parallel()
	spec := smallSpec()
	spec.Fresnel = []fresnel.Number{{X: 0.006, Y: 0.011}}
	problem, truth := simulate(t, spec)
	wantError(t, "astigmatic", solve(t, problem, holo.Settings{}).Phase, truth, 0.05)
}

func TestContradictoryKnowledgeIsRefused(t *testing.T) {
	good, truth := simulate(t, smallSpec())
	for want, change := range map[string]func(*holo.Problem, *holo.Settings){
		"flats do not match":   func(p *holo.Problem, _ *holo.Settings) { p.Flats = []data.Frame{data.NewFrame(9, 9)} },
		"unlit":                func(p *holo.Problem, _ *holo.Settings) { p.Flats = []data.Frame{scaled(truth, 0)} },
		"support is empty":     func(p *holo.Problem, _ *holo.Settings) { p.Support = scaled(truth, 0) },
		"support is 9 × 9":     func(p *holo.Problem, _ *holo.Settings) { p.Support = data.NewFrame(9, 9) },
		"cannot use a support": func(p *holo.Problem, s *holo.Settings) { p.Support, s.Method = truth, holo.CTF },
		"the gain -1":          func(p *holo.Problem, _ *holo.Settings) { p.Gain = -1 },
		"a blur of":            func(p *holo.Problem, _ *holo.Settings) { p.Blur = math.NaN() },
		"needs flats":          func(_ *holo.Problem, s *holo.Settings) { s.Flat = holo.FlatWave },
		"would brighten":       func(p *holo.Problem, s *holo.Settings) { p.BetaDelta, s.Sign = -1, holo.Positive },
		"background":           func(_ *holo.Problem, s *holo.Settings) { s.MinPhase = 1 },
		"rules out":            func(_ *holo.Problem, s *holo.Settings) { s.MinPhase = -1 },
	} {
		problem, settings := good, holo.Settings{}
		change(&problem, &settings)
		if _, err := holo.Reconstruct(t.Context(), problem, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
