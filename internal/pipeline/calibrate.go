package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/detector"
	"github.com/phaseret/phaseret/internal/source"
)

// calibrate makes one calibration for each different set of flats, darks and saturation.
func (r *Run) calibrate(ctx context.Context, setup detector.Setup, first Shots) error {
	flats, err := r.openPerDistance("--flat", r.options.Flat)
	defer closeAll(flats)
	if err != nil {
		return err
	}
	darks, err := r.openPerDistance("--dark", r.options.Dark)
	defer closeAll(darks)
	if err != nil {
		return err
	}
	type sources struct {
		flats, darks *source.Sequence
		saturation   float64
	}
	made := map[sources]*detector.Calibration{}
	for i, shot := range first {
		key := sources{flats[i], darks[i], cmp.Or(r.options.Saturation, shot.Sequence.Saturation(shot.Index))}
		if made[key] == nil {
			setup.Flats, setup.Darks, setup.Saturation = key.flats, key.darks, key.saturation
			if made[key], err = detector.Calibrate(ctx, setup); err != nil {
				return err
			}
			r.warn(made[key].Warnings()...)
		}
		r.calibrations = append(r.calibrations, made[key])
	}
	return nil
}

// openPerDistance gives each distance its own input if there are as many, and
// otherwise all inputs to all. Also on an error, the caller closes the result.
func (r *Run) openPerDistance(flag string, inputs []string) (sequences []*source.Sequence, err error) {
	distances := len(r.numbers)
	sequences = make([]*source.Sequence, distances)
	switch len(inputs) {
	case 0:
		return sequences, nil
	case distances:
		for i, input := range inputs {
			if sequences[i], err = r.open(flag, input); err != nil {
				break
			}
		}
		return sequences, err
	}
	if len(inputs) > 1 && distances > 1 {
		r.warn(fmt.Sprintf("%s is given %d times for %d distances, so all distances share all its frames.", flag, len(inputs), distances))
	}
	shared, err := r.open(flag, inputs...)
	return slices.Repeat([]*source.Sequence{shared}, distances), err
}

func (r *Run) open(flag string, inputs ...string) (*source.Sequence, error) {
	sequence, err := source.Open(inputs...)
	switch {
	case err == nil:
		r.record(sequence)
		return sequence, nil
	case len(inputs) == 1 && strings.Contains(inputs[0], ",") && strings.Contains(err.Error(), inputs[0]+":"):
		return nil, fmt.Errorf("%s: %w (a comma does not separate paths: repeat the flag)", flag, err)
	default:
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
}

func closeAll(sequences []*source.Sequence) {
	for _, sequence := range slices.Compact(sequences) {
		_ = sequence.Close() // They were only read.
	}
}
