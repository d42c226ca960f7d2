package grid

import (
	"math"

	"github.com/phaseret/phaseret/data"
)

// Blur returns a frame convolved with a Gaussian, and mirrored at its edges.
func Blur(frame data.Frame, sigma float64) data.Frame {
	blurred := data.NewFrame(frame.Rows, frame.Cols)
	apply(blurred.Pix, frame.Pix, frame.Cols, gaussian(frame.Rows, sigma), gaussian(frame.Cols, sigma), 1)
	return blurred
}

func gaussian(n int, sigma float64) stencil {
	radius := int(math.Ceil(3 * sigma))
	weights, sum := make([]float64, 2*radius+1), 0.0
	for d := range weights {
		weights[d] = math.Exp(-float64((d-radius)*(d-radius)) / (2 * sigma * sigma))
		sum += weights[d]
	}
	s := stencil{width: len(weights)}
	for i := range n {
		for d, weight := range weights {
			j := ((i+d-radius)%(2*n) + 2*n) % (2 * n)
			s.taps = append(s.taps, tap{min(j, 2*n-1-j), float32(weight / sum)})
		}
	}
	return s
}
