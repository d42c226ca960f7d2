package batch

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
)

func TestShardsPartitionARange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, low int) int { return rapid.IntRange(low, 30).Draw(t, name) }
		views := Range{draw("start", 0), draw("stop", 0), draw("step", 0)}.Positions(draw("views", 1))
		var joined []int
		for count, i := draw("shards", 1), 0; i < count; i++ {
			joined = append(joined, Shard{i, count}.Of(views)...)
		}
		if slices.Sort(joined); !slices.Equal(joined, views) {
			t.Fatalf("the shards hold %v, want %v", joined, views)
		}
	})
}

func TestRangeIsASlice(t *testing.T) {
	for text, want := range map[string][]int{":": {0, 1, 2, 3, 4}, "1:3": {1, 2}, "3:": {3, 4}, "::2": {0, 2, 4}, "1 : 5 : 3": {1, 4}} {
		var r, again Range
		if err := r.Set(text); err != nil || !slices.Equal(r.Positions(5), want) {
			t.Errorf("%q gives %v (%v), want %v", text, r.Positions(5), err, want)
		}
		if r != again && (again.Set(r.String()) != nil || again != r) {
			t.Errorf("%q is printed as %q", text, r)
		}
	}
	for _, text := range []string{"", "3", "1-3", "3:3", ":0", "::0", "-2:"} {
		if err := new(Range).Set(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestCrewUsesAllCoresWithinMemory(t *testing.T) {
	for _, c := range []struct {
		views     int
		available uint64
		threads   []int
		tight     bool
	}{
		{100, 1e6, []int{1, 1, 1, 1, 1, 1, 1, 1}, false},
		{3, 1e6, []int{2, 3, 3}, false},
		{100, 2500, []int{4, 4}, true},
		{100, 500, []int{8}, true},
	} {
		if got := planCrew(8, c.views, 1000, c.available); !slices.Equal(got.threads, c.threads) || got.tight != c.tight {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestPinIgnoresFailedFits(t *testing.T) {
	s := Settlement{Samples: []sample{
		{Gain: 9, Weight: 1, Light: holo.SmoothLight, Converged: true},
		{Gain: 500, Weight: 500, Light: holo.EvenLight},
		{Gain: 2, Weight: 7, Light: holo.EvenLight, Converged: true},
		{Gain: 3, Weight: 4, Light: holo.SmoothLight, Converged: true},
	}}
	if s.pin(); s.Gain != 3 || s.Weight != 4 || s.Light != holo.SmoothLight {
		t.Errorf("pinned %v, %v and %v", s.Gain, s.Weight, s.Light)
	}
}

func TestFlatModelIsPinnedByMajority(t *testing.T) {
	wave := sample{Flat: holo.FlatWave, Converged: true, beams: make([]holo.Wave, 1)}
	intensity, failed := sample{Flat: holo.FlatIntensity, Converged: true}, sample{Flat: holo.FlatIntensity}
	for i, c := range []struct {
		samples []sample
		want    holo.FlatModel
		beams   int
	}{
		{[]sample{intensity, wave, wave}, holo.FlatWave, 1},
		{[]sample{failed, failed, wave}, holo.FlatWave, 1},
		{[]sample{wave, intensity}, holo.FlatIntensity, 0},
		{[]sample{{}}, holo.FlatIntensity, 0},
	} {
		s := Settlement{Samples: c.samples}
		if s.pin(); s.flat() != c.want || len(s.beams) != c.beams {
			t.Errorf("case %d: pinned %q with %d waves", i, s.flat(), len(s.beams))
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// stackOptions simulates views whose dose rises along the scan, on a camera of gain 2.5.
func stackOptions(t *testing.T, views, size int, number float64) options.Options {
	t.Helper()
	var frames []data.Frame
	for view := range views {
		sample, err := phantom.Simulate(phantom.Spec{
			Kind: phantom.Spheres, Rows: size, Cols: size, Peak: 0.5, Photons: float64(2000 + 500*view),
			Fresnel: []fresnel.Number{fresnel.Isotropic(number)}, Seed: uint64(view),
		})
		must(t, err)
		for i := range sample.Holograms[0].Pix {
			sample.Holograms[0].Pix[i] *= 2.5
		}
		frames = append(frames, sample.Holograms[0])
	}
	var file bytes.Buffer
	must(t, data.WriteNPY(&file, frames...))
	o := options.Default()
	o.Holograms, o.FresnelNumber = []string{filepath.Join(t.TempDir(), "scan.npy")}, []float64{number}
	must(t, os.WriteFile(o.Holograms[0], file.Bytes(), 0o600))
	return o
}

func attached(t *testing.T, o options.Options, dir string) *Scan {
	t.Helper()
	s, err := Prepare(t.Context(), o, Range{}, Orders{}, "test")
	must(t, err)
	t.Cleanup(s.Close)
	_, err = s.Attach(t.Context(), dir, false)
	must(t, err)
	return s
}

type unobserved struct{}

func (unobserved) Settling()             {}
func (unobserved) Started(int, []string) {}
func (unobserved) Finished(Record)       {}

func TestViewsShareOneGain(t *testing.T) {
	o := stackOptions(t, 7, 48, 0.1)
	s := attached(t, o, t.TempDir())
	_, err := s.Run(t.Context(), Shard{}, unobserved{})
	must(t, err)
	if gain := s.settled.Gain; math.Abs(gain/2.5-1) > 0.3 {
		t.Errorf("the gain is %g, want about 2.5", gain)
	}
	for view := range s.Len() {
		r, err := s.folder.Record(view)
		must(t, err)
		raw, err := s.input.sequences[0].Frame(view)
		must(t, err)
		if gain := mean(raw) / r.Photons; !(math.Abs(gain/s.settled.Gain-1) < 0.005) {
			t.Errorf("view %d has the gain %g, but the scan %g", view, gain, s.settled.Gain)
		}
	}
}

func TestAutofocusHoldsForLaterRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("focuses")
	}
	o, dir := stackOptions(t, 2, 128, 0.01), t.TempDir()
	o.Autofocus, o.FresnelNumber = true, []float64{0.011}
	for i := range 2 {
		s := attached(t, o, dir)
		if (s.settled != nil) != (i == 1) {
			t.Errorf("run %d found the settlement %v", i, s.settled)
		}
		_, err := s.Run(t.Context(), Shard{i, 2}, unobserved{})
		must(t, err)
		v, err := s.run.View(t.Context(), s.input.shots(i), beamline.Guide{})
		must(t, err)
		if got := v.Problem.Fresnel[0].X; math.Abs(got/0.01-1) > 0.02 || got != s.settled.Fresnel[0] {
			t.Errorf("run %d uses the Fresnel number %g, and records %v", i, got, s.settled.Fresnel)
		}
	}
}

func TestRunWaitsForAnotherHostUntilItFallsSilent(t *testing.T) {
	s := attached(t, stackOptions(t, 2, 24, 0.1), t.TempDir())
	other := s.folder.state(runsDir(s.folder.ID), "elsewhere@1")
	must(t, os.Mkdir(other, 0o700))
	for _, name := range []string{beatName, claimName} {
		must(t, os.WriteFile(filepath.Join(other, name), []byte("\n"), 0o600))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	s.lease.sweep()
	if err := s.settle(ctx); !errors.Is(err, context.DeadlineExceeded) || s.folder.Running() != 2 {
		t.Fatalf("beside a run that is settling: %v, with %d running", err, s.folder.Running())
	}
	past := time.Now().Add(-2 * staleAfter)
	must(t, os.Chtimes(filepath.Join(other, beatName), past, past))
	must(t, s.settle(t.Context()))
	if s.lease.sweep(); exists(other) {
		t.Error("the dead run's folder is left")
	}
}

type warned struct {
	unobserved
	warnings []string
}

func (w *warned) Started(_ int, warnings []string) { w.warnings = warnings }

func TestAnotherVersionResumesWithAWarning(t *testing.T) {
	o, dir := stackOptions(t, 2, 32, 0.05), t.TempDir()
	_, err := attached(t, o, dir).Run(t.Context(), Shard{Index: 0, Count: 2}, unobserved{})
	must(t, err)
	later, err := Prepare(t.Context(), o, Range{}, Orders{}, "later")
	must(t, err)
	defer later.Close()
	_, err = later.Attach(t.Context(), dir, false)
	must(t, err)
	var w warned
	outcome, err := later.Run(t.Context(), Shard{Count: 1}, &w)
	must(t, err)
	if outcome.Kept != 1 || outcome.Solved != 1 || !strings.Contains(strings.Join(w.warnings, " "), "goes on with later") {
		t.Errorf("outcome %+v, warnings %q", outcome, w.warnings)
	}
}
