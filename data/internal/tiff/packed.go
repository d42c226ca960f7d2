package tiff

import (
	"io"
	"math"
	"math/bits"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// packed reports samples that do not fill whole bytes.
func (f *form) packed() bool { return f.bits%8 != 0 }

// largest is the value at which the samples clip, or 0 for floats.
func (f *form) largest() float64 {
	switch {
	case !f.packed():
		return f.encoding.Largest()
	case f.encoding.Kind == raster.Signed:
		return math.Ldexp(1, int(f.bits)-1) - 1
	}
	return math.Ldexp(1, int(f.bits)) - 1
}

// unpackRow converts packed samples. They start with their highest bit,
// whatever the file's byte order.
func (f *form) unpackRow(dst []float32, raw []byte) {
	var pool, held uint64
	var left [maxChannels]uint64
	spare := 64 - f.bits
	for i := range dst {
		for ; held < f.bits; held += 8 {
			pool, raw = pool<<8|uint64(raw[0]), raw[1:]
		}
		held -= f.bits
		// At the top of the word, sums wrap and the sign is in its place.
		top := pool >> held << spare
		if f.predictor == sampleDifference {
			channel := uint64(i) % f.interleaved
			top += left[channel]
			left[channel] = top
		}
		if f.encoding.Kind == raster.Signed {
			dst[i] = float32(int64(top) >> spare)
		} else {
			dst[i] = float32(top >> spare)
		}
	}
}

// bitReverser undoes FillOrder 2, which applies to the stored bytes.
type bitReverser struct{ io.Reader }

func (r bitReverser) Read(buf []byte) (int, error) {
	n, err := r.Reader.Read(buf)
	for i, b := range buf[:n] {
		buf[i] = bits.Reverse8(b)
	}
	return n, err
}
