package tiff

import (
	"math"
	"regexp"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// frames are a file's images as they are stored.
type frames interface {
	raster.ColourSource
	Shape() raster.Shape
}

// stack gives the stored numbers their meaning.
type stack struct {
	frames
	form form
	// raised says that signed samples are stored with signedOffset added.
	raised bool
}

const signedOffset = -math.MinInt16

// imageJSigned is the calibration by which ImageJ knows a signed 16-bit image.
var imageJSigned = regexp.MustCompile(`(?s)^ImageJ=.*\ncf=0\r?\nc0=-32768(\.0*)?\r?\nc1=1(\.0*)?(\s|$)`)

func newStack(images frames, f form, description []byte) stack {
	raised := f.bits == 16 && f.encoding.Kind == raster.Unsigned && imageJSigned.Match(description)
	if raised {
		f.encoding.Kind = raster.Signed
	}
	return stack{images, f, raised}
}

func (s stack) Type() raster.Type { return s.form.encoding.Type }

// Largest is below that of Type if the samples are packed.
func (s stack) Largest() float64 { return s.form.largest() }

func (s stack) ReadFrame(dst []float32, index int) error {
	return s.ReadChannel(dst, index, raster.Grey)
}

func (s stack) ReadChannel(dst []float32, index int, channel raster.Channel) error {
	if err := s.frames.ReadChannel(dst, index, channel); err != nil || !s.raised {
		return err
	}
	for i := range dst {
		dst[i] -= signedOffset
	}
	return nil
}
