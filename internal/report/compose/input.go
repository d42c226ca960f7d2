package compose

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/result"
)

// MostResults bounds a comparison: more curves would repeat their colours.
const MostResults = 7

// Result is one reconstruction.
type Result struct {
	// Dir is where it was saved.
	Dir string
	*holo.Result
	result.Metadata
}

// Input is what a figure shows.
type Input struct {
	Results []Result
	// Truth is the true phase, or empty.
	Truth data.Frame
}

// Load reads the results in dirs, and the true phase unless truth is empty.
func Load(dirs []string, truth string) (in Input, err error) {
	for _, dir := range dirs {
		r, meta, err := result.Load(dir)
		if err != nil {
			return Input{}, err
		}
		in.Results = append(in.Results, Result{dir, r, meta})
	}
	if truth != "" {
		if in.Truth, err = data.ReadFrame(truth); err != nil {
			return Input{}, fmt.Errorf("--truth: %w", err)
		}
	}
	return in, nil
}

func (in Input) hasTruth() bool { return len(in.Truth.Pix) > 0 }

// compares reports whether there is more than one phase to show.
func (in Input) compares() bool { return len(in.Results) > 1 || in.hasTruth() }

func (in Input) shape() (rows, cols int) { return in.Results[0].Phase.Rows, in.Results[0].Phase.Cols }

// pixelSize is in metres, or 0 if no result knows it.
func (in Input) pixelSize() float64 {
	for _, r := range in.Results {
		if r.PixelSize > 0 {
			return r.PixelSize
		}
	}
	return 0
}

func (in Input) check() error {
	if n := len(in.Results); n < 1 || n > MostResults {
		return layoutErrorf("a figure takes from 1 to %d results, not %d", MostResults, n)
	}
	for _, r := range in.Results {
		if err := r.check(); err != nil {
			return err
		}
		switch rows, cols := in.shape(); {
		case r.Phase.Rows != rows || r.Phase.Cols != cols:
			return layoutErrorf("%s has %d × %d pixels, but %s has %d × %d: reconstruct both with the same --roi and --bin, or draw a figure of each",
				in.Results[0].Dir, rows, cols, r.Dir, r.Phase.Rows, r.Phase.Cols)
		case r.PixelSize > 0 && math.Abs(r.PixelSize/in.pixelSize()-1) > 0.01:
			return layoutErrorf("%s has pixels of %.4g m, but an earlier result has %.4g m, so no scale fits both: draw a figure of each",
				r.Dir, r.PixelSize, in.pixelSize())
		}
	}
	return in.checkTruth()
}

func (r Result) check() error {
	if r.Result == nil || len(r.Counts) == 0 || len(r.Model) != len(r.Counts) {
		return fmt.Errorf("%s: the result needs at least one hologram, and a model for each", r.Dir)
	}
	for _, f := range slices.Concat(r.Counts, r.Model) {
		if f.Rows != r.Phase.Rows || f.Cols != r.Phase.Cols {
			return fmt.Errorf("%s: the result mixes frames of %d × %d and %d × %d pixels", r.Dir, r.Phase.Rows, r.Phase.Cols, f.Rows, f.Cols)
		}
	}
	return nil
}

func (in Input) checkTruth() error {
	switch rows, cols := in.shape(); {
	case !in.hasTruth():
		return nil
	case in.Truth.Rows != rows || in.Truth.Cols != cols:
		return layoutErrorf("the truth has %d × %d pixels, but the phase has %d × %d: crop and bin it as the hologram was",
			in.Truth.Rows, in.Truth.Cols, rows, cols)
	case slices.ContainsFunc(in.Truth.Pix, func(v float32) bool { return !finite(v) }):
		return layoutErrorf("the truth has values that are not finite: give the phase of every pixel, in radians")
	case slices.Min(in.Truth.Pix) == slices.Max(in.Truth.Pix):
		return layoutErrorf("the truth is constant, so no error can be relative to it: give the true phase in radians")
	}
	return nil
}

func finite(v float32) bool { return math.Abs(float64(v)) <= math.MaxFloat32 }

// names tells the results apart by the first thing in which they all differ.
func (in Input) names() (names []string) {
	for _, name := range []func(Result) string{methodName, folderName, func(r Result) string { return r.Dir }} {
		names = nil
		for _, r := range in.Results {
			names = append(names, name(r))
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			break
		}
	}
	return names
}

func methodName(r Result) string {
	if r.Options.Method == holo.Paganin {
		return "Paganin"
	}
	return strings.ToUpper(string(r.Options.Method))
}

func folderName(r Result) string {
	if absolute, err := filepath.Abs(r.Dir); err == nil {
		return filepath.Base(absolute)
	}
	return r.Dir
}
