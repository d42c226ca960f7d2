package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
)

// references names the flats and darks of one distance.
type references struct {
	before, after, darks []string
	// positions is nil unless before holds the scan's own flats.
	positions  []int
	views      int
	saturation float64
	// leading says that before may have grown beyond the flats in positions.
	leading bool
}

// calibrate makes one calibration for each different set of references.
func (r *Run) calibrate(ctx context.Context, setup detector.Setup, first Shots) error {
	var made []references
	for i, shot := range first {
		refs := r.referencesOf(i, shot)
		var calibration *detector.Calibration
		if same := slices.IndexFunc(made, func(other references) bool { return reflect.DeepEqual(other, refs) }); same >= 0 {
			calibration = r.calibrations[same]
		} else {
			var err error
			if calibration, err = r.calibrateWith(ctx, setup, refs); err != nil {
				return r.advise(err)
			}
			r.warn(calibration.Warnings()...)
		}
		made, r.calibrations = append(made, refs), append(r.calibrations, calibration)
	}
	r.shareNoiseBlur()
	return nil
}

// advise names the way round a scan's own flats, which may be placeholders.
func (r *Run) advise(err error) error {
	if _, useless := errors.AsType[detector.FlatsError](err); useless && len(r.options.Flat) == 0 && !r.options.NoScanFlats {
		return fmt.Errorf("%w. Give others with --flat, or ignore the scan's own with --no-scan-flats, and its darks with --no-scan-darks", err)
	}
	return err
}

// shareNoiseBlur serves the distances whose flats were too few or too restless
// to show a blur that others show. Their own gain would be far too small.
func (r *Run) shareNoiseBlur() {
	shows := func(c *detector.Calibration) bool { return c.Summary().NoiseBlur > 0 && c.Summary().Gain > 0 }
	if first := slices.IndexFunc(r.calibrations, shows); first >= 0 {
		for i, c := range r.calibrations {
			if !shows(c) {
				r.calibrations[i] = c.WithNoiseOf(r.calibrations[first])
			}
		}
	}
}

// referencesOf takes from the shot's own files what the options do not name.
func (r *Run) referencesOf(distance int, shot Shot) references {
	o := r.options
	refs := references{
		before: r.share("--flat", o.Flat, distance), after: r.share("--flat-after", o.FlatAfter, distance), darks: r.share("--dark", o.Dark, distance),
		saturation: cmp.Or(o.Saturation, shot.Sequence.Saturation(shot.Index)),
	}
	if len(refs.before) == 0 && !o.NoScanFlats {
		refs.before, refs.positions = shot.Sequence.Recorded(facility.Flats), shot.Sequence.FlatPositions()
		refs.leading = shot.Sequence.HasLeadingReferences()
	}
	if len(refs.darks) == 0 && !o.NoScanDarks {
		refs.darks = shot.Sequence.Recorded(facility.Darks)
	}
	if len(refs.after) > 0 {
		refs.views = shot.Sequence.Len()
	}
	return refs
}

// share gives each distance its own input if there are as many, and otherwise all inputs to all.
func (r *Run) share(flag string, inputs []string, distance int) []string {
	distances := len(r.numbers)
	if len(inputs) == distances {
		return inputs[distance : distance+1]
	}
	if len(inputs) > 1 && distances > 1 {
		r.warn(fmt.Sprintf("%s is given %d times for %d distances, so all distances share all its frames.", flag, len(inputs), distances))
	}
	return inputs
}

func (r *Run) calibrateWith(ctx context.Context, setup detector.Setup, refs references) (*detector.Calibration, error) {
	flats, positions, err := r.openFlats(refs)
	if err != nil {
		return nil, err
	}
	defer func() { _ = flats.Close() }()
	darks, err := r.open("--dark", facility.Darks, refs.darks...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = darks.Close() }()
	setup.Flats, setup.FlatPositions, setup.Darks, setup.Saturation = flats, positions, darks, refs.saturation
	return detector.Calibrate(ctx, setup)
}

// openFlats also returns the number of views before each flat. A sequence that
// has not been read from needs no closing.
func (r *Run) openFlats(refs references) (*source.Sequence, []int, error) {
	before, err := r.open("--flat", facility.Flats, refs.before...)
	if before != nil && refs.leading {
		before.Keep(len(refs.positions))
		r.shared[len(r.shared)-1].frames = before.Len()
	}
	if err != nil || len(refs.after) == 0 {
		return before, refs.positions, err
	}
	after, err := r.open("--flat-after", facility.Flats, refs.after...)
	if err != nil || before == nil {
		return after, nil, err
	}
	if refs.positions == nil {
		refs.positions = make([]int, before.Len())
	}
	all, err := Views(r.options).OpenPart(facility.Flats, slices.Concat(refs.before, refs.after)...)
	return all, slices.Concat(refs.positions, slices.Repeat([]int{refs.views}, after.Len())), err
}

// open returns nil for no inputs.
func (r *Run) open(flag string, part facility.Part, inputs ...string) (*source.Sequence, error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	sequence, err := Views(r.options).OpenPart(part, inputs...)
	switch {
	case err == nil:
		r.record(sequence)
		r.shared = append(r.shared, sharedInput{part: part, inputs: inputs})
		return sequence, nil
	case len(inputs) == 1 && strings.Contains(inputs[0], ",") && strings.Contains(err.Error(), inputs[0]+":"):
		return nil, fmt.Errorf("%s: %w (a comma does not separate paths: repeat the flag)", flag, err)
	default:
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
}
