package detector

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// readDarks finds the dark level, the read noise and the hot pixels.
func (c *Calibration) readDarks(ctx context.Context, darks, flats *series) error {
	mean, err := darks.average(ctx)
	if err != nil {
		return err
	}
	beam, err := brightest(ctx, flats)
	if err != nil {
		return err
	}
	c.cullClipped(darks)
	c.cullBlankDarks(darks, beam)
	if mean, err = darks.refresh(ctx, mean); err != nil {
		return err
	}
	// Offsets wander a little, so light must be a fair share of the beam.
	const lightShare = 0.03
	darkest := slices.Min(mean.levels)
	margin := max(lightShare*(meanOf(beam.Pix)-darkest), lightShare*math.Abs(darkest), 0.1)
	if lit := darks.drop(mean.levels, func(level float64) bool { return level > darkest+margin }); lit != "" {
		c.warnf("These darks are not dark, but brighter than the others, and were left out: %s.", lit)
		if mean, err = darks.average(ctx); err != nil {
			return err
		}
	}
	if mean, err = c.cull(ctx, darks, mean, nil); err != nil {
		return err
	}
	if len(beam.Pix) > 0 && showsBeam(mean.Frame, beam) {
		c.warnf("These darks are not dark, but look like the flats, so no dark level was subtracted: %s. "+
			"Check that the shutter was closed for the darks, and open for the flats.", darks.names())
		return nil
	}
	noise, err := readNoise(ctx, darks, mean.Frame)
	if err != nil {
		return err
	}
	// An excess within one reading's noise, or a counting detector's stray count, does no harm.
	g := measureGrain(mean.Frame)
	g.variance = max(g.variance, noise*noise, 0.25)
	for _, i := range darks.spikes(mean.Frame, g) {
		mean.reject(i, hot)
	}
	c.dark, c.faults, c.darkNames = mean.Frame, mean.faults, darks.names()
	c.summary.Darks, c.summary.DarkLevel, c.summary.ReadNoise = len(darks.used), g.level, noise
	return nil
}

// brightest returns the brightest of a few flats, or no pixels if there are none.
func brightest(ctx context.Context, flats *series) (data.Frame, error) {
	var best data.Frame
	for _, k := range spread(len(flats.used), 3) {
		flat, err := flats.read(ctx, k)
		if err != nil {
			return best, err
		}
		if k == 0 || meanOf(flat.Pix) > meanOf(best.Pix) {
			best = flat.Frame
		}
	}
	return best, nil
}

// showsBeam reports whether a dark is as bright as a raw flat, or carries
// the beam's profile. It overwrites the flat.
func showsBeam(dark, flat data.Frame) bool {
	const tiles, sameLevel, leastCorrelation, leastShare = 12, 0.99, 0.9, 0.05
	if meanOf(dark.Pix) >= sameLevel*meanOf(flat.Pix) && meanOf(dark.Pix) > 0 {
		return true
	}
	// Gaps that read zero in both would pass for a profile.
	for i, x := range flat.Pix {
		if x <= 0 {
			flat.Pix[i] = nan
		}
	}
	grid := newCells(dark.Rows, dark.Cols, tiles*tiles)
	darkTiles, flatTiles, counts := grid.sums(dark.Pix, flat.Pix)
	var darkMeans, beamMeans []float64
	for k, n := range counts {
		if n > 0 {
			darkMeans, beamMeans = append(darkMeans, darkTiles[k]/n), append(beamMeans, (flatTiles[k]-darkTiles[k])/n)
		}
	}
	if len(darkMeans) < tiles {
		return false
	}
	_, slope := stat.LinearRegression(beamMeans, darkMeans, nil, false)
	return stat.Correlation(beamMeans, darkMeans, nil) > leastCorrelation && slope > leastShare
}

// readNoise is the scatter of the darks about their mean. One dark can only
// give its scatter from pixel to pixel, which includes the fixed pattern.
func readNoise(ctx context.Context, darks *series, mean data.Frame) (float64, error) {
	const enough = 8
	n := float64(len(darks.used))
	if n == 1 {
		if meanOf(mean.Pix) <= 0 {
			return 0, nil
		}
		return math.Sqrt(measureGrain(mean).variance), nil
	}
	// Gaps have no noise, and would pull the estimate down.
	mean.Pix = slices.Clone(mean.Pix)
	newScreen(mean, nil).rejectGaps(0)
	var variances []float64
	for _, k := range spread(len(darks.used), enough) {
		dark, err := darks.read(ctx, k)
		if err != nil {
			return 0, err
		}
		for i, m := range mean.Pix {
			dark.Pix[i] -= m
		}
		variances = append(variances, noisePower(dark.Frame, mean, 1, func(float64) float64 { return 1 }))
	}
	return math.Sqrt(stats.Median(variances) * n / (n - 1)), nil
}

func (c *Calibration) warnf(format string, names string) {
	c.warnings = append(c.warnings, fmt.Sprintf(format, names))
}
