package holo_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

func transposed(f data.Frame) data.Frame {
	return remap(f.Cols, f.Rows, func(row, col int) float32 { return f.Row(col)[row] })
}

func warned(r *holo.Result, words string) bool {
	return strings.Contains(strings.Join(r.Warnings, " "), words)
}

// beamMean averages a phase where the truth is 0.
func beamMean(phase, truth data.Frame) float64 {
	sum, n := 0.0, 0.0
	for i, x := range truth.Pix {
		if x == 0 {
			sum, n = sum+float64(phase.Pix[i]), n+1
		}
	}
	return sum / n
}

// shaded puts a bulge of the illumination on expected counts.
func shaded(expected data.Frame, bulge float64) data.Frame {
	return record(expected, func(row, col int) float64 {
		y, x := float64(row)/float64(expected.Rows)-0.3, float64(col)/float64(expected.Cols)-0.6
		return float64(expected.Row(row)[col]) * (1 + bulge*math.Exp(-(x*x+y*y)/0.15))
	})
}

// The column of this cell leaves by the left and the right.
func TestAColumnIsAnchoredInTheBeamBesideIt(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "usual", phantom.Column))
	r := solve(t, problem, holo.Settings{})
	if r.EmptyBeam != holo.TopEdge|holo.BottomEdge || math.Abs(r.EmptyShare-0.3) > 0.05 || len(r.Warnings) > 0 || r.Light != holo.EvenLight {
		t.Errorf("empty beam at %v over %.2f of the frame, light %q, warnings %q", r.EmptyBeam, r.EmptyShare, r.Light, r.Warnings)
	}
	turned := solve(t, with(problem, transposed(problem.Holograms[0])), holo.Settings{})
	if wantError(t, "transposed", turned.Phase, transposed(r.Phase), 0.01); turned.EmptyBeam != holo.LeftEdge|holo.RightEdge {
		t.Errorf("transposed, the empty beam is at %v", turned.EmptyBeam)
	}
	wantError(t, "told", solve(t, problem, holo.Settings{EmptyBeam: r.EmptyBeam}).Phase, truth, 0.06)
	wantError(t, "fitted illumination", solve(t, problem, holo.Settings{Light: holo.SmoothLight}).Phase, truth, 0.4)
	if one := solve(t, problem, holo.Settings{EmptyBeam: holo.TopEdge}); one.EmptyBeam != holo.TopEdge {
		t.Errorf("told of the top alone, the empty beam is at %v", one.EmptyBeam)
	}
	none := solve(t, problem, holo.Settings{EmptyBeam: holo.NoEdge})
	if e := phantom.Error(none.Phase, truth); e < 0.2 || none.EmptyShare != 0 || !warned(none, "low spatial frequencies") {
		t.Errorf("without the empty beam: error %.3f, share %g, warnings %q", e, none.EmptyShare, none.Warnings)
	}
}

func TestATextureConvergesAndSaysWhatIsOpen(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "usual", phantom.Section))
	r := solve(t, problem, holo.Settings{})
	wantError(t, "section", r.Phase, truth, 0.55)
	if !r.Converged || r.EmptyBeam != holo.NoEdge || r.EmptyShare != 0 || slices.Min(r.Phase.Pix) != 0 || !warned(r, "No empty beam") {
		t.Errorf("converged %v, empty beam %v over %g, least phase %g, warnings %q", r.Converged, r.EmptyBeam, r.EmptyShare, slices.Min(r.Phase.Pix), r.Warnings)
	}
	// The section's standard deviation is 0.1 rad.
	if actual := 0.1 * phantom.Error(r.Phase, truth); r.Uncertainty < actual/3 || r.Uncertainty > 3*actual {
		t.Errorf("the uncertainty is %.3f rad and the error %.3f", r.Uncertainty, actual)
	}
}

