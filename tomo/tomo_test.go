package tomo_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/tomo"
)

const number = 0.04

// column returns a scan, with some columns cut off at its left so that the axis is not in the middle, and the true volume.
func column(t testing.TB, seed uint64, cut int, change func(*phantom.Spec)) (tomo.Problem, frames, []data.Frame) {
	t.Helper()
	spec := phantom.Spec{Kind: phantom.Column, Rows: 16, Cols: 48, Peak: 1, Photons: 20000, Seed: seed, Fresnel: []fresnel.Number{fresnel.Isotropic(number)}}
	if change != nil {
		change(&spec)
	}
	scan, err := phantom.SimulateScan(t.Context(), spec, 24)
	if err != nil {
		t.Fatal(err)
	}
	views := frames{number: spec.Fresnel[0].X, betaDelta: spec.BetaDelta}
	for _, whole := range scan.Holograms[0] {
		frame := data.NewFrame(whole.Rows, whole.Cols-cut)
		for row := range frame.Rows {
			copy(frame.Row(row), whole.Row(row)[cut:])
		}
		views.holograms = append(views.holograms, frame)
	}
	return tomo.Problem{Views: views, Angles: scan.Angles}, views, scan.Truth
}

func solve(t testing.TB, problem tomo.Problem, settings tomo.Settings) *tomo.Result {
	t.Helper()
	r, err := tomo.Reconstruct(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// relativeError compares a volume with the middle of the true one.
func relativeError(v tomo.Volume, truth []data.Frame) float64 {
	edge, differences, squares := (truth[0].Cols-v.Side)/2, 0.0, 0.0
	for i, x := range v.Voxels {
		want := truth[i/(v.Side*v.Side)].Row(i/v.Side%v.Side + edge)[i%v.Side+edge]
		differences, squares = differences+float64((x-want)*(x-want)), squares+float64(want*want)
	}
	return math.Sqrt(differences / squares)
}

func TestAColumnIsFoundAboutAnAxisOffCentre(t *testing.T) {
	t.Parallel()
	for seed := uint64(1); seed <= 2 && (seed == 1 || !testing.Short()); seed++ {
		problem, _, truth := column(t, seed, 2, nil)
		var fractions []float64
		r := solve(t, problem, tomo.Settings{Progress: func(f float64) { fractions = append(fractions, f) }})
		if e := relativeError(r.Volume, truth); e > 0.13 || math.Abs(r.Axis-21.5) > 0.1 || !r.Converged || len(r.Warnings) > 0 || r.Period < 2 || r.Period > 6 {
			t.Errorf("seed %d: error %.3f, axis %.2f, period %.2f, converged %v, warnings %q", seed, e, r.Axis, r.Period, r.Converged, r.Warnings)
		}
		if !slices.IsSorted(fractions) || fractions[len(fractions)-1] != 1 || fractions[len(fractions)-2] < 0.9 {
			t.Errorf("the progress ends with %.2f", fractions[len(fractions)-3:])
		}
	}
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	t.Parallel()
}

func TestCloseToTheSpecimenTheFitBeatsPaganin(t *testing.T) {
	slow(t)
	problem, _, truth := column(t, 1, 0, func(s *phantom.Spec) { s.Fresnel[0], s.Peak, s.BetaDelta = fresnel.Isotropic(1), 3, 0.01 })
	fitted, linear := relativeError(solve(t, problem, tomo.Settings{}).Volume, truth), relativeError(solve(t, problem, tomo.Settings{Method: holo.Paganin}).Volume, truth)
	if !(fitted < 0.12 && fitted < linear && linear < 0.25) {
		t.Errorf("the errors are %.3f of the fit and %.3f of Paganin's method", fitted, linear)
	}
}

func TestThreadsAndTheOrderOfViewsDoNotMatter(t *testing.T) {
	slow(t)
	problem, views, truth := column(t, 1, 0, nil)
	all := solve(t, problem, tomo.Settings{})
	if one := solve(t, problem, tomo.Settings{Threads: 1}); !slices.Equal(one.Volume.Voxels, all.Volume.Voxels) || one.Period != all.Period {
		t.Error("one thread differs from all")
	}
	slices.Reverse(problem.Angles)
	slices.Reverse(views.holograms)
	if a, b := relativeError(all.Volume, truth), relativeError(solve(t, problem, tomo.Settings{}).Volume, truth); math.Abs(a-b) > 0.01 {
		t.Errorf("the error is %.3f, and %.3f with the views reversed", a, b)
	}
}

func TestAWrongVolumeNamesItsCause(t *testing.T) {
	slow(t)
	for want, spoil := range map[string]func(*tomo.Problem, frames){
		"check the angles": func(p *tomo.Problem, _ frames) {
			rand.New(rand.NewPCG(1, 2)).Shuffle(len(p.Angles), func(a, b int) { p.Angles[a], p.Angles[b] = p.Angles[b], p.Angles[a] })
		},
		"Fresnel number":         func(p *tomo.Problem, f frames) { f.number /= 3; p.Views = f },
		"not reliable. The axis": func(p *tomo.Problem, _ frames) { p.Angles = p.Angles[:16] },
		"wider than the frame": func(_ *tomo.Problem, f frames) {
			for view, whole := range f.holograms {
				f.holograms[view] = data.NewFrame(whole.Rows, 20)
				for row := range whole.Rows {
					copy(f.holograms[view].Row(row), whole.Row(row)[14:])
				}
			}
		},
	} {
		problem, views, _ := column(t, 1, 0, nil)
		spoil(&problem, views)
		if r := solve(t, problem, tomo.Settings{}); !strings.Contains(strings.Join(r.Warnings, " "), want) {
			t.Errorf("got the warnings %q, want one with %q", r.Warnings, want)
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	good, views, _ := column(t, 1, 0, nil)
	uneven := frames{slices.Clone(views.holograms), number, 0}
	uneven.holograms[3] = data.NewFrame(16, 40)
	for want, c := range map[string]struct {
		problem  tomo.Problem
		settings tomo.Settings
	}{
		"are nil":            {problem: tomo.Problem{Angles: good.Angles}},
		"at least 6 views":   {problem: tomo.Problem{Views: views, Angles: good.Angles[:5]}},
		"is not finite":      {problem: tomo.Problem{Views: views, Angles: append(good.Angles[:8:8], math.NaN())}},
		"every view has":     {problem: tomo.Problem{Views: views, Angles: make([]float64, 8)}},
		"view 3 differs":     {problem: tomo.Problem{Views: uneven, Angles: good.Angles}},
		"must be a column":   {good, tomo.Settings{Axis: new(48.0)}},
		"unknown method":     {good, tomo.Settings{Method: "art"}},
		"of one material or": {good, tomo.Settings{Material: holo.FreeAbsorption}},
	} {
		if _, err := tomo.Reconstruct(t.Context(), c.problem, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := tomo.Check(30000, 3000, good.Angles, []fresnel.Number{fresnel.Isotropic(number)}, tomo.Settings{}, 1); err == nil || !strings.Contains(err.Error(), "GiB") {
		t.Errorf("got %v, want a refusal for lack of memory", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := tomo.Reconstruct(ctx, good, tomo.Settings{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func BenchmarkColumn(b *testing.B) {
	problem, _, _ := column(b, 1, 0, func(s *phantom.Spec) { s.Rows, s.Cols = 48, 128 })
	for b.Loop() {
		solve(b, problem, tomo.Settings{})
	}
}
