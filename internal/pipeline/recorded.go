package pipeline

import (
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan"
	"github.com/phaseret/phaseret/internal/source"
)

// Complete fills the geometry that o lacks from what the inputs record. Call it
// before o.Plan, with one sequence per distance. What o has already stands.
// The warnings are whole sentences, and an error is a MismatchError.
//
// Flats, darks and masks need no call. Where o names none, Prepare takes those
// of the shots' own files, and Run.View interpolates the flats for Shot.Index.
func Complete(o *options.Options, inputs ...*source.Sequence) (warnings []string, err error) {
	recorded := make([]scan.Geometry, len(inputs))
	for i, input := range inputs {
		recorded[i] = input.Geometry(0)
	}
	if warnings, err = o.Geometry.Complete(recorded); err != nil {
		return nil, MismatchError{err}
	}
	return warnings, nil
}
