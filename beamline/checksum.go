package beamline

import (
	"cmp"
	"context"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
)

// A sharedInput names frames that all views share: flats, darks, mask or support.
type sharedInput struct {
	part   facility.Part
	inputs []string
	// frames, if not 0, counts the leading frames that are used.
	frames int
}

// Checksum reads the raw flats, darks, mask and support again, and sums their pixels.
func (s *Setup) Checksum(ctx context.Context) (checksum uint32, err error) {
	var sum source.Checksum
	for _, shared := range s.shared {
		if sum, err = shared.addTo(ctx, sum, s.inputs.views); err != nil {
			return 0, err
		}
	}
	return uint32(sum), nil
}

func (s sharedInput) addTo(ctx context.Context, sum source.Checksum, views source.Views) (source.Checksum, error) {
	sequence, err := views.OpenPart(s.part, s.inputs...)
	if err != nil {
		return 0, err
	}
	defer func() { _ = sequence.Close() }()
	sequence.Keep(s.frames)
	for i := range sequence.Len() {
		raw, err := sequence.Frame(i)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return 0, err
		}
		sum = sum.With(raw)
	}
	return sum, nil
}
