package data

import "github.com/phaseret/phaseret/data/internal/raster"

// A Channel names the part of a colour image to read. The empty Channel accepts
// only images whose channels are equal.
type Channel string

// The channels of a colour image.
const (
	Red   Channel = "red"
	Green Channel = "green"
	Blue  Channel = "blue"
)

var channels = map[Channel]raster.Channel{"": raster.Grey, Red: raster.Red, Green: raster.Green, Blue: raster.Blue}

func (c content) read(dst []float32, index int, channel Channel) error {
	picked, known := channels[channel]
	if !known {
		return raster.Unsupportedf("there is no channel %q; choose red, green or blue", channel)
	}
	if colour, ok := c.Source.(raster.ColourSource); ok {
		return colour.ReadChannel(dst, index, picked)
	}
	return c.ReadFrame(dst, index)
}
