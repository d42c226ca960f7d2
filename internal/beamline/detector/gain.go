package detector

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// noisePower returns the variance of white noise that would give a residual's
// mixed differences between boxes of the given side, in units of scale(level).
// Smooth changes and stripes cancel in them, and the median over tiles leaves
// out what is local.
func noisePower(residual, level data.Frame, box int, scale func(level float64) float64) float64 {
	const quads, maxTiles = 8, 32 // along a tile's side, and along the frame's
	residual, level = inTwoRows(residual), inTwoRows(level)
	var powers []float64
	tile, samples := 2*box*quads, 0.0
	for top := 0; top < residual.Rows; top += max(tile, residual.Rows/maxTiles) {
		for left := 0; left < residual.Cols; left += max(tile, residual.Cols/maxTiles) {
			var power, units, n float64
			for row := top; row+2*box <= min(top+tile, residual.Rows); row += 2 * box {
				for col := left; col+2*box <= min(left+tile, residual.Cols); col += 2 * box {
					if d, mean := quad(residual, level, row, col, box); !math.IsNaN(d + mean) {
						power, units, n = power+d*d, units+scale(mean), n+1
					}
				}
			}
			if n >= quads && units > 0 {
				powers, samples = append(powers, power/units/float64(4*box*box)), samples+n
			}
		}
	}
	if len(powers) == 0 {
		return 0
	}
	// The median of χ²/n lies below its mean.
	return stats.Median(powers) / math.Pow(1-2*float64(len(powers))/(9*samples), 3)
}

// inTwoRows lays the halves of a single row or column side by side, so that it has mixed differences.
func inTwoRows(frame data.Frame) data.Frame {
	if min(frame.Rows, frame.Cols) != 1 {
		return frame
	}
	half := len(frame.Pix) / 2
	return data.Frame{Rows: 2, Cols: half, Pix: frame.Pix[:2*half]}
}

// quad returns the mixed difference of 2 × 2 boxes of residual, and their mean level.
func quad(residual, level data.Frame, top, left, box int) (difference, mean float64) {
	for row := range 2 * box {
		for col := range 2 * box {
			i := (top+row)*residual.Cols + left + col
			x := float64(residual.Pix[i])
			if (row < box) != (col < box) {
				x = -x
			}
			difference, mean = difference+x, mean+float64(level.Pix[i])
		}
	}
	return difference, mean / float64(4*box*box)
}

// blurResponse is what noisePower gives for white noise of variance 1 after a Gaussian blur.
func blurResponse(blur float64, box int) float64 {
	reach := int(4*blur) + 1
	line, total := make([]float64, 2*(box+reach)), 0.0
	for offset := -reach; offset <= reach; offset++ {
		weight := math.Exp(-float64(offset*offset) / (2 * blur * blur))
		total += weight
		for i := range box {
			line[reach+offset+i] += weight
			line[reach+offset+box+i] -= weight
		}
	}
	power := 0.0
	for _, x := range line {
		power += x * x
	}
	return math.Pow(power/(total*total)/float64(2*box), 2)
}

// leastBlur is the width below which a blur leaves the noise white.
const leastBlur = 0.35

// photonNoise returns a residual's noise power at low frequencies, per unit of
// level. A blur may or may not have smoothed the noise, depending on whether it
// comes after the photons are absorbed; two box sizes tell the parts apart.
func photonNoise(residual, level data.Frame, blur float64) float64 {
	power := func(box int) float64 {
		return noisePower(residual, level, box, func(level float64) float64 { return level })
	}
	fine := power(1)
	if blur < leastBlur || blur > float64(min(residual.Rows, residual.Cols)) {
		return fine
	}
	box := int(math.Ceil(3*blur)) + 1
	a, b := blurResponse(blur, 1), blurResponse(blur, box)
	smoothed := max(power(box)-fine, 0) / (b - a)
	return smoothed + max(fine-a*smoothed, 0)
}

// eachNoise compares some flats with what the beam's model predicts for each, so
// that flicker and drift do not count as noise. use gets the difference, the
// flat's level relative to the mean's, and the share of its noise that is left.
func (b *beam) eachNoise(ctx context.Context, flats *series, use func(residual data.Frame, level, left float64)) error {
	const enough = 12
	return b.eachResidual(ctx, flats, enough, func(k int, residual data.Frame, level float64) {
		// Fitting the mean and the components has taken up part of the noise.
		_, count := b.reference(flats, b.sampled[k])
		left := 1 - level/float64(count)
		for _, mode := range b.modes {
			for i, x := range mode.pix {
				residual.Pix[i] -= float32(mode.weights[k]) * x
			}
			left -= mode.weights[k] * mode.weights[k]
		}
		if left > 0.1 {
			use(residual, level, left)
		}
	})
}
