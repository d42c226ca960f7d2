package source

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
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

// Checksum reads the raw frames, and sums them.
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
