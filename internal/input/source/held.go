package source

import (
	"fmt"

	"github.com/phaseret/phaseret/data"
)

// hold lets frames in memory stand for a file.
func hold(name string, frames []data.Frame) (series, error) {
	if len(frames) == 0 {
		return series{}, fmt.Errorf("%s: there is no frame", name)
	}
	first := shape{frames[0].Rows, frames[0].Cols}
	for i, frame := range frames {
		own := shape{frame.Rows, frame.Cols}
		if own.rows < 1 || own.cols < 1 || len(frame.Pix)/own.rows != own.cols || len(frame.Pix)%own.rows != 0 {
			return series{}, fmt.Errorf("%s: frame %d has %d values for %v pixels", name, i+1, len(frame.Pix), own)
		}
		if own != first {
			return series{}, fmt.Errorf("%s: frame %d has %v pixels, but the first has %v: give frames of one shape", name, i+1, own, first)
		}
	}
	return series{files: []file{{path: name, frames: len(frames), shape: first, held: frames}}, shape: first}, nil
}
