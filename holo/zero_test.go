package holo_test

import (
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

func mean(f data.Frame) float64 { return beamMean(f, data.NewFrame(f.Rows, f.Cols)) }

// onASlab puts an object on a slab of its own material that covers the frame, and records a flat.
func onASlab(t *testing.T, kind phantom.Kind, slab float64) (problem holo.Problem, meanPhase float64) {
	t.Helper()
	spec := square(kind, 96, 0.02, 1.0/20, 1)
	spec.Noiseless = true
	problem, truth := simulate(t, spec)
	expected := problem.Holograms[0]
	problem = with(problem, record(expected, func(row, col int) float64 {
		return float64(expected.Row(row)[col]) * math.Exp(-2*spec.BetaDelta*slab)
	}))
	problem.Gain, problem.Flats = 1, []data.Frame{remap(spec.Rows, spec.Cols, func(_, _ int) float32 { return float32(spec.Photons) })}
	return problem, slab + mean(truth)
}

func TestASteadyFlatFixesTheZeroOfThePhase(t *testing.T) {
	t.Parallel()
	problem, want := onASlab(t, phantom.Section, 4)
	for _, problem.BeamDrift = range []float64{0, 0.002} {
		r := solve(t, problem, holo.Settings{})
		if got := mean(r.Phase); !r.ZeroFromFlat || r.EmptyShare != 0 || math.Abs(got/want-1) > 0.01 {
			t.Errorf("drift %g: zero from the flat %v, empty share %g, mean phase %.3f, want %.3f", problem.BeamDrift, r.ZeroFromFlat, r.EmptyShare, got, want)
		}
		if warned(r, "--beam-drift") != (problem.BeamDrift == 0) {
			t.Errorf("drift %g: warnings %q", problem.BeamDrift, r.Warnings)
		}
	}
	problem.BeamDrift = 0.3
	if r := solve(t, problem, holo.Settings{}); r.ZeroFromFlat || slices.Min(r.Phase.Pix) != 0 {
		t.Errorf("under an unsteady beam: zero from the flat %v, least phase %g", r.ZeroFromFlat, slices.Min(r.Phase.Pix))
	}
}

func TestADarkEmptyBeamIsWarnedOf(t *testing.T) {
	t.Parallel()
	for slab, want := range map[float64]bool{0: false, 10: true} {
		problem, _ := onASlab(t, phantom.Spheres, slab)
		if r := solve(t, problem, holo.Settings{}); r.ZeroFromFlat || warned(r, "--empty-beam none") != want {
			t.Errorf("a slab of %g rad: zero from the flat %v, warnings %q", slab, r.ZeroFromFlat, r.Warnings)
		}
	}
}
