package tiff

import "github.com/phaseret/phaseret/data/internal/raster"

// predictor is a value of tagPredictor.
type predictor uint64

const (
	noPredictor      predictor = 1
	sampleDifference predictor = 2
	byteDifference   predictor = 3
)

// decodeRow undoes the predictor on one row of a block, whose pixels have that
// many interleaved channels, and converts it. It overwrites raw and spare.
func (p predictor) decodeRow(dst []float32, raw, spare []byte, e raster.Encoding, channels int) {
	switch p {
	case sampleDifference:
		accumulate(raw, e, channels)
	case byteDifference:
		// The row holds every sample's top byte, then every second byte, and so
		// on, whatever the file's byte order.
		for i := channels; i < len(raw); i++ {
			raw[i] += raw[i-channels]
		}
		samples := len(raw) / e.Size
		for place := range e.Size {
			for i, value := range raw[place*samples:][:samples] {
				spare[i*e.Size+place] = value
			}
		}
		raw, e.BigEndian = spare, true
	}
	e.Decode(dst, raw)
}

// accumulate adds to each sample its left neighbour, as integers that wrap.
func accumulate(raw []byte, e raster.Encoding, channels int) {
	lowest, step, stride := 0, 1, channels*e.Size
	if e.BigEndian {
		lowest, step = e.Size-1, -1
	}
	for sample := stride; sample < len(raw); sample += e.Size {
		at, sum := sample+lowest, 0
		for range e.Size {
			sum = sum>>8 + int(raw[at]) + int(raw[at-stride])
			raw[at] = byte(sum)
			at += step
		}
	}
}
