package holo_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

// suiteSpec returns a cell of the table that bench/accuracy prints.
func suiteSpec(t *testing.T, name string, kind phantom.Kind) phantom.Spec {
	t.Helper()
	if testing.Short() {
		t.Skip("solves the accuracy suite")
	}
	suite := phantom.Suite()
	i := slices.IndexFunc(suite, func(c phantom.Condition) bool { return c.Name == name })
	return suite[i].Spec(kind, 100+uint64(i))
}

// The limits are a quarter above the measured errors, which leaves room for
// the rounding of other processors.
func TestAccuracyDoesNotRegress(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		condition string
		kind      phantom.Kind
		limit     float64
	}{
		{"usual", phantom.Blocks, 0.049}, {"usual", phantom.Textured, 0.104}, {"usual", phantom.Fibres, 0.090},
		{"dim", phantom.Spheres, 0.228}, {"bright", phantom.Textured, 0.015}, {"far", phantom.Spheres, 0.085},
		{"near", phantom.Blocks, 0.114}, {"absorbing", phantom.Spheres, 0.027}, {"nearest", phantom.Textured, 0.159},
		{"thick", phantom.Spheres, 0.008},
		{"usual", phantom.Column, 0.046}, {"usual", phantom.Tip, 0.044}, {"usual", phantom.Tube, 0.152}, {"far", phantom.Plate, 0.019},
		{"strong", phantom.Column, 0.050}, {"near", phantom.Textured, 0.143},
		{"metal", phantom.Spheres, 0.015}, {"plastic", phantom.Column, 0.022}, {"mineral", phantom.Tip, 0.027}, {"contact", phantom.Tube, 0.014},
	} {
		problem, truth := simulate(t, suiteSpec(t, c.condition, c.kind))
		r := solve(t, problem, holo.Settings{})
		wantError(t, c.condition+" "+string(c.kind), r.Phase, truth, c.limit)
		if !r.Converged {
			t.Errorf("%s %s: %q", c.condition, c.kind, r.Warnings)
		}
	}
}

func TestTheDefaultWeightIsNearlyTheBest(t *testing.T) {
	t.Parallel()
	for _, spec := range []phantom.Spec{suiteSpec(t, "dim", phantom.Spheres), suiteSpec(t, "bright", phantom.Textured)} {
		problem, truth := simulate(t, spec)
		best := math.Inf(1)
		for _, weight := range []float64{0.5, 1, 2, 4} {
			best = min(best, phantom.Error(solve(t, problem, holo.Settings{Weight: weight}).Phase, truth))
		}
		r := solve(t, problem, holo.Settings{})
		wantError(t, string(spec.Kind), r.Phase, truth, 1.15*best)
	}
}

func TestThePlainPenaltyIsTheBiasedOne(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, suiteSpec(t, "absorbing", phantom.Spheres))
	peak := func(s holo.Settings) float32 {
		return slices.Max(solve(t, problem, s).Phase.Pix) / slices.Max(truth.Pix)
	}
	if plain, unbiased := peak(holo.Settings{Plain: true}), peak(holo.Settings{}); plain > 0.9 || unbiased < 0.97 || unbiased > 1.03 {
		t.Errorf("the peak is %.3f of the truth with the plain penalty, and %.3f by default", plain, unbiased)
	}
}

func TestAFitThatSlippedIsReported(t *testing.T) {
	t.Parallel()
	spec := suiteSpec(t, "thick", phantom.Blocks)
	spec.Rows, spec.Cols = 160, 160
	problem, truth := simulate(t, spec)
	r := solve(t, problem, holo.Settings{})
	if e := phantom.Error(r.Phase, truth); e < 0.3 {
		t.Fatalf("the error is %.3f: this test needs a harder object", e)
	}
	if warnings := strings.Join(r.Warnings, " "); r.Converged || !strings.Contains(warnings, "does not explain") && !strings.Contains(warnings, "2π") {
		t.Errorf("converged %v with the warnings %q", r.Converged, warnings)
	}
}
