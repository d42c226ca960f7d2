package fresnel

import (
	"fmt"
	"math"
)

// planckTimesLight is hc in eV·m, from the defining constants of the SI.
const planckTimesLight = 6.62607015e-34 * 299792458 / 1.602176634e-19

// Wavelength returns the vacuum wavelength in metres of a photon whose energy
// is given in electronvolts.
func Wavelength(electronvolts float64) float64 { return planckTimesLight / electronvolts }

// Geometry is the set-up that recorded one hologram. Lengths are in metres.
//
// By the Fresnel scaling theorem, a cone beam of magnification M gives the
// hologram of a parallel beam whose pixel size and distance are divided by M.
type Geometry struct {
	// Wavelength is that in the medium between sample and detector.
	Wavelength float64
	// PixelSize is the detector's.
	PixelSize float64
	// Distance runs from the sample to the detector.
	Distance float64
	// SourceDistance runs from the source of a cone beam to the sample.
	// It is 0 for a parallel beam.
	SourceDistance float64
}

// Validate returns an error unless the lengths, and the Fresnel number that
// follows from them, are positive and finite. SourceDistance may be 0.
func (g Geometry) Validate() error {
	for _, quantity := range []struct {
		name     string
		value    float64
		optional bool
	}{
		{name: "wavelength", value: g.Wavelength},
		{name: "pixel size", value: g.PixelSize},
		{name: "distance", value: g.Distance},
		{name: "source distance", value: g.SourceDistance, optional: true},
		{name: "Fresnel number of this geometry", value: g.Number().X},
	} {
		if quantity.optional && quantity.value == 0 {
			continue
		}
		if !(quantity.value > 0) || math.IsInf(quantity.value, 0) {
			return fmt.Errorf("the %s is %g, but must be positive and finite", quantity.name, quantity.value)
		}
	}
	return nil
}

// Magnification returns (R + D)/R for a source distance R and a distance D,
// and 1 for a parallel beam.
func (g Geometry) Magnification() float64 {
	if g.SourceDistance == 0 {
		return 1
	}
	return (g.SourceDistance + g.Distance) / g.SourceDistance
}

// EffectivePixelSize returns the size of a pixel in the plane of the sample.
func (g Geometry) EffectivePixelSize() float64 { return g.PixelSize / g.Magnification() }

// Number returns the Fresnel number per pixel. For a Geometry that Validate
// refuses, it and the other quantities have no meaning.
func (g Geometry) Number() Number {
	pixel, distance := g.EffectivePixelSize(), g.Distance/g.Magnification()
	return Isotropic(pixel * pixel / (g.Wavelength * distance))
}
