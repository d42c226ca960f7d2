package pipeline

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
)

// A Checksum identifies a series of frames by their pixels. Scans store it, so
// its definition must not change.
type Checksum uint32

// With returns the checksum of the series with further frames.
func (c Checksum) With(frames ...data.Frame) Checksum {
	const chunk = 4096
	buffer := make([]byte, 0, 4*chunk)
	for _, frame := range frames {
		for pixels := range slices.Chunk(frame.Pix, chunk) {
			buffer = buffer[:0]
			for _, x := range pixels {
				buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(x))
			}
			c = Checksum(crc32.Update(uint32(c), crc32.IEEETable, buffer))
		}
	}
	return c
}

// Checksum reads the raw frames, and returns what View.Raw would be.
func (s Shots) Checksum() (Checksum, error) {
	var sum Checksum
	for _, shot := range s {
		raw, err := shot.Sequence.Frame(shot.Index)
		if err != nil {
			return 0, err
		}
		sum = sum.With(raw)
	}
	return sum, nil
}

// A sharedInput names frames that all views share: flats, darks, mask or support.
type sharedInput struct {
	part   facility.Part
	inputs []string
	// frames, if not 0, counts the leading frames that are used.
	frames int
}

// SharedChecksum reads the raw flats, darks, mask and support again.
func (r *Run) SharedChecksum(ctx context.Context) (sum Checksum, err error) {
	for _, shared := range r.shared {
		if sum, err = shared.addTo(ctx, sum, Views(r.options)); err != nil {
			return 0, err
		}
	}
	return sum, nil
}

func (s sharedInput) addTo(ctx context.Context, sum Checksum, views source.Views) (Checksum, error) {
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
