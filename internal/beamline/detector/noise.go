package detector

import (
	"cmp"
	"context"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// findNoise takes from the flats what the user has not given: the gain, and the blur of the noise.
func (c *Calibration) findNoise(ctx context.Context, flats *series) error {
	// No detector collects more photons in a pixel; less noise than that is rounding.
	const maxPhotons = 1e9
	maybeBlurred := c.findsNoiseBlur || c.summary.NoiseBlur > 0
	if len(flats.used) < 2 || c.summary.Gain > 0 && !maybeBlurred {
		return nil
	}
	var meter *spectrometer
	if maybeBlurred {
		meter = newSpectrometer(c.beam.mean)
	}
	var gains []float64
	read := c.summary.ReadNoise
	err := c.beam.eachNoise(ctx, flats, func(residual data.Frame, level, left float64) {
		total := photonNoise(residual, c.beam.mean, max(c.blur, c.summary.NoiseBlur)) / left
		gains = append(gains, (total-read*read*c.beam.inverseLevel)/level)
		if meter != nil {
			meter.add(residual, level, left)
		}
	})
	if err != nil {
		return err
	}
	plausible := func(gain float64) bool { return gain*c.beam.inverseLevel*maxPhotons > 1 }
	spectrum := meter.spectrum(read)
	camera, blurred := spectrum.findScintillator(c.whiteGain())
	if !blurred || !plausible(camera.gain) {
		camera = scintillator{gain: max(stats.Median(gains), 0)}
	}
	c.settleNoiseBlur(camera, spectrum)
	switch {
	case c.summary.Gain > 0:
	case plausible(camera.gain):
		c.summary.Gain = camera.gain
	default:
		c.warnf("The flats show no photon noise from one to the next, so the gain is unknown: %s. Give it, or give separate exposures.", flats.names())
	}
	return nil
}

// whiteGain is the given gain, or 1 for what may be a counting detector, or else 0.
func (c *Calibration) whiteGain() float64 {
	if c.summary.ReadNoise == 0 {
		return cmp.Or(c.summary.Gain, 1)
	}
	return c.summary.Gain
}

// settleNoiseBlur lets the user's widths override or cap the fitted one.
func (c *Calibration) settleNoiseBlur(camera scintillator, spectrum noiseSpectrum) {
	if !c.findsNoiseBlur {
		camera.blur = c.summary.NoiseBlur
	} else if c.blur > 0 {
		camera.blur = min(camera.blur, c.blur)
	}
	if camera.blur > 0 {
		c.summary.NoiseBlur, c.summary.WhiteNoise = camera.blur, spectrum.whiteShare(camera)
	}
}

// WithNoiseOf returns a copy of c with the gain and the noise blur that other
// flats of the same camera showed.
func (c *Calibration) WithNoiseOf(other *Calibration) *Calibration {
	shared := *c
	shared.summary.Gain, shared.summary.NoiseBlur, shared.summary.WhiteNoise = other.summary.Gain, other.summary.NoiseBlur, other.summary.WhiteNoise
	return &shared
}
