package beamline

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
func (s *Setup) calibrate(ctx context.Context, setup detector.Setup, first Shots) error {
	var made []references
	for i, shot := range first {
		refs := s.referencesOf(i, shot)
		var calibration *detector.Calibration
		if same := slices.IndexFunc(made, func(other references) bool { return reflect.DeepEqual(other, refs) }); same >= 0 {
			calibration = s.cameras[same]
		} else {
			var err error
			if calibration, err = s.calibrateWith(ctx, setup, refs); err != nil {
				return s.advise(err)
			}
			s.warn(calibration.Warnings()...)
		}
		made, s.cameras = append(made, refs), append(s.cameras, calibration)
	}
	s.shareNoiseBlur()
	return nil
}

// advise names the way round a scan's own flats, which may be placeholders.
func (s *Setup) advise(err error) error {
	if _, useless := errors.AsType[detector.FlatsError](err); useless && len(s.inputs.flats) == 0 && !s.m.NoScanFlats {
		return fmt.Errorf("%w. Give others with --flat, or ignore the scan's own with --no-scan-flats, and its darks with --no-scan-darks", err)
	}
	return err
}

// shareNoiseBlur serves the distances whose flats were too few or too restless
// to show a blur that others show. Their own gain would be far too small.
func (s *Setup) shareNoiseBlur() {
	shows := func(c *detector.Calibration) bool { return c.Summary().NoiseBlur > 0 && c.Summary().Gain > 0 }
	if first := slices.IndexFunc(s.cameras, shows); first >= 0 {
		for i, c := range s.cameras {
			if !shows(c) {
				s.cameras[i] = c.WithNoiseOf(s.cameras[first])
			}
		}
	}
}

// referencesOf takes from the shot's own files what the measurement does not name.
func (s *Setup) referencesOf(distance int, shot source.Shot) references {
	in := s.inputs
	refs := references{
		before: s.share("--flat", in.flats, distance), after: s.share("--flat-after", in.flatsAfter, distance), darks: s.share("--dark", in.darks, distance),
		saturation: cmp.Or(s.m.Camera.Saturation, shot.Sequence.Saturation(shot.Index)),
	}
	if len(refs.before) == 0 && !s.m.NoScanFlats {
		refs.before, refs.positions = shot.Sequence.Recorded(facility.Flats), shot.Sequence.FlatPositions()
		refs.leading = shot.Sequence.HasLeadingReferences()
	}
	if len(refs.darks) == 0 && !s.m.NoScanDarks {
		refs.darks = shot.Sequence.Recorded(facility.Darks)
	}
	if len(refs.after) > 0 {
		refs.views = shot.Sequence.Len()
	}
	return refs
}

// share gives each distance its own input if there are as many, and otherwise all inputs to all.
func (s *Setup) share(flag string, inputs []string, distance int) []string {
	distances := len(s.numbers)
	if len(inputs) == distances {
		return inputs[distance : distance+1]
	}
	if len(inputs) > 1 && distances > 1 {
		s.warn(fmt.Sprintf("%s is given %d times for %d distances, so all distances share all its frames.", flag, len(inputs), distances))
	}
	return inputs
}

func (s *Setup) calibrateWith(ctx context.Context, setup detector.Setup, refs references) (*detector.Calibration, error) {
	flats, positions, err := s.openFlats(refs)
	if err != nil {
		return nil, err
	}
	defer func() { _ = flats.Close() }()
	darks, err := s.open("--dark", facility.Darks, refs.darks...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = darks.Close() }()
	setup.Flats, setup.FlatPositions, setup.Darks, setup.Saturation = flats, positions, darks, refs.saturation
	return detector.Calibrate(ctx, setup)
}

// openFlats also returns the number of views before each flat. A sequence that
// has not been read from needs no closing.
func (s *Setup) openFlats(refs references) (*source.Sequence, []int, error) {
	before, err := s.open("--flat", facility.Flats, refs.before...)
	if before != nil && refs.leading {
		before.Keep(len(refs.positions))
		s.shared[len(s.shared)-1].frames = before.Len()
	}
	if err != nil || len(refs.after) == 0 {
		return before, refs.positions, err
	}
	after, err := s.open("--flat-after", facility.Flats, refs.after...)
	if err != nil || before == nil {
		return after, nil, err
	}
	if refs.positions == nil {
		refs.positions = make([]int, before.Len())
	}
	all, err := s.inputs.views.OpenPart(facility.Flats, slices.Concat(refs.before, refs.after)...)
	return all, slices.Concat(refs.positions, slices.Repeat([]int{refs.views}, after.Len())), err
}

// open returns nil for no inputs.
func (s *Setup) open(flag string, part facility.Part, inputs ...string) (*source.Sequence, error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	sequence, err := s.inputs.views.OpenPart(part, inputs...)
	switch {
	case err == nil:
		s.record(sequence)
		s.shared = append(s.shared, sharedInput{part: part, inputs: inputs})
		return sequence, nil
	case len(inputs) == 1 && strings.Contains(inputs[0], ",") && strings.Contains(err.Error(), inputs[0]+":"):
		return nil, fmt.Errorf("%s: %w (a comma does not separate paths: repeat the flag)", flag, err)
	default:
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
}
