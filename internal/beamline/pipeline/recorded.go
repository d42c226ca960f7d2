package pipeline

import (
	"slices"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
)

// Complete fills the geometry that o lacks from what the inputs record. Call it
// before o.Plan, with one sequence per distance. What o has already stands.
// The warnings are whole sentences, and an error is a MismatchError.
//
// Flats and darks need no call. Where o names none, Prepare takes those
// of the shots' own files, and Run.View interpolates the flats for Shot.Index.
func Complete(o *options.Options, inputs ...*source.Sequence) (warnings []string, err error) {
	recorded := make([]facility.Geometry, len(inputs))
	for i, input := range inputs {
		recorded[i] = input.Geometry(0)
	}
	if warnings, err = o.Complete(recorded); err != nil {
		return nil, MismatchError{err}
	}
	return warnings, nil
}

// CompleteFromFiles is Complete for o.Holograms, with one input per distance or
// one for all.
func CompleteFromFiles(o *options.Options) (warnings []string, err error) {
	// Opening a gzipped stack takes long, and tells nothing here.
	if !slices.ContainsFunc(o.Holograms, facility.MayBe) {
		return nil, nil
	}
	var inputs []*source.Sequence
	for _, input := range o.Holograms {
		sequence, err := Views(*o).Open(input)
		if _, lacking := o.Beam(); err != nil && lacking == nil {
			return nil, nil // OpenShots reports it, after any fault of the command line.
		}
		if err != nil {
			return nil, err
		}
		defer func() { _ = sequence.Close() }()
		inputs = append(inputs, sequence)
	}
	return Complete(o, inputs...)
}
