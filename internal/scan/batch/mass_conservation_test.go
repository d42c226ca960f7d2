package batch

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
)

// samplesOf returns columns whose fits err by 1% of their mass.
func samplesOf(excesses ...float32) (samples []sample) {
	for view, excess := range excesses {
		samples = append(samples, sample{View: view, Converged: true, edges: bothSides, masses: rowMassesOf(column(excess)), massError: 0.32})
	}
	return samples
}

func TestViewsAreScaledOnlyWhereThePremiseHolds(t *testing.T) {
	turning, rigid := []float64{0, 60, 120}, samplesOf(-0.02, 0, 0.02)
	for reason, c := range map[string]struct {
		premise premise
		samples []sample
	}{
		"":                   {premise{angles: turning, opening: 1e-4}, rigid},
		"no rotation angles": {premise{}, rigid},
		"at most 2° apart":   {premise{angles: []float64{0, 361, 722}}, rigid},
		"followed":           {premise{angles: turning, followed: true}, rigid},
		"cone of up to 1.1°": {premise{angles: turning, opening: 0.02}, rigid},
		"Fresnel number":     {premise{angles: turning, opening: math.NaN()}, rigid},
		"scatter by 2.5%":    {premise{angles: turning}, samplesOf(-0.05, 0, 0.05)},
	} {
		for scaling, want := range map[options.MassScaling]bool{"": reason == "", options.ScalingOn: true, options.ScalingOff: false} {
			s := &Scan{settled: &Settlement{}}
			s.Options.MassScaling = scaling
			s.settled.agree(c.samples, s.Options, c.premise)
			if got := s.balance(&holo.Result{Phase: column(0.02), EmptyBeam: bothSides}); got.Corrected != want {
				t.Errorf("%q with scaling %q: the view has %+v", reason, scaling, got)
			}
			if scaling == "" && !strings.Contains(s.settled.Unscaled, reason) {
				t.Errorf("the reason is %q, want %q", s.settled.Unscaled, reason)
			}
		}
	}
}

func TestAChangeBetweenTheSamplesIsKeptUnlessTheScanBeganWithoutThatTest(t *testing.T) {
	s := &Scan{settled: &Settlement{}}
	s.settled.agree(samplesOf(0, 0, 0), s.Options, premise{angles: []float64{0, 60, 120}})
	if got := s.balance(&holo.Result{Phase: column(0.08), EmptyBeam: bothSides}); got.Corrected || !got.Odd {
		t.Errorf("a view that is 4 errors too heavy has %+v", got)
	}
	masses, err := json.Marshal(s.settled.RowMasses)
	must(t, err)
	s.settled = &Settlement{}
	must(t, json.Unmarshal([]byte(`{"checked": true, "empty_beam": "left,right", "row_masses": `+string(masses)+"}"), s.settled))
	if got := s.balance(&holo.Result{Phase: column(0.08), EmptyBeam: bothSides}); !got.Corrected {
		t.Errorf("in an earlier scan it has %+v", got)
	}
}

func TestSavedViewsFollowATrueChangeOfMass(t *testing.T) {
	growth := []float64{0.97, 1, 1.03}
	var frames []data.Frame
	for _, factor := range growth {
		made, err := phantom.Simulate(phantom.Spec{
			Kind: phantom.Column, Rows: 64, Cols: 64, Peak: factor, Photons: 1e6, Fresnel: []fresnel.Number{fresnel.Isotropic(0.05)},
		})
		must(t, err)
		frames = append(frames, made.Holograms[0])
	}
	var file bytes.Buffer
	must(t, data.WriteNPY(&file, frames...))
	o := options.Default()
	o.Holograms, o.Wavelength = []string{filepath.Join(t.TempDir(), "views.npy")}, 1e-10
	o.EmptyBeam = bothSides
	o.PixelSize, o.Distance, o.SourceDistance = []units.Length{2e-6}, []units.Length{0.4}, []units.Length{0.4}
	must(t, os.WriteFile(o.Holograms[0], file.Bytes(), 0o600))
	for scaling, want := range map[options.MassScaling]struct {
		ratio, factor float64
		note          string
	}{options.AutoScaling: {growth[2] / growth[0], 1, "no rotation angles"}, options.ScalingOn: {1, 1 / growth[0], "Scaled 3 views"}} {
		o.MassScaling = scaling
		s := attached(t, o, t.TempDir())
		if got := s.opening(); math.Abs(got-64e-6/0.4) > 1e-9 {
			t.Errorf("64 µm at 0.4 m open by %g rad", got)
		}
		_, err := s.Run(t.Context(), Shard{}, unobserved{})
		must(t, err)
		first, err := s.folder.Image(0)
		must(t, err)
		last, err := s.folder.Image(2)
		must(t, err)
		if got := mean(last) / mean(first); math.Abs(got-want.ratio) > 0.015 {
			t.Errorf("%s: the mass grows by %.3f, want %.3f", scaling, got, want.ratio)
		}
		r, err := s.folder.Record(0)
		must(t, err)
		if got := s.folder.MassFactor(r); math.Abs(got-want.factor) > 0.01 {
			t.Errorf("%s: the first view reports a factor of %.3f", scaling, got)
		}
		if note, err := s.folder.ScalingNote(); err != nil || !strings.Contains(note, want.note) {
			t.Errorf("%s: the note is %q (%v)", scaling, note, err)
		}
		if scaling == options.AutoScaling {
			s.orders.Angles = &options.Angles{List: []float64{0, 60, 120}}
			must(t, s.keepAngles())
			if note, err := s.folder.ScalingNote(); err != nil || strings.Contains(note, want.note) || !strings.Contains(note, "--angles") {
				t.Errorf("with angles given, the note is %q (%v)", note, err)
			}
		}
	}
}
