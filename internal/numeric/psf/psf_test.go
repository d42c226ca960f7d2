package psf

import (
	"math"
	"testing"
)

func TestTapsHaveUnitSumAndTheVarianceAskedFor(t *testing.T) {
	for _, sigma := range []float64{0.2, 0.59, 0.7, 1.5, 4} {
		taps := Taps(sigma)
		var sum, variance float64
		for i, tap := range taps {
			d := float64(i - len(taps)/2)
			sum, variance = sum+float64(tap), variance+d*d*float64(tap)
		}
		if !(math.Abs(sum-1) < 1e-6 && math.Abs(variance/(sigma*sigma)-1) < 0.01) {
			t.Errorf("σ = %g: the sum is %g and the variance %g", sigma, sum, variance)
		}
	}
}

func TestTransferIsThatOfAGaussian(t *testing.T) {
	const sigma = 1.5
	for _, frequency := range []float64{0, 0.1, 0.25} {
		want := math.Exp(-2 * math.Pi * math.Pi * sigma * sigma * frequency * frequency)
		if got := Transfer(Taps(sigma), frequency); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("at %g cycles per pixel: got %g, want %g", frequency, got, want)
		}
	}
}
