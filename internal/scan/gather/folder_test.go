package gather

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// A fixture writes a batch folder as docs/results.md describes it.
type fixture struct {
	batch.Manifest
	tb     testing.TB
	dir    string
	format options.Format
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// newFixture has no view yet.
func newFixture(tb testing.TB, format options.Format, views, rows, cols int) *fixture {
	o := options.Default()
	o.Format, o.Energy = format, 11e3
	var settings strings.Builder
	must(tb, o.WriteTOML(&settings))
	f := &fixture{tb: tb, dir: tb.TempDir(), format: format, Manifest: batch.Manifest{
		FormatVersion: 1, ID: "test", Views: views, Rows: rows, Cols: cols, PixelSize: 1e-7, Settings: settings.String(),
	}}
	for i := range views {
		f.Names = append(f.Names, fmt.Sprintf("view%d.tif", i))
	}
	f.save()
	return f
}

func (f *fixture) save() { putJSON(f, "batch/manifest.json", f.Manifest) }

func (f *fixture) put(name string, content []byte) {
	path := filepath.Join(f.dir, name)
	must(f.tb, os.MkdirAll(filepath.Dir(path), 0o777))
	must(f.tb, os.WriteFile(path, content, 0o666))
}

func (f *fixture) read(name string) []byte {
	content, err := os.ReadFile(filepath.Join(f.dir, name))
	must(f.tb, err)
	return content
}

func putJSON[T any](f *fixture, name string, value T) {
	text, err := json.Marshal(value)
	must(f.tb, err)
	f.put(name, text)
}

// phase shows two balls that turn about the upright axis, above the middle row.
func (f *fixture) phase(view int) data.Frame {
	frame := data.NewFrame(f.Rows, f.Cols)
	sin, cos := math.Sincos(math.Pi * float64(view) / float64(f.Views))
	for i := range frame.Pix {
		x, y := float64(i%f.Cols)/float64(f.Cols)-0.5, float64(i/f.Cols)/float64(f.Rows)-0.25
		ball := func(centre, radius float64) float64 {
			return 5 * math.Sqrt(max(radius*radius-(x-centre)*(x-centre)-y*y, 0))
		}
		frame.Pix[i] = float32(ball(0.25*cos, 0.2) + ball(0.35*sin, 0.1))
	}
	return frame
}

func (f *fixture) finish(view int, deviance float64) {
	var image bytes.Buffer
	if f.format == options.TIFF {
		must(f.tb, data.WriteTIFF(&image, f.phase(view), f.PixelSize))
	} else {
		must(f.tb, data.WriteNPY(&image, f.phase(view)))
	}
	f.put(fmt.Sprintf("phase/%06d.%s", view, f.format), image.Bytes())
	putJSON(f, fmt.Sprintf("batch/views/%06d.json", view), batch.Record{
		FormatVersion: 1, View: view, State: batch.Done, Bytes: int64(image.Len()),
		Fit:    batch.Fit{Deviance: deviance, Photons: 1000, Converged: true},
		Solver: revision.Present,
		Findings: batch.Findings{
			EmptyBeam: &result.EmptyBeam{Edges: []holo.Edges{holo.LeftEdge, holo.RightEdge}, Share: 0.25}, Uncertainty: new(0.5),
		},
	})
}

func (f *fixture) fail(view int, why string) {
	putJSON(f, fmt.Sprintf("batch/views/%06d.failed.json", view), batch.Record{FormatVersion: 1, View: view, State: batch.Failed, Error: why})
}

// complete finishes all views but one, which fails.
func (f *fixture) complete(failed int) *fixture {
	for view := range f.Views {
		if view == failed {
			f.fail(view, "cut short")
		} else {
			f.finish(view, 1)
		}
	}
	return f
}

// A request is all that a scan was told.
type request struct {
	Figure, Stack, NXtomo bool
	Angles                *options.Angles
}

func (f *fixture) tell(r request) {
	putJSON(f, "batch/orders/angles.json", r.Angles)
	putJSON(f, "batch/orders/no_figure.json", !r.Figure)
	putJSON(f, "batch/orders/stack.json", r.Stack)
	putJSON(f, "batch/orders/nxtomo.json", r.NXtomo)
}

// gather returns the warnings.
func (f *fixture) gather(r request) string {
	f.tb.Helper()
	f.tell(r)
	var warnings string
	o := Options{Warn: func(message string) { warnings += message + "\n" }}
	must(f.tb, Run(f.tb.Context(), f.dir, o))
	return warnings
}

func (f *fixture) summary() map[string][]string {
	rows, err := csv.NewReader(bytes.NewReader(f.read(batch.SummaryName))).ReadAll()
	must(f.tb, err)
	columns := map[string][]string{}
	for _, row := range rows[1:] {
		for i, name := range rows[0] {
			columns[name] = append(columns[name], row[i])
		}
	}
	return columns
}
