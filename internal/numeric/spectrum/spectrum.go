// Package spectrum takes the Fourier transforms of holograms in order to
// measure them.
package spectrum

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// Spectrum is the row-major discrete Fourier transform of a contrast.
type Spectrum struct {
	Rows, Cols int
	Values     []complex128
}

// Image is row-major. A data.Frame converts to it.
type Image struct {
	Rows, Cols int
	Pix        []float32
}

// Of transforms frame/mean − 1, faded out towards the edges and padded to a
// fast size. Pixels that are NaN have no contrast.
func Of(frame Image, threads int) Spectrum {
	s := Spectrum{Rows: fft.Size(frame.Rows), Cols: fft.Size(frame.Cols)}
	s.Values = make([]complex128, s.Rows*s.Cols)
	mean := Mean(frame.Pix)
	if !(mean > 0) {
		return s
	}
	const fade = 0.12
	down, across := stats.Tukey(frame.Rows, fade), stats.Tukey(frame.Cols, fade)
	for row := range frame.Rows {
		for col, value := range frame.Pix[row*frame.Cols:][:frame.Cols] {
			if x := float64(value); !math.IsNaN(x) {
				s.Values[row*s.Cols+col] = complex((x/mean-1)*down[row]*across[col], 0)
			}
		}
	}
	s.Transform(threads)
	return s
}

// Transform replaces the values by their forward transform, unnormalised.
func (s Spectrum) Transform(threads int) {
	fft.NewComplex(s.Rows, s.Cols, threads).Forward(s.Values)
}

// Index returns the signed position of value i.
func (s Spectrum) Index(i int) (down, across int) {
	return (i/s.Cols+s.Rows/2)%s.Rows - s.Rows/2, (i%s.Cols+s.Cols/2)%s.Cols - s.Cols/2
}

// Frequency returns that of value i, in cycles per pixel.
func (s Spectrum) Frequency(i int) (down, across float64) {
	row, col := s.Index(i)
	return float64(row) / float64(s.Rows), float64(col) / float64(s.Cols)
}

// Power returns the squared magnitude of value i.
func (s Spectrum) Power(i int) float64 {
	re, im := real(s.Values[i]), imag(s.Values[i])
	return re*re + im*im
}

// Floor estimates the mean power of the noise, from the median between two
// radial frequencies. It is 0 if there is none.
func (s Spectrum) Floor(from, to float64) float64 {
	const enough = 1 << 15
	var powers []float64
	for i := 0; i < len(s.Values); i += len(s.Values)/enough | 1 {
		if radius := math.Hypot(s.Frequency(i)); radius >= from && radius <= to {
			powers = append(powers, s.Power(i))
		}
	}
	return stats.Median(powers) / math.Ln2
}

// SignalToNoise returns the power above a floor in units of it, averaged over
// nearby frequencies.
func (s Spectrum) SignalToNoise(floor float64) []float64 {
	const (
		reach = 4
		// margin keeps the scatter of that average from passing as signal.
		margin = 1.3
	)
	floor = max(floor, 1e-9)
	power, across := make([]float64, len(s.Values)), make([]float64, len(s.Values))
	for i := range power {
		power[i] = s.Power(i) / floor
	}
	for row := range s.Rows {
		line := power[row*s.Cols:][:s.Cols]
		wrapped := slices.Concat(line[s.Cols-reach:], line, line[:reach])
		for col := range line {
			for _, x := range wrapped[col : col+2*reach+1] {
				across[row*s.Cols+col] += x
			}
		}
	}
	clear(power)
	for row := range s.Rows {
		line := power[row*s.Cols:][:s.Cols]
		for d := -reach; d <= reach; d++ {
			for col, x := range across[(row+d+s.Rows)%s.Rows*s.Cols:][:s.Cols] {
				line[col] += x
			}
		}
		for col, sum := range line {
			line[col] = max(sum/((2*reach+1)*(2*reach+1))-margin, 0)
		}
	}
	return power
}

// Mean averages the pixels that are not NaN. It is NaN if all are.
func Mean(pix []float32) float64 {
	sum, n := 0.0, 0.0
	for _, value := range pix {
		if x := float64(value); !math.IsNaN(x) {
			sum, n = sum+x, n+1
		}
	}
	return sum / n
}
