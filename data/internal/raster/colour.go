package raster

// A Channel is the part of a colour image to read.
type Channel int

// The channels. Grey demands that all are equal.
const (
	Grey Channel = iota
	Red
	Green
	Blue
)

// A ColourSource may hold colour. Its ReadFrame is ReadChannel with Grey, and a
// grey image is the same in every channel.
type ColourSource interface {
	ReadChannel(dst []float32, index int, channel Channel) error
}

// Coloured refuses a pixel whose channels differ.
func Coloured(format string, row, col int) error {
	return Unsupportedf("colour %s, whose channels differ at row %d, column %d; choose one with --channel red, green or blue, or save it as greyscale", format, row, col)
}
