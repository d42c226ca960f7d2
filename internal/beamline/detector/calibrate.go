package detector

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// A Calibration is what the flats, darks and mask say about a detector. It
// does not change once made.
type Calibration struct {
	window           window
	saturation, blur float64
	// findsNoiseBlur is false if the user has given it.
	findsNoiseBlur bool
	lenient        bool
	smoothsFlats   bool
	// faults is nil if none are known, dark empty without darks, and beam nil without flats.
	faults    []fault
	dark      data.Frame
	darkNames string
	beam      *beam
	// flatNoise is the mean flat's noise variance, in units of one flat's.
	flatNoise float64
	// levels holds the mean of each flat in use.
	levels   []float64
	summary  Summary
	warnings []string
}

// Calibrate reads the flats and darks, one frame at a time. Its memory
// grows by 64 KiB for each, and by a frame for each point of the scan at which
// flats were taken, and the same frames give the same bits.
func Calibrate(ctx context.Context, setup Setup) (*Calibration, error) {
	w, err := newWindow(setup)
	if err != nil {
		return nil, err
	}
	given := Summary{Gain: setup.Gain}
	if setup.NoiseBlur != nil && *setup.NoiseBlur != 0 {
		given.NoiseBlur, given.WhiteNoise = *setup.NoiseBlur, assumedWhite
	}
	for _, x := range []float64{setup.Gain, setup.Blur, given.NoiseBlur, setup.Saturation} {
		if !(x >= 0) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("gain, blur and saturation must be finite and not negative, but one is %g", x)
		}
	}
	c := &Calibration{window: w, saturation: setup.Saturation, blur: setup.Blur, findsNoiseBlur: setup.NoiseBlur == nil, lenient: setup.Lenient, smoothsFlats: setup.SmoothFlats, summary: given}
	if c.faults, err = maskFaults(setup.Mask, w); err != nil {
		return nil, err
	}
	darks, flats := newSeries(setup.Darks, w, setup.Saturation, c.faults), newSeries(setup.Flats, w, setup.Saturation, c.faults)
	flats.lit, flats.lenient, darks.lenient = true, c.lenient, c.lenient
	if at := setup.FlatPositions; at != nil && (len(at) != len(flats.used) || !slices.IsSorted(at)) {
		return nil, fmt.Errorf("%d flats need as many positions in rising order, but have %d", len(flats.used), len(at))
	}
	if len(darks.used)+len(flats.used) > 0 {
		err = checkMemory(w, len(stationsOf(flats.used, setup.FlatPositions)))
	}
	if err == nil && len(darks.used) > 0 {
		err = c.readDarks(ctx, darks, flats)
	}
	if err == nil && len(flats.used) > 0 {
		err = c.readFlats(ctx, flats, setup.FlatPositions)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

func checkMemory(w window, stations int) error {
	const bytesPerPixel, mebibyte = 100, 1 << 20
	need := uint64(bytesPerPixel+4*stations) * uint64(w.Rows) * uint64(w.Cols)
	if room, known := memory.Available(); known && need > room {
		return fmt.Errorf("flats and darks of %d × %d pixels need %d MiB of memory, but %d MiB are available: choose a smaller region",
			w.Rows, w.Cols, need/mebibyte, room/mebibyte)
	}
	return nil
}

func maskFaults(raw data.Frame, w window) ([]fault, error) {
	if len(raw.Pix) == 0 {
		return nil, nil
	}
	mask, err := w.crop(raw)
	if err != nil {
		return nil, fmt.Errorf("the mask %w", err)
	}
	faults := make([]fault, len(mask.Pix))
	for i, x := range mask.Pix {
		if x != 0 {
			faults[i] = masked
		}
	}
	if !slices.Contains(faults, sound) {
		return nil, errors.New("the mask covers every pixel: it must be 0 where the detector is good")
	}
	return faults, nil
}

// Summary returns what was found.
func (c *Calibration) Summary() Summary { return c.summary }

// Warnings are whole sentences on the flats and darks.
func (c *Calibration) Warnings() []string { return slices.Clone(c.warnings) }
