package kernel

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func eachSet(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for _, set := range Supported() {
		With(set, func() { t.Run(set.String(), test) })
	}
}

func lanes(x float32) []float32 { return slices.Repeat([]float32{x}, Lanes) }

func TestTransmitMatchesTheComplexExponential(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		wave := make([]float32, 2*Lanes)
		for _, absorption := range []float32{0, 0.01, 0.1} {
			for phase := float32(-100); phase < 100; phase += 0.037 {
				Transmit(wave, lanes(phase), lanes(0), absorption, 1)
				want := cmplx.Exp(complex(-float64(absorption)*float64(phase), -float64(phase)))
				if got := complex128(complex(wave[0], wave[Lanes])); !(cmplx.Abs(got/want-1) < 3e-6) {
					t.Fatalf("phase %g, absorption %g: %g, want %g", phase, absorption, got, want)
				}
			}
		}
	})
}

func TestSignedPowerMatchesPow(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		dst := lanes(1)
		for _, exponent := range []float32{0.1, 0.5, 1, 10} {
			if sum := SignedPower(dst, lanes(0), 1, exponent); sum != 0 || dst[0] != 0 {
				t.Errorf("0^%g = %g, with the sum %g", exponent, dst[0], sum)
			}
			for x := float32(2); x*x > 1e-20; x *= -0.97 {
				sum, size := SignedPower(dst, lanes(x), 0.5, exponent), math.Abs(float64(x)/2)
				want := max(0x1p-60, math.Pow(size, float64(exponent)))
				if !(math.Abs(float64(dst[0])/math.Copysign(want, float64(x))-1) < 1e-5 && math.Abs(sum/(Lanes*want*size)-1) < 1e-5) {
					t.Fatalf("(%g/2)^%g = %g with the sum %g, want ±%g", x, exponent, dst[0], sum, want)
				}
			}
		}
	})
}

func TestKullbackLeiblerMatchesLog(t *testing.T) {
	eachSet(t, func(t *testing.T) {
		for _, model := range []float32{1e-3, 1, 37, 1e6} {
			for _, ratio := range []float32{0, 1e-4, 0.5, 0.89, 0.91, 0.999, 1, 1.001, 1.09, 1.11, 2, 1e4} {
				m, c := float64(model), float64(model*ratio)
				want := m - c + c*math.Log(max(c, 1e-300)/m)
				if got := KullbackLeibler(lanes(model), lanes(float32(c))) / Lanes; !(math.Abs(got-want) <= 1e-4*want) {
					t.Errorf("model %g, counts %g: %g, want %g", m, c, got, want)
				}
			}
		}
	})
}
