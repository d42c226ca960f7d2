package detector

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
)

// A FlatsError says that the flats were read, but are of no use.
type FlatsError struct{ error }

// readFlats finds the beam, the pixels that do not see it, and the gain.
func (c *Calibration) readFlats(ctx context.Context, flats *series, positions []int) error {
	flats.dark = c.dark
	mean, err := c.averageLit(ctx, flats)
	if err != nil {
		return err
	}
	if mean, err = c.cull(ctx, flats, mean, positions); err != nil {
		return err
	}
	n := len(flats.used)
	c.summary.Flats, c.flatNoise, c.levels = n, 1/float64(n), mean.levels
	c.rejectBlind(mean.screen)
	if n == 1 && !c.lenient {
		mean.rejectHits(data.Frame{})
	}
	if meanOf(mean.Pix) <= 0 {
		return FlatsError{fmt.Errorf("the flats have no usable pixel (%s): check the mask, and that they are not saturated", flats.names())}
	}
	c.faults, c.beam = mean.faults, newBeam(mean.Frame, n)
	if err := c.modelBeam(ctx, flats, stationsOf(flats.used, positions)); err != nil {
		return err
	}
	c.summary.Components = len(c.beam.modes)
	c.flatNoise = c.denoiseFlat(c.beam.mean, n)
	for k, s := range c.beam.stations {
		c.beam.stations[k].noise = c.denoiseFlat(s.mean, len(s.flats))
	}
	for i, x := range mean.Pix {
		if x <= 0 {
			mean.reject(i, dead)
		}
	}
	return nil
}

// Drift is the relative scatter of the flats' levels, and at least the photon
// noise of a frame's mean. It is 0, for unknown, with fewer than two flats.
func (c *Calibration) Drift() float64 {
	if len(c.levels) < 2 {
		return 0
	}
	level, scatter := stat.MeanStdDev(c.levels, nil)
	noise := math.Sqrt(c.summary.Gain * level / float64(len(c.beam.mean.Pix)))
	return max(scatter, noise) / level
}

// modelBeam finds the stations' means, the modes about them, and the gain.
func (c *Calibration) modelBeam(ctx context.Context, flats *series, stations []station) error {
	// Single flats show their noise only against those of other stations.
	single := len(stations) == len(flats.used)
	if single {
		if err := c.findNoise(ctx, flats); err != nil {
			return err
		}
	}
	if err := c.beam.averageStations(ctx, flats, stations); err != nil || single {
		return err
	}
	if err := c.beam.findModes(ctx, flats); err != nil {
		return err
	}
	return c.findNoise(ctx, flats)
}

// averageLit leaves out the flats that were taken while the beam was off.
func (c *Calibration) averageLit(ctx context.Context, flats *series) (average, error) {
	const leastShare = 0.25
	mean, err := flats.average(ctx)
	if err != nil {
		return mean, err
	}
	c.cullClipped(flats)
	if mean, err = flats.refresh(ctx, mean); err != nil {
		return mean, err
	}
	usual := slices.Sorted(slices.Values(mean.levels))[3*len(mean.levels)/4]
	if usual <= 0 {
		return mean, FlatsError{fmt.Errorf("the flats show no beam (%s): they are blank, saturated, or no brighter than the darks", flats.names())}
	}
	if dim := flats.drop(mean.levels, func(level float64) bool { return level < leastShare*usual }); dim != "" {
		c.warnf("These flats show little or no beam, and were left out: %s.", dim)
		return flats.average(ctx)
	}
	return mean, nil
}

// rejectBlind adds the faults that the mean flat shows to those known from the darks.
func (c *Calibration) rejectBlind(flat screen) {
	const leastShare, leastPhotons = 0.01, 15
	for i, kind := range c.faults {
		if kind != sound {
			flat.faults[i] = sound // the flat is NaN here only because the dark is
			flat.reject(i, kind)
		}
	}
	g := measureGrain(flat.Frame)
	noise := c.summary.ReadNoise * math.Sqrt(c.flatNoise+1/float64(max(c.summary.Darks, 1)))
	floor := float32(max(leastShare*g.level, min(4*noise, g.level/4)))
	flat.rejectGaps(floor)
	// In a dim flat, a sound pixel may well read no more than the dark.
	dim := g.level < leastPhotons*g.quantum() || g.level < 16*noise
	for i, x := range flat.Pix {
		if float64(x) < -negativeSigmas*noise && c.summary.Darks == 0 {
			flat.reject(i, negative)
		} else if x <= floor && !dim {
			flat.reject(i, dead)
		}
	}
	flat.rejectOutliers(data.Frame{})
}

// denoiseFlat smooths the mean of a few flats, or if asked of any number, if its noise is known and white.
// It returns the variance that is left, in units of one flat's.
func (c *Calibration) denoiseFlat(mean data.Frame, flats int) float64 {
	const enough = 10
	noise := 1 / float64(flats)
	if flats >= enough && !c.smoothsFlats || c.summary.Gain == 0 || c.blur >= leastBlur || c.summary.NoiseBlur > 0 {
		return noise
	}
	gain, read := float32(c.summary.Gain*noise), float32(c.summary.ReadNoise*c.summary.ReadNoise*noise)
	return noise * denoise(mean, func(level float32) float32 { return gain*max(level, 0) + read })
}
