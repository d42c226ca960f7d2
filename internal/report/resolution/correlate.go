// Package resolution measures how fine a detail two phase images agree on, by
// Fourier ring correlation. docs/resolution.md describes the method.
package resolution

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	// minSide leaves eight rings.
	minSide  = 32
	maxRings = 128
	nyquist  = 0.5
)

// A Ring is one band of radial frequencies.
type Ring struct {
	// Frequency is the band's centre, in cycles per pixel.
	Frequency float64
	// Correlation is 0 where an image has no power.
	Correlation float64
	// Samples counts the band's Fourier pixels, less the share that the window
	// and the padding make redundant.
	Samples float64
}

// A Curve holds evenly spaced rings, up to the Nyquist frequency.
type Curve []Ring

// CheckShape reports a frame that is too small to be correlated.
func CheckShape(frame data.Frame) error {
	if min(frame.Rows, frame.Cols) < minSide {
		return fmt.Errorf("the image has %d × %d pixels, but ring correlation needs at least %d a side", frame.Rows, frame.Cols, minSide)
	}
	return nil
}

// Correlate returns the ring correlation of two aligned images of one shape.
func Correlate(a, b data.Frame) (Curve, error) {
	if a.Rows != b.Rows || a.Cols != b.Cols {
		return nil, fmt.Errorf("the images have %d × %d and %d × %d pixels: reconstruct both with the same --roi and --bin", a.Rows, a.Cols, b.Rows, b.Cols)
	}
	if err := errors.Join(CheckShape(a), checkValues("first", a), checkValues("second", b)); err != nil {
		return nil, err
	}
	down, across := window(a.Rows), window(a.Cols)
	first, second := transform(a, down, across), transform(b, down, across)
	// The window ties neighbouring Fourier pixels together, so a ring is at least two wide.
	rings := min(min(a.Rows, a.Cols)/4, maxRings)
	sums := make([]struct{ cross, first, second, count float64 }, rings)
	for i, x := range first.Values {
		ring := int(math.Round(math.Hypot(first.Frequency(i))/nyquist*float64(rings))) - 1
		if ring < 0 || ring >= rings {
			continue
		}
		sum, y := &sums[ring], second.Values[i]
		sum.cross += real(x)*real(y) + imag(x)*imag(y)
		sum.first, sum.second, sum.count = sum.first+first.Power(i), sum.second+second.Power(i), sum.count+1
	}
	share := effectiveLength(down) * effectiveLength(across) / float64(len(first.Values))
	curve := make(Curve, rings)
	for i, sum := range sums {
		curve[i] = Ring{Frequency: nyquist * float64(i+1) / float64(rings), Samples: sum.count * share}
		if power := math.Sqrt(sum.first * sum.second); power > 0 {
			curve[i].Correlation = max(-1, min(sum.cross/power, 1))
		}
	}
	return curve, nil
}

func checkValues(which string, frame data.Frame) error {
	switch {
	case slices.ContainsFunc(frame.Pix, func(x float32) bool { return math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) }):
		return fmt.Errorf("the %s image has pixels that are not finite: reconstruct it again", which)
	case len(frame.Pix) > 0 && slices.Min(frame.Pix) == slices.Max(frame.Pix):
		return fmt.Errorf("the %s image is constant, so it has no detail to correlate: check the sign and the weight", which)
	}
	return nil
}

// window fades the images out. Without it, the jump between opposite edges would
// be a sharp feature that both share.
func window(n int) []float64 {
	const fade = 0.2
	return stats.Tukey(n, fade)
}

// effectiveLength is the number of unweighted pixels whose correlation scatters as much.
func effectiveLength(window []float64) float64 {
	var squares, fourths float64
	for _, w := range window {
		squares, fourths = squares+w*w, fourths+w*w*w*w
	}
	return squares * squares / fourths
}

// transform removes the mean under the window, which no hologram determines.
func transform(frame data.Frame, down, across []float64) spectrum.Spectrum {
	var sum, weight float64
	for row := range frame.Rows {
		for col, x := range frame.Row(row) {
			sum, weight = sum+float64(x)*down[row]*across[col], weight+down[row]*across[col]
		}
	}
	s := spectrum.Spectrum{Rows: fft.Size(frame.Rows), Cols: fft.Size(frame.Cols)}
	s.Values = make([]complex128, s.Rows*s.Cols)
	for row := range frame.Rows {
		for col, x := range frame.Row(row) {
			s.Values[row*s.Cols+col] = complex((float64(x)-sum/weight)*down[row]*across[col], 0)
		}
	}
	s.Transform(0)
	return s
}
