package result

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/input/geometry"
)

// A Quantity is what voxels hold.
type Quantity string

// Without energy or pixel size, δ and β stay what one voxel adds to a view.
const (
	Delta              Quantity = "delta"
	Beta               Quantity = "beta"
	PhasePerPixel      Quantity = "radians per pixel"
	AbsorptionPerPixel Quantity = "absorption per pixel"
)

// QuantityOf also returns the factor that leads to it from the views' unit per pixel.
// The lengths are in metres, or 0 if unknown. negative says that matter has a negative phase.
func QuantityOf(pixelSize, wavelength float64, onlyAbsorbs, negative bool) (Quantity, float64) {
	physical, perPixel, sign := Delta, PhasePerPixel, 1.0
	if onlyAbsorbs {
		physical, perPixel = Beta, AbsorptionPerPixel
	} else if negative {
		sign = -1
	}
	if pixelSize > 0 && wavelength > 0 {
		return physical, sign * wavelength / (2 * math.Pi * pixelSize)
	}
	return perPixel, 1
}

// Scale takes δ and β in the units in which they are usually quoted.
func (q Quantity) Scale() (label string, factor float32) {
	switch q {
	case Delta:
		return "δ (ppm)", 1e6
	case Beta:
		return "β (ppb)", 1e9
	case AbsorptionPerPixel:
		return "Absorption per voxel", 1
	default:
		return "Phase per voxel (mrad)", 1e3
	}
}

func wavelengthOf(g geometry.Geometry) float64 {
	if g.Energy > 0 {
		return fresnel.Wavelength(float64(g.Energy))
	}
	return float64(g.Wavelength)
}
