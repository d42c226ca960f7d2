// Package psf is the Gaussian point spread function of a detector, on its pixels.
package psf

import "math"

// Taps returns the weights along one axis, which sum to 1, for a standard deviation in pixels.
func Taps(sigma float64) []float32 {
	// Samples of a narrower Gaussian fall short of its variance.
	const narrow, reach = 0.6, 4
	if sigma < narrow {
		side := float32(sigma * sigma / 2)
		return []float32{side, 1 - 2*side, side}
	}
	var taps []float32
	radius, sum := math.Ceil(reach*sigma), float32(0)
	for d := -radius; d <= radius; d++ {
		taps = append(taps, float32(math.Exp(-(d/sigma)*(d/sigma)/2)))
		sum += taps[len(taps)-1]
	}
	for i := range taps {
		taps[i] *= 1 / sum
	}
	return taps
}

// Transfer returns the Fourier transform of the taps at a frequency in cycles per pixel.
func Transfer(taps []float32, frequency float64) float64 {
	sum := 0.0
	for i, tap := range taps {
		sum += float64(tap) * math.Cos(2*math.Pi*frequency*float64(i-len(taps)/2))
	}
	return sum
}
