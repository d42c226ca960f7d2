package holo_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/phantom"
)

func smallSpec() phantom.Spec {
	return phantom.Spec{
		Kind: phantom.Spheres, Rows: 129, Cols: 150, Peak: 1.5, Photons: 2000, Seed: 1,
		Fresnel: []fresnel.Number{fresnel.Isotropic(0.008)},
	}
}

// simulations holds each one made so far, since many take longer than their fit.
var simulations = struct {
	sync.Mutex
	of map[string]func() (phantom.Sample, error)
}{of: map[string]func() (phantom.Sample, error){}}

// simulate returns frames that the caller may change.
func simulate(t testing.TB, spec phantom.Spec) (holo.Problem, data.Frame) {
	t.Helper()
	key := fmt.Sprintf("%#v", spec)
	simulations.Lock()
	once := simulations.of[key]
	if once == nil {
		once = sync.OnceValues(func() (phantom.Sample, error) { return phantom.Simulate(spec) })
		simulations.of[key] = once
	}
	simulations.Unlock()
	sample, err := once()
	if err != nil {
		t.Fatal(err)
	}
	problem := holo.Problem{Fresnel: spec.Fresnel, BetaDelta: spec.BetaDelta}
	for _, hologram := range sample.Holograms {
		problem.Holograms = append(problem.Holograms, scaled(hologram, 1))
	}
	return problem, scaled(sample.Truth, 1)
}

func solve(t testing.TB, problem holo.Problem, settings holo.Settings) *holo.Result {
	t.Helper()
	// The tests run side by side, and helpers that wait for each other would waste the cores.
	if _, test := t.(*testing.T); test {
		settings.Threads = cmp.Or(settings.Threads, 1)
	}
	result, err := holo.Reconstruct(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantError(t testing.TB, what string, phase, truth data.Frame, limit float64) {
	t.Helper()
	if e := phantom.Error(phase, truth); !(e <= limit) {
		t.Errorf("%s: error %.4f, want at most %.4f", what, e, limit)
	}
}

// remap builds a frame of the given shape from a function of position.
func remap(rows, cols int, pixel func(row, col int) float32) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = pixel(i/cols, i%cols)
	}
	return frame
}

func scaled(f data.Frame, factor float32) data.Frame {
	return remap(f.Rows, f.Cols, func(row, col int) float32 { return factor * f.Row(row)[col] })
}

func with(problem holo.Problem, frames ...data.Frame) holo.Problem {
	problem.Holograms = frames
	return problem
}

func TestAllPenaltiesBeatCTFAndKeepTheSign(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, smallSpec())
	ctf := phantom.Error(solve(t, problem, holo.Settings{Method: holo.CTF}).Phase, truth)
	for penalty, limit := range map[holo.Penalty]float64{holo.Curvature: 0.05, holo.TV: 0.05, holo.Sobolev: ctf} {
		r := solve(t, problem, holo.Settings{Penalty: penalty})
		wantError(t, string(penalty), r.Phase, truth, limit)
		// The paper's prior is far enough off here to deserve its warning.
		if wrong := phantom.Error(r.Phase, truth) > 0.15; len(r.Warnings) > 0 != wrong {
			t.Errorf("%s: the error is %.3f, with the warnings %q", penalty, phantom.Error(r.Phase, truth), r.Warnings)
		}
		if !r.Converged || slices.Min(r.Phase.Pix) < 0 || math.Abs(r.Photons/2000-1) > 0.01 {
			t.Errorf("%s: converged %v, warnings %q, least phase %g, photons %g", penalty, r.Converged, r.Warnings, slices.Min(r.Phase.Pix), r.Photons)
		}
	}
}

