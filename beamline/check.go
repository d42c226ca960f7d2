package beamline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/geometry"
)

// resolve checks a measurement, and returns it with its geometry as Fresnel and PixelSizes,
// one for each distance. The warnings are on what the files added.
func (m Measurement) resolve() (_ Measurement, warnings []string, err error) {
	in := m.inputs()
	if err := cmp.Or(m.checkInputs(in), m.Camera.Check()); err != nil {
		return m, nil, err
	}
	g, err := m.geometry()
	// Numbers with their pixel sizes leave nothing for a file to add.
	if err == nil && (len(m.Fresnel) == 0 || len(m.PixelSizes) == 0) {
		warnings, err = g.CompleteFromFiles(in.views, in.holograms)
	}
	if err != nil {
		return m, nil, err
	}
	if g.IsZero() {
		return m, nil, errors.New("the geometry is missing: set Geometry or Fresnel")
	}
	beam, err := g.Beam()
	if err != nil {
		return m, nil, err
	}
	m.Geometry, m.Fresnel, m.PixelSizes = nil, beam.Fresnel, beam.PixelSizes
	// The shape is not known yet, and has no bearing on the rest.
	return m, warnings, fresnel.Setup{Rows: 1, Cols: 1, Numbers: m.Fresnel, BetaDelta: m.BetaDelta}.Check()
}

func (m Measurement) checkInputs(in inputs) error {
	switch {
	case len(in.holograms) == 0:
		return errors.New("the measurement is empty: set Holograms")
	case slices.Contains(slices.Concat(in.holograms, in.flats, in.flatsAfter, in.darks), ""):
		return errors.New("an entry of Holograms, Flats, FlatsAfter or Darks is empty: make each with Path or Frames")
	case !(m.BeamDrift >= 0 && m.BeamDrift < 1):
		return fmt.Errorf("--beam-drift is %g, but must be a share above 0 and below 1, such as 0.01", m.BeamDrift)
	case m.Frame != nil && *m.Frame < 0:
		return fmt.Errorf("there is no frame %d: they are counted from 0", *m.Frame)
	}
	return nil
}

// Check returns an error that names a value out of range.
func (c Camera) Check() error {
	noiseBlur := 0.0
	if c.NoiseBlur != nil {
		noiseBlur = *c.NoiseBlur
	}
	flags := [...]string{"gain", "saturation", "blur", "noise-blur"}
	for i, value := range [...]float64{c.Gain, c.Saturation, c.Blur, noiseBlur} {
		if !(value >= 0) || math.IsInf(value, 0) {
			return fmt.Errorf("--%s is %g, but must be positive and finite", flags[i], value)
		}
	}
	switch low, high := c.Region.Min, c.Region.Max; {
	case c.Blur > 0 && noiseBlur > c.Blur:
		return fmt.Errorf("--noise-blur is %g, but is part of --blur, which is %g: raise --blur or leave it out", noiseBlur, c.Blur)
	case c.Bin < 0:
		return fmt.Errorf("the bins have a side of %d pixels: it must be 1 or more, or 0 for none", c.Bin)
	case low.Y < 0 || low.X < 0 || high.Y != 0 && high.Y <= low.Y || high.X != 0 && high.X <= low.X:
		return fmt.Errorf("the region %v is empty or starts before the frame: its Min must be 0 or more, and below its Max", c.Region)
	}
	return fresnel.Setup{Rows: 1, Cols: 1, Numbers: []fresnel.Number{fresnel.Isotropic(1)}, Blur: max(c.Blur, noiseBlur) / float64(c.binning())}.Check()
}

func (m Measurement) geometry() (g geometry.Geometry, err error) {
	if len(m.Geometry) > 0 && len(m.Fresnel)+len(m.PixelSizes) > 0 {
		return g, errors.New("the geometry is given twice: set Geometry, or Fresnel and PixelSizes")
	}
	if len(m.PixelSizes) > 0 && len(m.Fresnel) == 0 {
		return g, errors.New("PixelSizes need Fresnel: without that, set Geometry")
	}
	numbers, sizes := m.Fresnel, m.PixelSizes
	for i, setup := range m.Geometry {
		if err := setup.Validate(); err != nil {
			return g, fmt.Errorf("geometry %d: %w", i+1, err)
		}
		if setup.Wavelength != m.Geometry[0].Wavelength {
			return g, errors.New("the geometries differ in wavelength, and so would the specimen's phase: reconstruct each on its own")
		}
		numbers, sizes = append(slices.Clip(numbers), setup.Number()), append(slices.Clip(sizes), setup.EffectivePixelSize())
	}
	return geometryOf(numbers, sizes)
}

func geometryOf(numbers []fresnel.Number, sizes []float64) (g geometry.Geometry, err error) {
	for _, number := range numbers {
		g.FresnelNumber, g.FresnelNumberY = append(g.FresnelNumber, number.X), append(g.FresnelNumberY, number.Y)
	}
	unknown := !slices.ContainsFunc(sizes, func(size float64) bool { return size != 0 })
	for _, size := range sizes {
		if !unknown && !(size > 0 && size <= math.MaxFloat64) {
			return g, fmt.Errorf("a pixel size is %g: it must be positive and finite", size)
		}
		g.PixelSize = append(g.PixelSize, units.Length(size))
	}
	return g, nil
}