// A fit from nothing cannot reach so thick a specimen in its steps.
func TestAbsorptionShowsTheBulkFromTheStart(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "plastic", phantom.Section))
	wantError(t, "section", solve(t, problem, holo.Settings{}).Phase, truth, 0.39)

	spec := phantom.Spec{Kind: phantom.Blocks, Rows: 384, Cols: 384, Peak: 10, Photons: 3000, BetaDelta: 1.0 / 496, Seed: 1, Fresnel: []fresnel.Number{fresnel.Isotropic(1.137)}}
	for _, spec.Kind = range []phantom.Kind{phantom.Spheres, phantom.Plate} {
		problem, _ = simulate(t, spec)
		if peak := slices.Max(solve(t, problem, holo.Settings{}).Phase.Pix); math.Abs(float64(peak)/10-1) > 0.05 {
			t.Errorf("%s: the peak is %.2f rad, want 10", spec.Kind, peak)
		}
	}
}

func TestAThickTipIsFoundFromItsWave(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "thick", phantom.Tip))
	r := solve(t, problem, holo.Settings{})
	if wantError(t, "tip", r.Phase, truth, 0.012); len(r.Warnings) > 0 {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestAThickFitIsRightOrWarnedOf(t *testing.T) {
	t.Parallel()
	specs := []phantom.Spec{suiteSpec(t, "thick", phantom.Tube)}
	for kind, seed := range map[phantom.Kind]uint64{phantom.Tip: 6, phantom.Column: 3} {
		specs = append(specs, phantom.Spec{
			Kind: kind, Rows: 256, Cols: 256, Peak: 12, Fresnel: []fresnel.Number{fresnel.Isotropic(0.002)}, BetaDelta: 1.0 / 200, Photons: 5000, Seed: seed,
		})
	}
	for _, spec := range specs {
		problem, truth := simulate(t, spec)
		r := solve(t, problem, holo.Settings{})
		if e := phantom.Error(r.Phase, truth); e > 0.25 && len(r.Warnings) == 0 {
			t.Errorf("%s: an error of %.2f with no warning", spec.Kind, e)
		}
	}
}

func TestLinearMethodsPutTheEmptyBeamAtZero(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "plastic", phantom.Plate))
	for _, method := range []holo.Method{holo.CTF, holo.Paganin} {
		r := solve(t, problem, holo.Settings{Method: method})
		wantError(t, string(method), r.Phase, truth, 0.03)
		if zero := beamMean(r.Phase, truth); math.Abs(zero) > 0.2 || !r.Converged || len(r.Warnings) > 0 {
			t.Errorf("%s: the empty beam is at %.2f of 50 rad; converged %v, warnings %q", method, zero, r.Converged, r.Warnings)
		}
	}
}

func TestTheIlluminationIsFittedBesideAnAbsorbingSpecimen(t *testing.T) {
	t.Parallel()
	spec := suiteSpec(t, "nearest", phantom.Spheres)
	spec.Noiseless = true
	problem, truth := simulate(t, spec)
	r := solve(t, with(problem, shaded(problem.Holograms[0], 0.3)), holo.Settings{})
	if wantError(t, "shaded", r.Phase, truth, 0.1); r.Light != holo.SmoothLight {
		t.Errorf("light %q", r.Light)
	}
}

