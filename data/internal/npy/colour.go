package npy

import (
	"math"

	"github.com/phaseret/phaseret/data/internal/raster"
)

const rgb, rgba = 3, 4

// colourArray has a last axis of channels. It reads them as further columns.
type colourArray struct {
	wide     *array
	channels int
}

// colourChannels returns 0 unless the last axis is too short for columns, and
// the two before it are long enough for an image.
func colourChannels(shape []uint64) int {
	if n := len(shape); n >= 3 && (shape[n-1] == rgb || shape[n-1] == rgba) && min(shape[n-2], shape[n-3]) > rgba {
		return int(shape[n-1])
	}
	return 0
}

func (a colourArray) Shape() raster.Shape {
	shape := a.wide.shape
	shape.Cols /= a.channels
	return shape
}

func (a colourArray) Type() raster.Type { return a.wide.Type() }

func (a colourArray) ReadFrame(dst []float32, index int) error {
	return a.ReadChannel(dst, index, raster.Grey)
}

func (a colourArray) ReadChannel(dst []float32, index int, channel raster.Channel) error {
	all := make([]float32, len(dst)*a.channels)
	if err := a.wide.ReadFrame(all, index); err != nil {
		return err
	}
	cols := a.Shape().Cols
	colStep, channelStep := a.channels, 1
	if a.wide.fortran {
		colStep, channelStep = 1, cols
	}
	opaque := float32(max(a.Type().Largest(), 1))
	for i := range dst {
		row, col := i/cols, i%cols
		pixel := all[row*cols*a.channels+col*colStep:]
		bits := func(k int) uint32 { return math.Float32bits(pixel[k*channelStep]) }
		switch {
		case channel != raster.Grey:
			dst[i] = pixel[int(channel-raster.Red)*channelStep]
		case bits(0) != bits(1) || bits(0) != bits(2):
			return raster.Coloured("NPY", row, col)
		case a.channels == rgba && pixel[rgb*channelStep] < min(opaque, math.MaxUint8):
			return raster.Transparent("NPY", row, col)
		default:
			dst[i] = pixel[0]
		}
	}
	return nil
}
