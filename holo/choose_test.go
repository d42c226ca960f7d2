package holo_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

// square is an object of 2 rad in a small frame.
func square(kind phantom.Kind, side int, number, betaDelta float64, seed uint64) phantom.Spec {
	return phantom.Spec{
		Kind: kind, Rows: side, Cols: side, Peak: 2, BetaDelta: betaDelta, Photons: 5000, Seed: seed,
		Fresnel: []fresnel.Number{fresnel.Isotropic(number)},
	}
}

// untold simulates an object, and keeps its δ/β from the solver.
func untold(t *testing.T, spec phantom.Spec) (holo.Problem, data.Frame) {
	t.Helper()
	problem, truth := simulate(t, spec)
	problem.BetaDelta = 0
	return problem, truth
}

func TestTheRatioOfOneMaterialIsFitted(t *testing.T) {
	t.Parallel()
	for name, spec := range map[string]phantom.Spec{
		"from the fringes":        square(phantom.Spheres, 128, 0.002, 1.0/60, 2),
		"from the outline":        square(phantom.Spheres, 128, 0.02, 1.0/20, 1),
		"faint, from the outline": square(phantom.Spheres, 128, 0.02, 1.0/60, 2),
	} {
		problem, truth := untold(t, spec)
		r := solve(t, problem, holo.Settings{})
		if r.Material != holo.OneMaterial || r.Light != holo.EvenLight || !(math.Abs(r.BetaDelta/spec.BetaDelta-1) < 0.15) || len(r.Warnings) > 0 {
			t.Fatalf("%s: material %q of δ/β = %.3g, light %q, warnings %q", name, r.Material, 1/r.BetaDelta, r.Light, r.Warnings)
		}
		wantError(t, name, r.Phase, truth, 0.06)
		wantError(t, name+", absorption", r.Absorption, scaled(truth, float32(spec.BetaDelta)), 0.15)
	}
}

func TestAPurePhaseStaysPure(t *testing.T) {
	t.Parallel()
	for _, kind := range []phantom.Kind{phantom.Spheres, phantom.Textured, phantom.Tip} {
		problem, _ := simulate(t, square(kind, 128, 0.008, 0, 1))
		if r := solve(t, problem, holo.Settings{}); r.Material != holo.PurePhase || r.BetaDelta != 0 || r.Absorption.Pix != nil || r.Sign != holo.Positive {
			t.Errorf("%s: material %q of δ/β = %.3g, sign %q", kind, r.Material, 1/r.BetaDelta, r.Sign)
		}
	}
}

func TestLightDeflectedOutOfTheFrameIsNoAbsorption(t *testing.T) {
	t.Parallel()
	for betaDelta, want := range map[float64]holo.Material{0: holo.PurePhase, 1.0 / 40: holo.OneMaterial} {
		problem, _ := untold(t, square(phantom.Fibres, 128, 0.02, betaDelta, 1))
		if r := solve(t, problem, holo.Settings{}); r.Material != want {
			t.Errorf("fibres of β/δ = %g that cross the border: material %q of δ/β = %.3g", betaDelta, r.Material, 1/r.BetaDelta)
		}
	}
}

func TestTheSignIsFoundUnaskedAndAWrongOneIsNamed(t *testing.T) {
	t.Parallel()
	spec := square(phantom.Tip, 128, 0.008, 0, 1)
	spec.Peak = -1.5
	problem, truth := simulate(t, spec)
	r := solve(t, problem, holo.Settings{})
	if wantError(t, "unasked", r.Phase, truth, 0.05); r.Sign != holo.Negative || len(r.Warnings) > 0 {
		t.Errorf("sign %q, warnings %q", r.Sign, r.Warnings)
	}
	r = solve(t, problem, holo.Settings{Sign: holo.Positive})
	if r.Sign != holo.Positive || r.Converged || !warned(r, `sign "negative"`) {
		t.Errorf("told the wrong sign: sign %q, converged %v, warnings %q", r.Sign, r.Converged, r.Warnings)
	}
	if best := r.Hypotheses[0]; best.Sign != holo.Negative || !best.RuledOut || best.Chosen {
		t.Errorf("told the wrong sign, the best hypothesis is %+v", best)
	}
}

