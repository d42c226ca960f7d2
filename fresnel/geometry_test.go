package fresnel_test

import (
	"math"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/fresnel"
)

func TestWavelengthOfCopperKAlpha(t *testing.T) {
	// The Kα₁ line is tabulated as 8047.82 eV and 1.540593 Å.
	if got := fresnel.Wavelength(8047.82); math.Abs(got/1.540593e-10-1) > 2e-6 {
		t.Errorf("wavelength = %g m", got)
	}
}

func TestGeometryNumber(t *testing.T) {
	for name, c := range map[string]struct {
		geometry                     fresnel.Geometry
		magnification, pixel, number float64
	}{
		"parallel":       {fresnel.Geometry{Wavelength: 1e-10, PixelSize: 1e-6, Distance: 0.5}, 1, 1e-6, 0.02},
		"cone":           {fresnel.Geometry{Wavelength: 1e-10, PixelSize: 5e-6, Distance: 4.9, SourceDistance: 0.1}, 50, 1e-7, 1.0 / 980},
		"distant source": {fresnel.Geometry{Wavelength: 1e-10, PixelSize: 1e-6, Distance: 0.5, SourceDistance: 1e15}, 1, 1e-6, 0.02},
	} {
		g := c.geometry
		if err := g.Validate(); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		got := []float64{g.Magnification(), g.EffectivePixelSize(), g.Number().X, g.Number().Y}
		want := []float64{c.magnification, c.pixel, c.number, c.number}
		for i := range want {
			if !(math.Abs(got[i]/want[i]-1) < 1e-12) {
				t.Errorf("%s: M, Δx, Fx, Fy = %g, want %g", name, got, want)
				break
			}
		}
	}
}

// The lens law 1/z = 1/R + 1/D gives the effective distance without using M.
func TestConeBeamFollowsLensLaw(t *testing.T) {
	for _, source := range []float64{1e-3, 0.07, 2, 150} {
		cone := fresnel.Geometry{Wavelength: 1e-10, PixelSize: 6.5e-6, Distance: 5, SourceDistance: source}
		z := 1 / (1/source + 1/cone.Distance)
		parallel := fresnel.Geometry{Wavelength: 1e-10, PixelSize: cone.PixelSize * z / cone.Distance, Distance: z}
		if got, want := cone.Number().X, parallel.Number().X; !(math.Abs(got/want-1) < 1e-12) {
			t.Errorf("source at %g m: F = %g, want %g", source, got, want)
		}
	}
}

func TestGeometryValidateNamesTheFault(t *testing.T) {
	for want, g := range map[string]fresnel.Geometry{
		"the wavelength":      {PixelSize: 1, Distance: 1},
		"the pixel size":      {Wavelength: 1, PixelSize: math.NaN(), Distance: 1},
		"the distance":        {Wavelength: 1, PixelSize: 1, Distance: math.Inf(1)},
		"the source distance": {Wavelength: 1, PixelSize: 1, Distance: 1, SourceDistance: -2},
		"the Fresnel number":  {Wavelength: 1, PixelSize: 1e200, Distance: 1},
	} {
		if err := g.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want one about %s", g, err, want)
		}
	}
}
