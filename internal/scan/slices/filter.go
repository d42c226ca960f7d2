package slices

import (
	"math"
	"math/bits"

	"github.com/mjibson/go-dsp/window"
	"gonum.org/v1/gonum/dsp/fourier"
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

// A rampFilter filters rows of one width, with a margin as wide on each side.
type rampFilter struct {
	fft      *fourier.FFT
	gain     []float64
	line     []float64
	spectrum []complex128
}

func newRampFilter(width int, f Filter) *rampFilter {
	n := 1 << bits.Len(uint(4*width-1))
	r := &rampFilter{fft: fourier.NewFFT(n), gain: make([]float64, n/2+1), line: make([]float64, n)}
	// The ramp is sampled in space: sampling |frequency| would lower the whole slice.
	r.line[0] = 0.25
	for k := 1; k < n/2; k += 2 {
		r.line[k] = -1 / (math.Pi * math.Pi * float64(k*k))
		r.line[n-k] = r.line[k]
	}
	r.spectrum = r.fft.Coefficients(nil, r.line)
	taper := f.window(n + 1)[n/2:]
	for k := range r.gain {
		r.gain[k] = real(r.spectrum[k]) * taper[k] / float64(n)
	}
	return r
}

// apply sets dst, which is three rows wide, to the filtered row times weight.
func (r *rampFilter) apply(dst, row []float32, weight float64) {
	width := len(row)
	clear(r.line)
	for x, v := range row {
		r.line[width+x] = float64(v)
	}
	// An object that leaves the field fades out, as a step would give a bright rim.
	fade := width / 2
	for k := range fade {
		share := (1 + math.Cos(math.Pi*float64(k)/float64(fade))) / 2
		r.line[width-1-k], r.line[2*width+k] = share*float64(row[0]), share*float64(row[width-1])
	}
	r.fft.Coefficients(r.spectrum, r.line)
	for k, gain := range r.gain {
		r.spectrum[k] *= complex(gain*weight, 0)
	}
	r.fft.Sequence(r.line, r.spectrum)
	for x := range dst {
		dst[x] = float32(r.line[x])
	}
}
