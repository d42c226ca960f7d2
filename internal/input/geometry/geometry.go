// Package geometry turns a set-up, as a user gives it or a file records it, into Fresnel numbers.
package geometry

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/format/units"
)

// pixelSizeTolerance is the relative difference up to which holograms share a
// scale. It moves the edge of a 2048-pixel frame by a tenth of a pixel.
const pixelSizeTolerance = 1e-4

// Geometry is the set-up as the user gave it: Fresnel numbers, or lengths.
// A list of lengths has one entry per distance, or one for them all.
type Geometry struct {
	FresnelNumber  []float64      `toml:"fresnel_number,omitempty"`
	FresnelNumberY []float64      `toml:"fresnel_number_y,omitempty"`
	Energy         units.Energy   `toml:"energy,omitempty"`
	Wavelength     units.Length   `toml:"wavelength,omitempty"`
	PixelSize      []units.Length `toml:"pixel_size,omitempty"`
	Distance       []units.Length `toml:"distance,omitempty"`
	SourceDistance []units.Length `toml:"source_distance,omitempty"`
	// ParallelBeam ignores the source distance that a file records.
	ParallelBeam bool `toml:"parallel_beam,omitempty"`
}

// Beam holds, for each distance, the parallel beam that is equivalent to a Geometry.
type Beam struct {
	// Fresnel has one entry per distance, each for that distance's own pixel.
	Fresnel []fresnel.Number
	// PixelSizes are in metres in the plane of the sample, or 0 if unknown.
	PixelSizes []float64
}

// OneScale reports whether distances with these pixel sizes have the same magnification.
func OneScale(pixelSizes []float64) bool {
	return len(pixelSizes) == 0 || slices.Max(pixelSizes) <= slices.Min(pixelSizes)*(1+pixelSizeTolerance)
}

// IsZero reports whether nothing about the geometry was given.
func (g Geometry) IsZero() bool {
	return len(g.FresnelNumber) == 0 && len(g.FresnelNumberY) == 0 && len(g.PixelSize) == 0 && !g.setsPropagation()
}

// setsPropagation reports whether an option is set whose only use is to
// determine the Fresnel number.
func (g Geometry) setsPropagation() bool {
	return g.Energy != 0 || g.Wavelength != 0 || len(g.Distance) > 0 || len(g.SourceDistance) > 0
}

// Beam checks that the geometry is complete and consistent, and converts it.
func (g Geometry) Beam() (Beam, error) {
	if g.ParallelBeam && len(g.SourceDistance) > 0 {
		return Beam{}, errors.New("give --parallel-beam or --source-distance, not both")
	}
	convert := g.beamFromLengths
	if len(g.FresnelNumber) > 0 {
		convert = g.beamFromNumbers
	}
	beam, err := convert()
	if err != nil {
		return Beam{}, err
	}
	if count := len(g.FresnelNumberY); count > 0 && count != len(beam.Fresnel) {
		return Beam{}, fmt.Errorf("--fresnel-number-y needs one value per distance, which makes %d, but has %d", len(beam.Fresnel), count)
	}
	for i, number := range g.FresnelNumberY {
		beam.Fresnel[i].Y = number
	}
	return beam, nil
}

func (g Geometry) beamFromLengths() (Beam, error) {
	setups, err := g.setups()
	if err != nil {
		return Beam{}, err
	}
	var beam Beam
	for _, setup := range setups {
		if err := setup.Validate(); err != nil {
			return Beam{}, err
		}
		beam.Fresnel, beam.PixelSizes = append(beam.Fresnel, setup.Number()), append(beam.PixelSizes, setup.EffectivePixelSize())
	}
	return beam, nil
}

func (g Geometry) beamFromNumbers() (Beam, error) {
	if g.setsPropagation() {
		return Beam{}, errors.New("the geometry is given twice: use --fresnel-number, " +
			"or --energy (or --wavelength) with --distance and --source-distance, not both")
	}
	if len(g.PixelSize) > 1 && len(g.PixelSize) != len(g.FresnelNumber) {
		return Beam{}, errors.New("with --fresnel-number, --pixel-size is that at the sample: give one value per Fresnel number, or one for all")
	}
	var beam Beam
	for i, number := range g.FresnelNumber {
		if !(number > 0) || math.IsInf(number, 0) {
			return Beam{}, fmt.Errorf("--fresnel-number is %g, but must be positive and finite", number)
		}
		beam.Fresnel, beam.PixelSizes = append(beam.Fresnel, fresnel.Isotropic(number)), append(beam.PixelSizes, entry(g.PixelSize, i))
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
