package gather

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

var withoutHDF5 = request{Figure: true, Stack: true}

func TestSummaryHasEveryViewAndKeepsTextAsText(t *testing.T) {
	f := newFixture(t, options.NPY, 8, 4, 4)
	f.Names = []string{"=cmd.tif", "a,\"b\"\nc.tif", "\t@x", "-1.tif", "a;+b", "0001", "\xff.tif", "scan-1.tif"}
	f.save()
	for view, deviance := range []float64{1, 1.01, 9, 1, 0.99, 1} {
		f.finish(view, deviance)
	}
	f.fail(6, "=bad,\nfile")
	warnings := f.gather(request{Angles: &options.Angles{Last: -17.5}})
	columns := f.summary()
	for name, want := range map[string][]string{
		"view":      {"0", "1", "2", "3", "4", "5", "6", "7"},
		"source":    {"'=cmd.tif", "a,\"b\"\nc.tif", "'\t@x", "'-1.tif", "a;'+b", "'0001", "\uFFFD.tif", "scan-1.tif"},
		"angle_deg": {"0", "-2.5", "-5", "-7.5", "-10", "-12.5", "-15", "-17.5"},
		"status":    {"done", "done", "done", "done", "done", "done", "failed", "pending"},
		"deviance":  {"1", "1.01", "9", "1", "0.99", "1", "", ""},
		"outlier":   {"", "", "deviance", "", "", "", "", ""},
		"error":     {"", "", "", "", "", "", "'=bad,\nfile", ""},

		"empty_beam_edges":            append(slices.Repeat([]string{"left,right"}, 6), "", ""),
		"empty_beam_share":            append(slices.Repeat([]string{"0.25"}, 6), "", ""),
		"large_scale_uncertainty_rad": append(slices.Repeat([]string{"0.5"}, 6), "", ""),
		"solver_revision":             append(slices.Repeat([]string{"2"}, 6), "", ""),
	} {
		if !slices.Equal(columns[name], want) {
			t.Errorf("%s is %q, want %q", name, columns[name], want)
		}
	}
	if !strings.Contains(warnings, "outliers: 1 of 8") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestStampOfTheReleaseStillFitsItsViews(t *testing.T) {
	s, err := load(t.Context(), "../../../testdata/release/32d32c7/finished", nil, nil)
	must(t, err)
	stamp, err := os.ReadFile(s.stampPath(batch.StackName))
	must(t, err)
	if !strings.Contains(string(stamp), s.digest) {
		t.Errorf("the digest is %s, but the release stamped %s", s.digest, stamp)
	}
}

func TestOnlyWhatChangedIsWrittenAgain(t *testing.T) {
	if testing.Short() {
		t.Skip("draws three figures")
	}
	f := newFixture(t, options.NPY, 6, 8, 8).complete(2)
	stat := func(name string) time.Time {
		info, err := os.Stat(filepath.Join(f.dir, name))
		must(t, err)
		return info.ModTime()
	}
	f.gather(withoutHDF5)
	stack, figure, before := f.read(batch.StackName), f.read(batch.OverviewName), stat(batch.StackName)
	must(t, os.Remove(filepath.Join(f.dir, batch.OverviewName)))
	f.gather(withoutHDF5)
	if !stat(batch.StackName).Equal(before) {
		t.Error("an unchanged stack was written again")
	}
	if !bytes.Equal(f.read(batch.OverviewName), figure) {
		t.Error("the deleted figure did not come back the same")
	}
	f.finish(2, 1)
	var warnings string
	must(t, Run(t.Context(), f.dir, Options{LeaveStacks: true, Warn: func(message string) { warnings += message }}))
	if !strings.Contains(warnings, "phase.npy is from an earlier state") {
		t.Errorf("the warnings are %q", warnings)
	}
	f.gather(request{})
	if bytes.Equal(f.read(batch.StackName), stack) || f.summary()["status"][2] != "done" {
		t.Error("the mended view is not in the outputs")
	}
}

func TestRunsAtOnceGiveWhatOneGives(t *testing.T) {
	alone, shared := newFixture(t, options.NPY, 9, 8, 8).complete(4), newFixture(t, options.NPY, 9, 8, 8).complete(4)
	alone.gather(withoutHDF5)
	shared.tell(withoutHDF5)
	var runs sync.WaitGroup
	failures := make([]error, 3)
	for i := range failures {
		runs.Go(func() { failures[i] = Run(t.Context(), shared.dir, Options{}) })
	}
	runs.Wait()
	must(t, errors.Join(failures...))
	for _, name := range []string{batch.SummaryName, batch.OverviewName, batch.StackName} {
		if !bytes.Equal(alone.read(name), shared.read(name)) {
			t.Errorf("%s differs", name)
		}
	}
}

// interrupted calls do when it is asked for its error the n-th time.
type interrupted struct {
	context.Context
	n  int
	do func()
}

func (c *interrupted) Err() error {
	if c.n--; c.n == 0 {
		c.do()
	}
	return c.Context.Err()
}

func TestAnOvertakenRunLeavesNoStaleOutput(t *testing.T) {
	f := newFixture(t, options.NPY, 3, 4, 4).complete(0)
	f.tell(request{})
	overtake := func() {
		f.finish(0, 1)
		f.gather(request{})
	}
	must(t, Run(&interrupted{t.Context(), f.Views + 1, overtake}, f.dir, Options{}))
	if status := f.summary()["status"][0]; status != "done" {
		t.Errorf("the summary has view 0 as %s", status)
	}
}

func TestCancellingLeavesNoPartOfAStack(t *testing.T) {
	f := newFixture(t, options.NPY, 5, 4, 4).complete(-1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f.tell(request{Stack: true})
	if err := Run(&interrupted{ctx, 2 * f.Views, cancel}, f.dir, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
	if entries, _ := os.ReadDir(f.dir); len(entries) != 3 { // batch, phase and the summary
		t.Errorf("the folder holds %v", entries)
	}
}

func TestSinogramIsOneRowOfEachView(t *testing.T) {
	for _, format := range []options.Format{options.NPY, options.TIFF} {
		f := newFixture(t, format, 7, 12, 21).complete(3)
		s, err := load(t.Context(), f.dir, nil, nil)
		must(t, err)
		scan, err := s.overview(t.Context())
		must(t, err)
		if scan.Row < 1 || scan.Row > 5 {
			t.Errorf("row %d misses the object", scan.Row)
		}
		for view := range f.Views {
			for col, want := range f.phase(view).Row(scan.Row) {
				if got := scan.Sinogram.Row(col)[view]; view == 3 && !math.IsNaN(float64(got)) || view != 3 && got != want {
					t.Fatalf("%s: view %d, column %d is %g, want %g", format, view, col, got, want)
				}
			}
		}
	}
}

func TestSinogramOfUnevenViewsShowsEachAtItsPlace(t *testing.T) {
	f := newFixture(t, options.NPY, 9, 12, 21)
	done := []int{0, 4, 7, 8}
	for _, view := range done {
		f.finish(view, 1)
	}
	putJSON(f, "batch/selected.json", batch.Range{Step: 4})
	scan, err := Overview(t.Context(), f.dir)
	must(t, err)
	for view := range f.Views {
		got, want := scan.Sinogram.Row(10)[view], f.phase(view).Row(scan.Row)[10]
		if shown := slices.Contains(done, view); shown && got != want || !shown && !math.IsNaN(float64(got)) {
			t.Errorf("view %d is %g", view, got)
		}
	}
}

func BenchmarkGather5000Views(b *testing.B) {
	f := newFixture(b, options.NPY, 5000, 64, 64).complete(7)
	b.Run("changed", func(b *testing.B) {
		for i := 0.0; b.Loop(); i++ {
			f.finish(0, 1+i/1000)
			f.gather(withoutHDF5)
		}
	})
	b.Run("unchanged", func(b *testing.B) {
		for b.Loop() {
			f.gather(withoutHDF5)
		}
	})
}
