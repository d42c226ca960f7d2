package slices

import (
	"math"

	"github.com/mjibson/go-dsp/window"
)

// A Filter names the window on the ramp. The empty Filter is Ramp.
type Filter string

// The filters, from the sharpest to the smoothest.
const (
	Ramp     Filter = "ramp"
	Hamming  Filter = "hamming"
	Hann     Filter = "hann"
	Blackman Filter = "blackman"
)

// Filters lists them all.
func Filters() []Filter { return []Filter{Ramp, Hamming, Hann, Blackman} }

func (f Filter) window(n int) []float64 {
	switch f {
	case Hamming:
		return window.Hamming(n)
	case Hann:
		return window.Hann(n)
	case Blackman:
		return window.Blackman(n)
	default:
		return window.Rectangular(n)
	}
}

// response is the window times the response of linear interpolation, which damps the ringing at edges.
func (f Filter) response() func(cyclesPerPixel float64) float64 {
	const steps = 1 << 12
	taper := f.window(steps + 1)[steps/2:]
	return func(frequency float64) float64 {
		if frequency == 0 {
			return taper[0]
		}
		sinc := math.Sin(math.Pi*frequency) / (math.Pi * frequency)
		return taper[int(math.Round(frequency*steps))] * sinc * sinc
	}
}
