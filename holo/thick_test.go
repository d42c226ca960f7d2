package holo_test

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

func solveThick(t *testing.T, kind phantom.Kind, seed uint64) (r *holo.Result, miss float64) {
	t.Helper()
	spec := square(kind, 128, 0.008, 0, seed)
	spec.Peak = 11
	problem, truth := simulate(t, spec)
	r = solve(t, problem, holo.Settings{Material: holo.PurePhase, Light: holo.EvenLight, Checked: true})
	return r, phantom.Error(r.Phase, truth)
}

func TestAFitThatSlipsStartsAgainFromTheWave(t *testing.T) {
	t.Parallel()
	if r, miss := solveThick(t, phantom.Column, 1); !(miss < 0.05) || len(r.Warnings) > 0 {
		t.Errorf("error %.3f, warnings %q", miss, r.Warnings)
	}
}

func TestASlipThatRemainsIsAFault(t *testing.T) {
	t.Parallel()
	for want, seed := range map[string]uint64{"has not found one shape": 1, "jumps by more than π": 2} {
		r, miss := solveThick(t, phantom.Tip, seed)
		if miss < 0.25 {
			t.Fatalf("seed %d: the error is %.3f: this test needs a harder object", seed, miss)
		}
		if r.Converged || !warned(r, want) {
			t.Errorf("seed %d: converged %v with the warnings %q, want one with %q", seed, r.Converged, r.Warnings, want)
		}
	}
}

// An absorption has no turns of 2π, however steep it is.
func TestAnObjectThatOnlyAbsorbsCannotSlip(t *testing.T) {
	t.Parallel()
	for _, number := range []float64{0.02, 0.2} {
		spec := square(phantom.Blocks, 96, number, math.Inf(1), 1)
		spec.Peak, spec.Photons = 12, 1e5
		problem, _ := simulate(t, spec)
		if r := solve(t, problem, holo.Settings{}); warned(r, "π") || warned(r, "thick") || warned(r, "edges spread") {
			t.Errorf("F = %g: warnings %q", number, r.Warnings)
		}
	}
}