func TestHypothesesAreListedByScore(t *testing.T) {
	t.Parallel()
	problem, _ := untold(t, square(phantom.Spheres, 128, 0.008, 1.0/20, 1))
	r := solve(t, problem, holo.Settings{})
	if !slices.IsSortedFunc(r.Hypotheses, func(a, b holo.Hypothesis) int { return cmp.Compare(a.Score, b.Score) }) {
		t.Errorf("not sorted: %+v", r.Hypotheses)
	}
	var chosen []holo.Hypothesis
	materials, ruledOut := map[holo.Material]bool{}, 0
	for _, h := range r.Hypotheses {
		if materials[h.Material] = true; h.Chosen {
			chosen = append(chosen, h)
		}
		if h.RuledOut {
			ruledOut++
		}
		if h.RuledOut != (h.Focus != 1) || math.IsNaN(h.Score) {
			t.Errorf("only the geometry rules anything out, but %+v", h)
		}
	}
	if len(chosen) != 1 || ruledOut == 0 || len(materials) != 3 {
		t.Fatalf("%d chosen, %d ruled out and %d materials in %+v", len(chosen), ruledOut, len(materials), r.Hypotheses)
	}
	if h := chosen[0]; h != r.Hypotheses[0] || h.Material != r.Material || h.BetaDelta != r.BetaDelta || h.Light != r.Light || h.Sign != r.Sign {
		t.Errorf("%+v is chosen, but the result has material %q, β/δ = %g, light %q and sign %q", h, r.Material, r.BetaDelta, r.Light, r.Sign)
	}
}

// This is what keeps a view of a batch quick.
func TestAPinnedViewMakesNoSecondFit(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, square(phantom.Spheres, 128, 0.008, 1.0/20, 1))
	pinned := solve(t, problem, holo.Settings{Light: holo.EvenLight, Sign: holo.Positive, Checked: true})
	free := solve(t, problem, holo.Settings{})
	if pinned.Hypotheses != nil || pinned.FFTs >= free.FFTs || !slices.Equal(pinned.Phase.Pix, free.Phase.Pix) {
		t.Errorf("%d FFTs against %d, phases %g apart, hypotheses %+v", pinned.FFTs, free.FFTs, phantom.Error(pinned.Phase, free.Phase), pinned.Hypotheses)
	}
	problem.BetaDelta = 0
	if r := solve(t, problem, holo.Settings{Material: holo.PurePhase, Light: holo.EvenLight, Checked: true}); r.Hypotheses != nil || r.Material != holo.PurePhase {
		t.Errorf("pinned to a pure phase: material %q, hypotheses %+v", r.Material, r.Hypotheses)
	}
}

func TestAnOpenMaterialIsWarnedOfUntilItIsGiven(t *testing.T) {
	t.Parallel()
	tied := square(phantom.Column, 96, 0.02, 1.0/300, 2)
	tied.Peak, tied.Photons = 1, 1000
	for want, spec := range map[string]phantom.Spec{
		"explained almost as well":      tied,
		"its scale may be far off":      square(phantom.Spheres, 96, 0.3, 1.0/10, 1),
		"absorption can pass for phase": square(phantom.Section, 96, 0.008, 1.0/20, 1),
	} {
		problem, _ := untold(t, spec)
		if r := solve(t, problem, holo.Settings{}); !warned(r, want) || !warned(r, "--delta-beta") {
			t.Errorf("the warnings are %q, want one with %q", r.Warnings, want)
		}
		problem.BetaDelta = spec.BetaDelta
		if r := solve(t, problem, holo.Settings{}); warned(r, want) {
			t.Errorf("with δ/β given, the warnings are %q", r.Warnings)
		}
	}
}
