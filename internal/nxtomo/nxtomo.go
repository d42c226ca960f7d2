// Package nxtomo writes a stack of phase images as an NXtomo file.
package nxtomo

import (
	"errors"

	"github.com/phaseret/phaseret/data"
)

// A Stack describes the frames to write.
type Stack struct {
	Frames, Rows, Cols int
	// Angles has one entry per frame, in degrees. If nil, the file holds NaN.
	Angles []float64
	// Invalid, if not nil, is true for each frame that gets image key 3.
	Invalid []bool
	// PixelSize is in metres and Energy in electronvolts. Each is left out if 0.
	PixelSize, Energy float64
	// Title names the scan, and Version the program's release.
	Title, Version string
}

// Available returns an error that says what to install if Write cannot work.
func Available() error { return errors.ErrUnsupported }

// Write creates or replaces the file at path, which appears whole or not at
// all. It asks for each frame once, in order, and keeps none.
func Write(path string, stack Stack, frame func(i int) (data.Frame, error)) error { return Available() }
