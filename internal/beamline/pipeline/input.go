package pipeline

import (
	"errors"
	"fmt"

	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/words"
)

// A MismatchError says that the options do not suit the files. The remedy is on
// the command line.
type MismatchError struct{ error }

func mismatchf(format string, args ...any) error { return MismatchError{fmt.Errorf(format, args...)} }

// A Shot is the raw frame of one view at one distance, not yet read.
type Shot struct {
	Sequence *source.Sequence
	Index    int
}

// Name identifies the frame in messages.
func (s Shot) Name() string { return s.Sequence.Name(s.Index) }

// Shots are the frames of one view, in the order of the distances.
type Shots []Shot

// OpenShots finds one frame per distance in o.Holograms, from their headers.
// An o.Frame that is not nil picks that one of each input. The caller closes the result.
func OpenShots(o options.Options, distances int) (Shots, error) {
	inputs, frame := o.Holograms, o.Frame
	var shots Shots
	for _, input := range inputs {
		sequence, err := Views(o).Open(input)
		if err != nil {
			return nil, errors.Join(err, shots.Close())
		}
		if frame == nil {
			for i := range sequence.Len() {
				shots = append(shots, Shot{sequence, i})
			}
			continue
		}
		shots = append(shots, Shot{sequence, *frame})
		if *frame >= sequence.Len() {
			return nil, errors.Join(mismatchf("--frame is %d, but %s has %s, counted from 0",
				*frame, input, words.Plural(sequence.Len(), "frame")), shots.Close())
		}
	}
	if len(shots) != distances {
		return nil, errors.Join(countError(len(shots), len(inputs), distances), shots.Close())
	}
	return shots, nil
}

func countError(frames, inputs, distances int) error {
	advice := ""
	switch {
	case inputs == distances:
		advice = "; --frame picks one frame of a stack"
	case inputs > distances:
		advice = "; a pattern after --flat or --dark needs quotes"
	}
	return mismatchf("the input has %s, but the geometry has %s: each frame is the same view at its own distance, "+
		"and needs its own value in --distance or --fresnel-number%s", words.Plural(frames, "frame"), words.Plural(distances, "distance"), advice)
}

// Close releases the files.
func (s Shots) Close() error {
	var errs []error
	for _, sequence := range s.sequences() {
		errs = append(errs, sequence.Close())
	}
	return errors.Join(errs...)
}

func (s Shots) sequences() []*source.Sequence {
	var all []*source.Sequence
	for i, shot := range s {
		if i == 0 || shot.Sequence != s[i-1].Sequence {
			all = append(all, shot.Sequence)
		}
	}
	return all
}

// shape returns that of all the frames.
func (s Shots) shape() (rows, cols int, err error) {
	rows, cols = s[0].Sequence.Rows(), s[0].Sequence.Cols()
	for _, shot := range s {
		if r, c := shot.Sequence.Rows(), shot.Sequence.Cols(); r != rows || c != cols {
			return 0, 0, fmt.Errorf("%s has %d × %d pixels, but %s has %d × %d: crop the holograms to one shape",
				shot.Name(), r, c, s[0].Name(), rows, cols)
		}
	}
	return rows, cols, nil
}
