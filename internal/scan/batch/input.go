package batch

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/words"
)

// readbackTolerance is the share by which motors and monochromators may read
// back differently in one position.
const readbackTolerance = 2e-3

// A UsageError is a fault whose remedy is on the command line.
type UsageError struct{ error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// input holds the raw frames of a scan.
type input struct {
	// sequences has one entry per distance.
	sequences []*source.Sequence
	// picked, if not nil, holds each view's index in the sequences.
	picked []int
}

// openInput reads headers only. Also on an error, the caller closes the result.
// While a scan is growing, its distances may differ in length.
func openInput(o options.Options, growing bool) (in input, err error) {
	distances, err := countDistances(o)
	if err != nil {
		return in, err
	}
	groups := [][]string{o.Holograms}
	if distances > 1 {
		if len(o.Holograms) != distances {
			return in, usagef("the geometry has %d distances, but there %s: give one folder, stack or quoted pattern per distance",
				distances, isOrAre(len(o.Holograms), "input"))
		}
		groups = slices.Collect(slices.Chunk(o.Holograms, 1))
	}
	views := o.Views()
	open := views.OpenSeries
	if o.Frame != nil {
		// pickFrames counts on the order given.
		open = views.Open
	}
	for i, group := range groups {
		sequence, err := open(group...)
		if err != nil {
			return in, err
		}
		in.sequences = append(in.sequences, sequence)
		if err := in.checkEven(o.Holograms); err != nil && o.Frame == nil && !growing {
			return in, err
		}
		if n := in.views(); !slices.Equal(placesOf(sequence, n), placesOf(in.sequences[0], n)) && o.Frame == nil {
			return in, fmt.Errorf("%s and %s lack different files, so their frames would be paired wrongly: restore those, or remove the same views from both",
				o.Holograms[0], o.Holograms[i])
		}
	}
	if o.Frame != nil {
		if in.picked, err = pickFrames(views, o.Holograms, *o.Frame); err == nil && distances > 1 {
			in.picked = in.picked[:1]
		}
	}
	return in, err
}

func isOrAre(count int, noun string) string {
	if count == 1 {
		return "is 1 " + noun
	}
	return "are " + words.Plural(count, noun)
}

// countDistances asks the flags, and then the files: inputs that record
// different distances are not parts of one series.
func countDistances(o options.Options) (int, error) {
	given := max(1, len(o.FresnelNumber), len(o.Distance), len(o.SourceDistance), len(o.PixelSize))
	if given > 1 || len(o.FresnelNumber) > 0 || len(o.Holograms) == 1 {
		return given, nil
	}
	var first geometry.Beam
	for _, path := range o.Holograms {
		sequence, err := o.Views().Open(path)
		if err != nil {
			continue // It is a stray or a bad view, or opening the scan reports it.
		}
		recorded, own := sequence.Geometry(0), o
		_, err = own.CompleteFrom(sequence)
		_ = sequence.Close()
		if err != nil || first.Fresnel == nil && recorded.Distance == 0 && recorded.SourceDistance == 0 {
			return 1, err
		}
		beam, err := own.Beam()
		if err != nil {
			return 0, usagef("%s: %w", path, err)
		}
		if first.Fresnel == nil {
			first = beam
		} else if math.Abs(beam.Fresnel[0].X/first.Fresnel[0].X-1) > readbackTolerance {
			return len(o.Holograms), nil
		}
	}
	return 1, nil
}

// pickFrames returns where the given frame of each input lies once they are joined.
func pickFrames(views source.Views, paths []string, frame int) (picked []int, err error) {
	start := 0
	for _, path := range paths {
		sequence, err := views.Open(path)
		if err != nil {
			return nil, err
		}
		frames := sequence.Len()
		_ = sequence.Close()
		if frame >= frames {
			return nil, usagef("--frame is %d, but %s has %s, counted from 0", frame, path, words.Plural(frames, "frame"))
		}
		picked, start = append(picked, start+frame), start+frames
	}
	return picked, nil
}

// checkOneDistance refuses to give one recorded distance to files that record others.
func (in input) checkOneDistance() error {
	for _, sequence := range in.sequences {
		first := sequence.Geometry(0).Distance
		for i := range sequence.Len() {
			if d := sequence.Geometry(i).Distance; first != 0 && d != 0 && math.Abs(float64(d/first)-1) > readbackTolerance {
				return usagef("%s and %s record different distances: name each distance as its own input, or give --distance", sequence.Name(0), sequence.Name(i))
			}
		}
	}
	return nil
}

func (in input) views() int {
	if in.picked != nil {
		return len(in.picked)
	}
	views := in.sequences[0].Len()
	for _, sequence := range in.sequences {
		views = min(views, sequence.Len())
	}
	return views
}

func (in input) index(view int) int {
	if in.picked != nil {
		return in.picked[view]
	}
	return view
}

func (in input) shots(view int) (shots source.Shots) {
	for _, sequence := range in.sequences {
		shots = append(shots, source.Shot{Sequence: sequence, Index: in.index(view)})
	}
	return shots
}

// names do not depend on the working directory.
func (in input) names() []string {
	names := make([]string, in.views())
	for view := range names {
		var parts []string
		for _, shot := range in.shots(view) {
			parts = append(parts, absolute(shot.Name()))
		}
		names[view] = strings.Join(parts, " + ")
	}
	return names
}

// angles are those of the first distance.
func (in input) angles() []float64 {
	all, angles := in.sequences[0].Angles(), []float64{}
	if all == nil || slices.ContainsFunc(all, func(angle float64) bool { return !isFinite(angle) }) {
		return angles
	}
	for view := range in.views() {
		angles = append(angles, all[in.index(view)])
	}
	return angles
}

// places is nil unless files are missing between the views.
func (in input) places() []int {
	if in.picked != nil {
		return nil
	}
	return placesOf(in.sequences[0], in.views())
}

// placesOf is nil unless files are missing among the first views.
func placesOf(sequence *source.Sequence, views int) []int {
	if places := sequence.Places(); places != nil && places[views-1] != views-1 {
		return places[:views]
	}
	return nil
}

func (in input) close() {
	for _, sequence := range in.sequences {
		_ = sequence.Close() // They were only read.
	}
}

// absolute gives a path as JSON will give it back.
func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		path = full
	}
	return strings.ToValidUTF8(path, "\ufffd")
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