func TestNegativePhase(t *testing.T) {
	t.Parallel()
	spec := smallSpec()
	spec.Peak = -1.5
	problem, truth := simulate(t, spec)
	for sign, limit := range map[holo.Sign]float64{holo.Negative: 0.05, holo.AnySign: 0.1} {
		wantError(t, string(sign), solve(t, problem, holo.Settings{Sign: sign}).Phase, truth, limit)
	}
	if r := solve(t, problem, holo.Settings{Sign: holo.Negative, Penalty: holo.Sobolev}); slices.Max(r.Phase.Pix) > 0 || !r.Converged {
		t.Errorf("sobolev: largest phase %g, converged %v", slices.Max(r.Phase.Pix), r.Converged)
	}
}

func TestResultIsBitIdenticalForAnyThreadCount(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, smallSpec())
	for _, settings := range []holo.Settings{{}, {Penalty: holo.Sobolev}, {Method: holo.CTF}} {
		settings.Threads = runtime.NumCPU()
		all := solve(t, problem, settings)
		settings.Threads = 1
		if one := solve(t, problem, settings); !slices.Equal(one.Phase.Pix, all.Phase.Pix) || one.Deviance != all.Deviance {
			t.Errorf("%+v: one thread differs from all", settings)
		}
	}
}

// It switches the kernels of the whole process, and so cannot run in parallel.
func TestInstructionSetsAgree(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	problem, _ := simulate(t, smallSpec())
	want := solve(t, problem, holo.Settings{})
	for _, set := range kernel.Supported() {
		kernel.With(set, func() { wantError(t, set.String(), solve(t, problem, holo.Settings{}).Phase, want.Phase, 2e-3) })
	}
}

func TestTransposedFlippedAndCroppedInputs(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, smallSpec())
	phase := solve(t, problem, holo.Settings{}).Phase
	crop := func(rows int) func(data.Frame) data.Frame {
		return func(f data.Frame) data.Frame {
			return remap(rows, f.Cols, func(row, col int) float32 { return f.Row(row)[col] })
		}
	}
	for name, test := range map[string]struct {
		change func(data.Frame) data.Frame
		limit  float64
	}{
		"transposed": {func(f data.Frame) data.Frame {
			return remap(f.Cols, f.Rows, func(row, col int) float32 { return f.Row(col)[row] })
		}, 2e-3},
		// Forward differences favour one diagonal a little.
		"flipped": {func(f data.Frame) data.Frame {
			return remap(f.Rows, f.Cols, func(row, col int) float32 { return f.Row(row)[f.Cols-1-col] })
		}, 0.03},
		"128 rows": {crop(128), 0.02},
		"127 rows": {crop(127), 0.02},
	} {
		got := solve(t, with(problem, test.change(problem.Holograms[0])), holo.Settings{})
		wantError(t, name, got.Phase, test.change(phase), test.limit)
	}
}

func TestPhotonCountOfScaledFrames(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, smallSpec())
	raw := solve(t, problem, holo.Settings{})
	for _, factor := range []float32{1.0 / 2000, 12, 1e-25, 1e25} {
		other := with(problem, scaled(problem.Holograms[0], factor))
		r := solve(t, other, holo.Settings{})
		wantError(t, "estimated", r.Phase, truth, 1.25*phantom.Error(raw.Phase, truth))
		if math.Abs(r.Photons/2000-1) > 0.25 {
			t.Errorf("factor %g: estimated %g photons, want 2000", factor, r.Photons)
		}
		wantError(t, "given", solve(t, other, holo.Settings{Photons: 2000}).Phase, raw.Phase, 2e-3)
	}
}

func TestUnmeasuredPixelsLeaveNoTrace(t *testing.T) {
	t.Parallel()
	problem, truth := simulate(t, smallSpec())
	frame := problem.Holograms[0]
	for i := 0; i < len(frame.Pix); i += 37 {
		frame.Pix[i] = []float32{float32(math.NaN()), float32(math.Inf(1)), -1}[i%3]
	}
	r := solve(t, problem, holo.Settings{})
	wantError(t, "with holes", r.Phase, truth, 0.05)
	if !math.IsNaN(float64(r.Counts[0].Pix[37])) || !r.Converged {
		t.Errorf("count %g, converged %v", r.Counts[0].Pix[37], r.Converged)
	}
}

