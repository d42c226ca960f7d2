package options

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/units"
)

// pixelSizeTolerance is the relative difference up to which holograms share a
// scale. It moves the edge of a 2048-pixel frame by a tenth of a pixel.
const pixelSizeTolerance = 1e-4

// Geometry is the set-up as the user gave it: Fresnel numbers, or lengths.
// A list of lengths has one entry per distance, or one for them all.
type Geometry struct {
	FresnelNumber  []float64      `toml:"fresnel_number,omitempty"`
	Energy         units.Energy   `toml:"energy,omitempty"`
	Wavelength     units.Length   `toml:"wavelength,omitempty"`
	PixelSize      []units.Length `toml:"pixel_size,omitempty"`
	Distance       []units.Length `toml:"distance,omitempty"`
	SourceDistance []units.Length `toml:"source_distance,omitempty"`
}

// Beam is the parallel beam that is equivalent to a Geometry.
type Beam struct {
	// Fresnel has one entry per distance.
	Fresnel []fresnel.Number
	// PixelSize is in metres in the plane of the sample, or 0 if unknown.
	PixelSize float64
}

// IsZero reports whether nothing about the geometry was given.
func (g Geometry) IsZero() bool {
	return len(g.FresnelNumber) == 0 && len(g.PixelSize) == 0 && !g.setsPropagation()
}

// setsPropagation reports whether an option is set whose only use is to
// determine the Fresnel number.
func (g Geometry) setsPropagation() bool {
	return g.Energy != 0 || g.Wavelength != 0 || len(g.Distance) > 0 || len(g.SourceDistance) > 0
}

// Beam checks that the geometry is complete and consistent, and converts it.
func (g Geometry) Beam() (Beam, error) {
	if len(g.FresnelNumber) > 0 {
		return g.beamFromNumbers()
	}
	setups, err := g.setups()
	if err != nil {
		return Beam{}, err
	}
	beam := Beam{PixelSize: setups[0].EffectivePixelSize()}
	for i, setup := range setups {
		if err := setup.Validate(); err != nil {
			return Beam{}, err
		}
		if math.Abs(setup.EffectivePixelSize()/beam.PixelSize-1) > pixelSizeTolerance {
			return Beam{}, fmt.Errorf("distances 1 and %d show the sample at different scales "+
				"(magnifications %.6g and %.6g, pixels of %.6g m and %.6g m), which is not supported: "+
				"resample the holograms to one pixel size and give --fresnel-number, or use one of them",
				i+1, setups[0].Magnification(), setup.Magnification(), beam.PixelSize, setup.EffectivePixelSize())
		}
		beam.Fresnel = append(beam.Fresnel, setup.Number())
	}
	return beam, nil
}

func (g Geometry) beamFromNumbers() (Beam, error) {
	if g.setsPropagation() {
		return Beam{}, errors.New("the geometry is given twice: use --fresnel-number, " +
			"or --energy (or --wavelength) with --distance and --source-distance, not both")
	}
	if len(g.PixelSize) > 1 {
		return Beam{}, errors.New("with --fresnel-number, --pixel-size takes one value: the pixel size at the sample")
	}
	var beam Beam
	if len(g.PixelSize) == 1 {
		beam.PixelSize = float64(g.PixelSize[0])
	}
	for _, number := range g.FresnelNumber {
		if err := checkPositive("fresnel-number", number); err != nil {
			return Beam{}, err
		}
		beam.Fresnel = append(beam.Fresnel, fresnel.Isotropic(number))
	}
	return beam, nil
}

// setups returns one fresnel.Geometry per distance.
func (g Geometry) setups() ([]fresnel.Geometry, error) {
	if err := g.checkComplete(); err != nil {
		return nil, err
	}
	wavelength := float64(g.Wavelength)
	if g.Energy != 0 {
		wavelength = fresnel.Wavelength(float64(g.Energy))
	}
	count := max(len(g.PixelSize), len(g.Distance), len(g.SourceDistance))
	for _, list := range [][]units.Length{g.PixelSize, g.Distance, g.SourceDistance} {
		if len(list) > 1 && len(list) != count {
			return nil, fmt.Errorf("--pixel-size, --distance and --source-distance have %d, %d and %d values: "+
				"give each one value per hologram, or one for all", len(g.PixelSize), len(g.Distance), len(g.SourceDistance))
		}
	}
	setups := make([]fresnel.Geometry, count)
	for i := range setups {
		setups[i] = fresnel.Geometry{
			Wavelength:     wavelength,
			PixelSize:      entry(g.PixelSize, i),
			Distance:       entry(g.Distance, i),
			SourceDistance: entry(g.SourceDistance, i),
		}
	}
	return setups, nil
}

func (g Geometry) checkComplete() error {
	if g.IsZero() {
		return errors.New("the geometry is missing: give --fresnel-number, or --energy (or --wavelength), --pixel-size and --distance")
	}
	if g.Energy != 0 && g.Wavelength != 0 {
		return errors.New("give --energy or --wavelength, not both")
	}
	var missing []string
	if g.Energy == 0 && g.Wavelength == 0 {
		missing = append(missing, "--energy (or --wavelength)")
	}
	if len(g.PixelSize) == 0 {
		missing = append(missing, "--pixel-size")
	}
	if len(g.Distance) == 0 {
		missing = append(missing, "--distance")
	}
	if len(missing) > 0 {
		return fmt.Errorf("the geometry is incomplete: add %s", strings.Join(missing, " and "))
	}
	return nil
}

// entry returns the length for distance i, or 0 from an empty list.
func entry(list []units.Length, i int) float64 {
	if len(list) == 0 {
		return 0
	}
	return float64(list[min(i, len(list)-1)])
}
