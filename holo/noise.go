package holo

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/psf"
)

// noise describes the finest fluctuations of a frame.
type noise struct {
	// gain is variance/mean, which is 1 for photon counts, and 0 if unknown.
	gain float64
	// even reports that the frame is as noisy everywhere. If it is not, fringes
	// have leaked in and gain is only an upper bound.
	even bool
}

// estimateNoise takes second differences along both axes, which pass little
// but noise, and trusts the quieter tiles, which have the fewest fringes.
func estimateNoise(frame data.Frame, mean float64) noise {
	const (
		tile     = 16
		maxTiles = 32 // along a side
		// quartileBias is the lower quartile of a tile's estimate on pure noise.
		quartileBias = 0.88
		// evenSpread bounds the ratio of the quartiles, which is 1.3 on pure noise.
		evenSpread = 1.7
	)
	var gains []float64
	for row := 0; row+minSide <= frame.Rows; row += max(tile, frame.Rows/maxTiles) {
		for col := 0; col+minSide <= frame.Cols; col += max(tile, frame.Cols/maxTiles) {
			if g := tileGain(frame, row, col, tile+2, mean); g >= 0 {
				gains = append(gains, g)
			}
		}
	}
	if len(gains) == 0 {
		return noise{}
	}
	slices.Sort(gains)
	low, high := gains[len(gains)/4], gains[3*len(gains)/4]
	return noise{gain: low / quartileBias, even: high < evenSpread*low}
}

// finestNoise returns the share of the photon noise that estimateNoise still sees behind a blur.
func finestNoise(p Problem) float64 {
	if p.NoiseBlur == 0 {
		return 1
	}
	// Along one axis, the second difference passes white noise with this power.
	const white = 6
	taps, power := slices.Concat([]float32{0, 0}, psf.Taps(p.NoiseBlur), []float32{0, 0}), 0.0
	for i := range len(taps) - 2 {
		curve := float64(taps[i] - 2*taps[i+1] + taps[i+2])
		power += curve * curve / white
	}
	return power*power + p.WhiteNoise
}

// tileGain returns NaN for a tile that is mostly unmeasured, or dark.
func tileGain(frame data.Frame, top, left, side int, mean float64) float64 {
	const filterPower = 36
	var power, sum float64
	n, right := 0, min(left+side, frame.Cols)
	for row := top + 1; row < min(top+side, frame.Rows)-1; row++ {
		above, here, below := frame.Row(row-1), frame.Row(row), frame.Row(row+1)
		curve := func(col int) float64 { return float64(above[col]) - 2*float64(here[col]) + float64(below[col]) }
		before, at := curve(left), curve(left+1)
		for col := left + 1; col < right-1; col++ {
			after := curve(col + 1)
			if d := before - 2*at + after; !math.IsNaN(d) {
				power, sum, n = power+d*d, sum+float64(here[col]), n+1
			}
			before, at = at, after
		}
	}
	if n < 2*side || sum < 0.1*mean*float64(n) {
		return math.NaN()
	}
	return power / filterPower / sum
}

// excessNoise returns the variance of the residual in units of photon noise,
// in the quieter parts of a frame. It is 1 if there is nothing to measure.
func excessNoise(counts, model []float32) float64 {
	const (
		run          = 256
		quartileBias = 0.93
	)
	var variances []float64
	for at := 0; at+run <= len(counts); at += run {
		sum, n := float32(0), 0
		for i, count := range counts[at : at+run] {
			if m := model[at+i]; count >= 0 && m > 0 {
				sum, n = sum+(count-m)*(count-m)/m, n+1
			}
		}
		if n > run/2 {
			variances = append(variances, float64(sum)/float64(n))
		}
	}
	if len(variances) == 0 {
		return 1
	}
	slices.Sort(variances)
	return variances[len(variances)/4] / quartileBias
}

// hiddenNoise returns how many times too large an estimated photon count is. A
// detector's blur hides noise from the finest scale, and dense fringes pass for
// noise there. The residual of a fit shows both.
func (m measurement) hiddenNoise(counts, model []float32) float64 {
	// Between the first two the residual's scatter is the prior's doing. The others bound the correction.
	const high, low, most, least = 1.2, 0.6, 4, 0.2
	if !m.estimated {
		return 1
	}
	switch excess := excessNoise(counts, model); {
	case excess > high && m.evenNoise:
		return min(excess, most)
	case excess < low && !m.evenNoise:
		return max(excess, least)
	}
	return 1
}