func TestWrongGeometryIsReported(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, smallSpec())
	problem.Fresnel = []fresnel.Number{fresnel.Isotropic(0.003)}
	if r := solve(t, problem, holo.Settings{}); r.Converged || !strings.Contains(strings.Join(r.Warnings, ""), "does not explain") {
		t.Errorf("converged %v with deviance %g and warnings %q", r.Converged, r.Deviance, r.Warnings)
	}
}

func TestEmptyBeamGivesNoPhase(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, smallSpec())
	for _, settings := range []holo.Settings{{}, {Penalty: holo.Sobolev}, {Method: holo.CTF}} {
		r := solve(t, with(problem, remap(40, 33, func(_, _ int) float32 { return 100 })), settings)
		if peak := max(slices.Max(r.Phase.Pix), -slices.Min(r.Phase.Pix)); !(peak < 1e-3) || !r.Converged {
			t.Errorf("%+v: peak %g, converged %v (%s)", settings, peak, r.Converged, r.Status)
		}
	}
}

func TestPhotonNoiseAloneSettlesNearZero(t *testing.T) {
	t.Parallel()
	problem, shape := simulate(t, smallSpec())
	r := solve(t, with(problem, record(shape, func(_, _ int) float64 { return 1000 })), holo.Settings{})
	if peak := slices.Max(r.Phase.Pix); peak > 0.05 || !r.Converged || len(r.Warnings) > 0 {
		t.Errorf("peak %g, converged %v, warnings %q", peak, r.Converged, r.Warnings)
	}
	r = solve(t, with(problem, record(shape, func(_, _ int) float64 { return 0.1 })), holo.Settings{})
	if !strings.Contains(strings.Join(r.Warnings, " "), "noise can pass for phase") {
		t.Errorf("warnings %q at %g photons", r.Warnings, r.Photons)
	}
}

func TestProgressRisesToOneAndCancellingStops(t *testing.T) {
	t.Parallel()
	problem, _ := simulate(t, smallSpec())
	var fractions []float64
	solve(t, problem, holo.Settings{Progress: func(f float64) { fractions = append(fractions, f) }})
	if len(fractions) < 3 || !slices.IsSorted(fractions) || fractions[len(fractions)-1] != 1 {
		t.Errorf("progress %v", fractions)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := holo.Reconstruct(ctx, problem, holo.Settings{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	good, _ := simulate(t, smallSpec())
	frame, nan := good.Holograms[0], float32(math.NaN())
	two := good
	two.Fresnel = slices.Repeat(good.Fresnel, 2)
	for want, test := range map[string]struct {
		problem  holo.Problem
		settings holo.Settings
	}{
		"no hologram":       {problem: with(good)},
		"one of each":       {problem: two},
		"one shape":         {problem: with(two, frame, data.NewFrame(20, 20))},
		"at least 8":        {problem: with(good, data.NewFrame(2, 7))},
		"but holds":         {problem: with(good, data.Frame{Rows: 9, Cols: 9})},
		"is zero":           {problem: with(good, scaled(frame, 0))},
		"is NaN":            {problem: with(good, scaled(frame, nan))},
		"are negative":      {problem: with(good, scaled(frame, -1))},
		"Fresnel number":    {problem: holo.Problem{Holograms: good.Holograms, Fresnel: []fresnel.Number{{X: 1}}}},
		"unknown penalty":   {good, holo.Settings{Penalty: "l2"}},
		"the photon count":  {good, holo.Settings{Photons: math.NaN()}},
		"the weight":        {good, holo.Settings{Weight: -1}},
		"absorbing object:": {good, holo.Settings{Method: holo.Paganin}},
	} {
		if _, err := holo.Reconstruct(t.Context(), test.problem, test.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if err := holo.CheckMemory(30000, 30000, slices.Repeat(good.Fresnel, 1000)); err == nil || !strings.Contains(err.Error(), "GiB") {
		t.Errorf("got %v, want a refusal for lack of memory", err)
	}
}
