package result

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/revision"
)

func ramp(rows, cols int, start float32) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = start + float32(i)
	}
	return frame
}

func sample(distances, size int) (*holo.Result, Metadata) {
	r := &holo.Result{
		Phase: ramp(size, size+1, 0.5), Photons: 900, Weight: 36, Deviance: 0.97, Converged: true, Status: "settled",
		Steps: []holo.Step{{Alpha: 1, Objective: 2, Deviance: 3, Length: 0.5, Inner: 8}}, FFTs: 270, Warnings: []string{"φ < 0."},
	}
	meta := Metadata{Options: options.Default(), PixelSize: 1e-7, Seconds: 0.25, Version: "v1", Solver: revision.Present}
	for i := range distances {
		r.Counts = append(r.Counts, ramp(size, size+1, float32(100+i)))
		r.Model = append(r.Model, ramp(size, size+1, float32(200+i)))
		meta.Fresnel = append(meta.Fresnel, fresnel.Number{X: 0.01 / float64(i+1), Y: 0.02})
		meta.Calibrations = append(meta.Calibrations, beamline.Calibration{Flats: 20, Gain: 3})
	}
	r.Light, meta.Options.Sign, meta.Unmeasured = holo.SmoothLight, holo.Negative, beamline.Census{Hot: 2, Gap: 5}
	r.EmptyBeam = holo.NoEdge
	if distances > 1 {
		r.EmptyBeam, r.EmptyShare, r.Uncertainty = holo.LeftEdge|holo.RightEdge, 0.4, 0.03
		r.Absorption, meta.Options.Absorption = ramp(size, size+1, 7), true
		meta.Shifts = slices.Repeat([]beamline.Shift{{Down: 1, Across: -2.5, Applied: true}}, distances)
		meta.Refined = slices.Repeat([]float64{0.011}, distances)
	}
	return r, meta
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want %q", err, want)
	}
}

// contents maps everything below dir to its bytes.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		var content []byte
		if err == nil && !entry.IsDir() {
			content, err = os.ReadFile(filepath.Join(dir, path))
		}
		found[path] = string(content)
		return err
	}))
	return found
}

func emptyFigure(io.Writer) error { return nil }

func TestLoadGivesBackWhatWasSaved(t *testing.T) {
	for _, distances := range []int{1, 3} {
		dir := filepath.Join(t.TempDir(), "new", "out")
		want, wantMeta := sample(distances, 4)
		must(t, Save(t.Context(), In(dir, false), want, wantMeta, nil))
		got, gotMeta, err := Load(dir)
		must(t, err)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotMeta, wantMeta) {
			t.Errorf("got %+v, %+v\nwant %+v, %+v", got, gotMeta, want, wantMeta)
		}
	}
}

func TestChoiceOfModelIsLoadedBack(t *testing.T) {
	for _, material := range []holo.Material{holo.OneMaterial, holo.FreeAbsorption} {
		dir := t.TempDir()
		want, meta := sample(1, 4)
		meta.Options.Sign, meta.Options.Format = "", options.TIFF
		want.Material, want.Sign, want.Absorption, want.ZeroFromFlat = material, holo.Positive, ramp(4, 5, 7), true
		if material == holo.OneMaterial {
			want.BetaDelta = 0.125
		}
		want.Hypotheses = []holo.Hypothesis{
			{Material: holo.OneMaterial, BetaDelta: 0.125, Light: holo.EvenLight, Flat: holo.FlatWave, Sign: holo.Positive, Focus: 1, Score: 0.5, Chosen: true},
			{Material: holo.OneMaterial, BetaDelta: math.Inf(1), Focus: 1, Score: 0.6},
			{Material: holo.PurePhase, Light: holo.SmoothLight, Sign: holo.Negative, Focus: 1.07, Score: 0.7, RuledOut: true},
		}
		must(t, Save(t.Context(), In(dir, false), want, meta, nil))
		got, _, err := Load(dir)
		must(t, err)
		files := contents(t, dir)
		if !reflect.DeepEqual(got, want) || files[absorptionTIFFName] == "" || !strings.Contains(files[reportName], `"delta_beta": null`) {
			t.Errorf("got %+v\nwant %+v\nfrom %s", got, want, files[reportName])
		}
	}
}