func TestAColumnUnderAnUnknownIlluminationIsWarnedOf(t *testing.T) {
	t.Parallel()
	spec := suiteSpec(t, "usual", phantom.Column)
	spec.Noiseless = true
	problem, _ := simulate(t, spec)
	if r := solve(t, with(problem, shaded(problem.Holograms[0], 0.1)), holo.Settings{}); !warned(r, "record flats") {
		t.Errorf("light %q, warnings %q", r.Light, r.Warnings)
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	t.Parallel()
	for _, kind := range []phantom.Kind{phantom.Spheres, phantom.Tip} {
		problem, _ := simulate(t, suiteSpec(t, "usual", kind))
		if r := solve(t, problem, holo.Settings{Sign: holo.Negative}); r.Converged || !warned(r, `sign "positive"`) {
			t.Errorf("%s with the wrong sign: converged %v, warnings %q", kind, r.Converged, r.Warnings)
		}
	}
	problem, _ := simulate(t, suiteSpec(t, "usual", phantom.Blocks))
	for factor, want := range map[float64]string{0.9: "1.07 times", 1.1: "0.93 times"} {
		problem.Fresnel = []fresnel.Number{fresnel.Isotropic(0.005 * factor)}
		if r := solve(t, problem, holo.Settings{}); r.Converged || !warned(r, want) {
			t.Errorf("%g times the Fresnel number: converged %v, warnings %q", factor, r.Converged, r.Warnings)
		}
	}
}

func TestWhatTheDataLackIsNamed(t *testing.T) {
	t.Parallel()
	for want, spec := range map[string]phantom.Spec{
		"faint for this dose":   suiteSpec(t, "dim", phantom.Textured),
		"detector is too small": suiteSpec(t, "far", phantom.Fibres),
		"edges spread":          suiteSpec(t, "soft", phantom.Blocks),
	} {
		problem, truth := simulate(t, spec)
		r := solve(t, problem, holo.Settings{})
		if e := phantom.Error(r.Phase, truth); e < 0.2 || !warned(r, want) {
			t.Errorf("error %.3f with the warnings %q, want one with %q", e, r.Warnings, want)
		}
	}
}

func TestBlurredNoiseIsUndoneWithTheBlur(t *testing.T) {
	t.Parallel()
	const sigma = 1.2
	problem, expected, truth := noiseless(t, 2000)
	counts := record(expected, func(row, col int) float64 { return float64(expected.Row(row)[col]) })
	problem = with(problem, blurred(counts, sigma))
	problem.Holograms[0].Pix[5000], problem.Gain, problem.Blur = float32(math.NaN()), 1, sigma
	white := solve(t, problem, holo.Settings{})
	problem.NoiseBlur = sigma
	r := solve(t, problem, holo.Settings{})
	wantError(t, "blurred noise", r.Phase, truth, 0.8*phantom.Error(white.Phase, truth))
	if math.Abs(r.Deviance-1) > 0.25 || white.Deviance > 0.3 || r.Counts[0].Pix[77] != white.Counts[0].Pix[77] {
		t.Errorf("deviance %.2f, and %.2f if the noise is taken to be white", r.Deviance, white.Deviance)
	}
	problem.Gain = 0
	if photons := solve(t, problem, holo.Settings{}).Photons; photons < 1000 || photons > 4000 {
		t.Errorf("without a gain, %.0f photons are found for 2000", photons)
	}
}

func TestAnyShapeAndDistanceGivesAFiniteResult(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	for i, shape := range [][2]int{{8, 8}, {9, 700}, {700, 8}, {33, 65}, {63, 64}, {161, 139}} {
		spec := phantom.Spec{
			Kind: phantom.Kinds()[i], Rows: shape[0], Cols: shape[1], Peak: 2, Photons: 500, Seed: 1,
			Fresnel: []fresnel.Number{fresnel.Isotropic([]float64{100, 1e-2, 0.3, 2e-3, 5e3, 0.05}[i])}, BetaDelta: float64(i%3) * 0.05,
		}
		problem, _ := simulate(t, spec)
		for _, settings := range []holo.Settings{{}, {Light: holo.SmoothLight, Sign: holo.AnySign}, {Method: holo.CTF}, {EmptyBeam: holo.LeftEdge}} {
			if r := solve(t, problem, settings); r.Phase.Rows != shape[0] || math.IsNaN(r.Uncertainty+r.EmptyShare+r.Deviance) {
				t.Errorf("%v %+v: %d rows, uncertainty %g", shape, settings, r.Phase.Rows, r.Uncertainty)
			}
		}
	}
}

func TestEdgesAsText(t *testing.T) {
	for text, want := range map[string]holo.Edges{"auto": holo.AutoEdges, "None": holo.NoEdge, "Right, top": holo.TopEdge | holo.RightEdge} {
		var got, again holo.Edges
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want || again.UnmarshalText([]byte(got.String())) != nil || again != want {
			t.Errorf("%q gives %v and %v", text, got, err)
		}
	}
	for _, text := range []string{"", "up", "left,none"} {
		if new(holo.Edges).UnmarshalText([]byte(text)) == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
