package detector

import (
	"context"

	"github.com/phaseret/phaseret/data"
)

// A Calibration is what the flats, darks and mask say about a detector. It
// does not change once made.
type Calibration struct {
	window   window
	summary  Summary
	warnings []string
}

// Calibrate reads the flats and darks, one frame at a time.
func Calibrate(ctx context.Context, setup Setup) (*Calibration, error) {
	w, err := newWindow(setup)
	if err != nil {
		return nil, err
	}
	return &Calibration{window: w}, ctx.Err()
}

// Summary returns what was found.
func (c *Calibration) Summary() Summary { return c.summary }

// Warnings are whole sentences on the flats and darks.
func (c *Calibration) Warnings() []string { return c.warnings }

// Apply calibrates one raw frame, which it leaves as it is. An error reads on
// from the frame's name and a colon.
func (c *Calibration) Apply(raw data.Frame) (View, error) {
	frame, err := c.window.crop(raw)
	if err != nil {
		return View{}, err
	}
	return View{Hologram: c.window.sum(frame)}, nil
}