func TestReportIsValidJSONWhateverTheNumbers(t *testing.T) {
	dir := t.TempDir()
	r, meta := sample(1, 4)
	r.Deviance, r.Steps, r.Warnings, meta.PixelSize = math.Inf(1), nil, nil, 0
	must(t, Save(t.Context(), In(dir, false), r, meta, nil))
	text := contents(t, dir)[reportName]
	for _, want := range []string{`"deviance": null`, `"steps": []`, `"warnings": []`, `"effective_pixel_size_m": null`, `"edges": []`, `"large_scale_uncertainty_rad": null`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
	got, _, err := Load(dir)
	must(t, err)
	if !math.IsNaN(got.Deviance) {
		t.Errorf("deviance = %g", got.Deviance)
	}
}

func TestReportNamesTheEdges(t *testing.T) {
	dir := t.TempDir()
	r, meta := sample(2, 4)
	must(t, Save(t.Context(), In(dir, false), r, meta, nil))
	text := strings.Join(strings.Fields(contents(t, dir)[reportName]), "")
	if want := `"empty_beam":{"edges":["left","right"],"share":0.4},"large_scale_uncertainty_rad":0.03,`; !strings.Contains(text, want) {
		t.Errorf("no %s in %s", want, text)
	}
}

func TestFailedSaveChangesNothing(t *testing.T) {
	root := t.TempDir()
	old, fresh := filepath.Join(root, "old"), filepath.Join(root, "new", "out")
	r, meta := sample(1, 4)
	must(t, Save(t.Context(), In(old, false), r, meta, emptyFigure))
	before := contents(t, root)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()

	r, meta = sample(2, 5)
	wantError(t, Save(t.Context(), In(old, false), r, meta, nil), "--force")
	for _, dir := range []string{old, fresh} {
		must(t, In(dir, true).Check())
		wantError(t, Save(cancelled, In(dir, true), r, meta, nil), "canceled")
		failing := func(io.Writer) error { return errors.New("disk full") }
		wantError(t, Save(t.Context(), In(dir, true), r, meta, failing), filepath.Join(dir, figureName)+": disk full")
	}
	if !reflect.DeepEqual(contents(t, root), before) {
		t.Error("the folders changed")
	}
}

func TestCheckRefusesWhatForceCannotMend(t *testing.T) {
	dir := t.TempDir()
	input := filepath.Join(dir, countsName)
	must(t, os.WriteFile(input, nil, 0o600))
	wantError(t, In(dir, true).Check(input), "is an input")
	wantError(t, In(input, true).Check(), "not a folder")
	wantError(t, In(filepath.Join(input, "below"), true).Check(), "not a folder")
	must(t, os.Mkdir(filepath.Join(dir, phaseName), 0o700))
	wantError(t, In(dir, true).Check(), "is a folder")
}

func TestLoadRefusesDamagedResults(t *testing.T) {
	for want, file := range map[string]File{
		"differ in shape":     NPY(modelName, ramp(2, 2, 0)),
		"has 2 frames":        NPY(countsName, ramp(4, 5, 0), ramp(4, 5, 0)),
		"format_version is 2": jsonFile(reportName, report{FormatVersion: 2}),
		reportName + ": EOF":  {Name: reportName, Write: emptyFigure},
	} {
		dir := t.TempDir()
		r, meta := sample(1, 4)
		must(t, Save(t.Context(), In(dir, false), r, meta, nil))
		must(t, Folder{Dir: dir, Names: []string{file.Name}, Force: true}.Write(t.Context(), []File{file}))
		_, _, err := Load(dir)
		wantError(t, err, want)
	}
	_, _, err := Load(t.TempDir())
	wantError(t, err, "no finished result")
}

func BenchmarkSave512(b *testing.B) {
	r, meta := sample(1, 512)
	folder := In(b.TempDir(), true)
	for b.Loop() {
		must(b, Save(b.Context(), folder, r, meta, nil))
	}
}
