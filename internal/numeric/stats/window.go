package stats

import "math"

// Tukey returns a window of n pixels that fades out over the given share of them at each end.
func Tukey(n int, fade float64) []float64 {
	window := make([]float64, n)
	for i := range window {
		inside := (float64(min(i, n-1-i)) + 0.5) / (fade * float64(n))
		window[i] = (1 - math.Cos(math.Pi*min(inside, 1))) / 2
	}
	return window
}
