package beamline_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/words"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var twoDistances = []float64{0.02, 0.013}

// prepared returns a run for a clean simulated stack.
func prepared(t testing.TB, side int, numbers []float64, change func(*options.Options)) (*beamline.Setup, beamline.Shots, []data.Frame) {
	t.Helper()
	spec := phantom.Spec{Kind: phantom.Spheres, Rows: side, Cols: side, Peak: 1, Photons: 1000, Seed: 1}
	for _, number := range numbers {
		spec.Fresnel = append(spec.Fresnel, fresnel.Isotropic(number))
	}
	sample, err := phantom.Simulate(spec)
	must(t, err)
	var file bytes.Buffer
	must(t, data.WriteNPY(&file, sample.Holograms...))
	o := options.Default()
	o.Holograms, o.FresnelNumber = []string{filepath.Join(t.TempDir(), "stack.npy")}, numbers
	must(t, os.WriteFile(o.Holograms[0], file.Bytes(), 0o600))
	change(&o)
	plan, err := o.Plan()
	must(t, err)
	shots, err := plan.Open()
	must(t, err)
	t.Cleanup(func() { must(t, shots.Close()) })
	run, err := beamline.Prepare(t.Context(), plan.Measurement, plan.Settings, shots)
	must(t, err)
	return run, shots, sample.Holograms
}

func TestCleanHologramsPassUnchanged(t *testing.T) {
	run, shots, want := prepared(t, 64, twoDistances, func(*options.Options) {})
	view, err := run.View(t.Context(), shots, beamline.Guide{})
	must(t, err)
	if p := view.Problem; !reflect.DeepEqual(p.Holograms, want) || p.Flats != nil || p.Gain != 0 || len(view.Warnings) > 0 {
		t.Errorf("changed: left out %+v, shifts %v, gain %g, warnings %q", view.Unmeasured, view.Shifts, p.Gain, view.Warnings)
	}
}

func TestViewsMayBeMadeConcurrently(t *testing.T) {
	run, shots, _ := prepared(t, 64, twoDistances, func(o *options.Options) { o.Bin, o.Gain = 2, 1 })
	want, err := run.View(t.Context(), shots, beamline.Guide{})
	must(t, err)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if got, err := run.View(t.Context(), shots, beamline.Guide{}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("the view differs, with error %v", err)
			}
		})
	}
	group.Wait()
}

// BenchmarkPlainView measures what a run without flats spends before the solver.
func BenchmarkPlainView(b *testing.B) {
	for _, distances := range []int{1, 4} {
		b.Run(words.Plural(distances, "distance"), func(b *testing.B) {
			run, shots, _ := prepared(b, 512, []float64{0.003, 0.0028, 0.0024, 0.0019}[:distances], func(*options.Options) {})
			for b.Loop() {
				_, err := run.View(b.Context(), shots, beamline.Guide{})
				must(b, err)
			}
		})
	}
}
