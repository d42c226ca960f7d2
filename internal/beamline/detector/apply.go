package detector

import (
	"errors"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/data"
)

// negativeSigmas is how far read noise may take a sound pixel below zero.
const negativeSigmas = 6

// ApplyAt calibrates one raw frame, which it leaves as it is. Its flat is interpolated
// linearly between those taken before and after that position of a scan, counted from 0.
// An error reads on from the frame's name and a colon.
func (c *Calibration) ApplyAt(raw data.Frame, position int) (View, error) {
	cropped, err := c.window.crop(raw)
	if err != nil {
		return View{}, err
	}
	frame := newScreen(cropped, c.faults)
	frame.rejectOutOfRange(c.saturation, !c.lenient)
	if err := c.subtractDark(frame); err != nil {
		return View{}, err
	}
	frame.rejectGaps(float32(3 * c.summary.ReadNoise))
	var flat data.Frame
	beam, flatNoise := c.beam, c.flatNoise
	if beam != nil {
		if beam.stations != nil {
			beam, flatNoise = beam.at(position)
		}
		flat = beam.mean
	}
	struck := 0
	if !c.lenient {
		struck = frame.rejectHits(flat)
	}
	frame.rejectOutliers(flat)
	// Dividing by a noisy flat is like having fewer photons.
	noise := 1 + flatNoise
	if c.beam != nil {
		var added float64
		flat, added = beam.follow(frame.Frame)
		noise += added
	}
	bin := float64(c.window.bin)
	view := View{
		Gain: c.summary.Gain * noise, ReadNoise: c.summary.ReadNoise * math.Sqrt(noise) * bin, Bad: frame.census(),
		Blur: max(c.blur, c.summary.NoiseBlur) / bin, NoiseBlur: c.summary.NoiseBlur / bin, WhiteNoise: c.summary.WhiteNoise,
	}
	// More flats have been judged against each other.
	view.Struck, view.Cancelled = struck, c.beam != nil && c.summary.Flats <= 2 && cancels(flat, frame.Frame)
	if view.Bad.Total() == len(frame.Pix) && view.Bad.NonFinite < len(frame.Pix) {
		return View{}, errors.New("every pixel is masked, saturated or otherwise bad: check the exposure, the mask and the saturation level")
	}
	view.Hologram = c.window.sumMeasured(frame.Frame, frame.Frame)
	if c.beam != nil {
		view.Flat = c.window.sumMeasured(flat, frame.Frame)
	}
	return view, nil
}

// subtractDark also rejects the pixels that end up too far below zero.
func (c *Calibration) subtractDark(frame screen) error {
	for i, d := range c.dark.Pix {
		frame.Pix[i] -= d
	}
	floor := float32(-negativeSigmas * c.summary.ReadNoise)
	below, above := 0, 0
	for i, x := range frame.Pix {
		if x > 0 {
			above++
		} else if x < 0 {
			below++
			if x < floor {
				frame.reject(i, negative)
			}
		}
	}
	// Without light, read noise puts half the pixels on either side of zero.
	const unlit = 0.95
	switch {
	case below == 0:
	case len(c.dark.Pix) > 0 && float64(below) > unlit*float64(above):
		return fmt.Errorf("%w (%s): either they are not dark, or the shutter was closed", ErrUnlit, c.darkNames)
	case len(c.dark.Pix) == 0 && below > len(frame.Pix)/3 && below > above/2:
		return fmt.Errorf("%d of %d pixels are negative: give intensities, not their logarithm or their contrast", below, len(frame.Pix))
	}
	return nil
}

// ErrUnlit is the fault of a frame that was taken without beam.
var ErrUnlit = errors.New("is no brighter than the darks")
