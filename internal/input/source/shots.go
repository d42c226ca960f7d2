package source

import (
	"errors"
	"fmt"

	"github.com/phaseret/phaseret/internal/words"
)

// A MismatchError says that the options do not suit the files. The remedy is on
// the command line.
type MismatchError struct{ error }

// Mismatchf words a MismatchError.
func Mismatchf(format string, args ...any) error { return MismatchError{fmt.Errorf(format, args...)} }

// A Shot is the raw frame of one view at one distance, not yet read.
type Shot struct {
	Sequence *Sequence
	Index    int
}

// Name identifies the frame in messages.
func (s Shot) Name() string { return s.Sequence.Name(s.Index) }

// Shots are the frames of one view, in the order of the distances.
type Shots []Shot

// OpenShots finds one frame per distance in the inputs, from their headers.
// A frame that is not nil picks that one of each input. The caller closes the result.
func (v Views) OpenShots(inputs []string, frame *int, distances int) (Shots, error) {
	var shots Shots
	for _, input := range inputs {
		sequence, err := v.Open(input)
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
			return nil, errors.Join(Mismatchf("--frame is %d, but %s has %s, counted from 0",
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
	return Mismatchf("the input has %s, but the geometry has %s: each frame is the same view at its own distance, "+
		"and needs its own value in --distance or --fresnel-number%s", words.Plural(frames, "frame"), words.Plural(distances, "distance"), advice)
}

// Close releases the files.
func (s Shots) Close() error {
	var errs []error
	for _, sequence := range s.Sequences() {
		errs = append(errs, sequence.Close())
	}
	return errors.Join(errs...)
}

// Sequences lists each sequence once.
func (s Shots) Sequences() []*Sequence {
	var all []*Sequence
	for i, shot := range s {
		if i == 0 || shot.Sequence != s[i-1].Sequence {
			all = append(all, shot.Sequence)
		}
	}
	return all
}

// Shape returns that of all the frames.
func (s Shots) Shape() (rows, cols int, err error) {
	rows, cols = s[0].Sequence.Rows(), s[0].Sequence.Cols()
	for _, shot := range s {
		if r, c := shot.Sequence.Rows(), shot.Sequence.Cols(); r != rows || c != cols {
			return 0, 0, fmt.Errorf("%s has %d × %d pixels, but %s has %d × %d: crop the holograms to one shape",
				shot.Name(), r, c, s[0].Name(), rows, cols)
		}
	}
	return rows, cols, nil
}
