package beamline

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/pipeline"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/options"
)

// plan checks a measurement, and puts it in the terms that a single view shares with a scan.
func (m Measurement) plan(settings holo.Settings, warn func([]string)) (options.Options, options.Plan, error) {
	o, err := m.options()
	if err := cmp.Or(err, settings.Check()); err != nil {
		return o, options.Plan{}, err
	}
	// Numbers with their pixel sizes leave nothing for a file to add.
	if len(m.Fresnel) == 0 || len(m.PixelSizes) == 0 {
		warnings, err := pipeline.CompleteFromFiles(&o)
		if err != nil {
			return o, options.Plan{}, err
		}
		warn(warnings)
	}
	if o.IsZero() {
		return o, options.Plan{}, errors.New("the geometry is missing: set Geometry or Fresnel")
	}
	plan, err := o.Plan()
	settings.Progress = nil // That is for the solution itself.
	o.Threads, plan.BetaDelta, plan.Settings = settings.Threads, m.BetaDelta, settings
	return o, plan, err
}

func (m Measurement) options() (options.Options, error) {
	o, c, held := options.Default(), m.Camera, shelf{}
	o.Holograms, o.Frame, o.Held = held.names("holograms", m.Holograms), m.Frame, held
	o.Autofocus, o.NoAlign, o.Support = m.Autofocus, m.NoAlign, held.name("support", m.Support)
	o.Detector = options.Detector{
		Flat: held.names("flats", m.Flats), FlatAfter: held.names("later flats", m.FlatsAfter), Dark: held.names("darks", m.Darks),
		NoScanFlats: m.NoScanFlats, NoScanDarks: m.NoScanDarks, Mask: held.name("mask", m.Mask),
		Gain: c.Gain, Saturation: c.Saturation, Blur: c.Blur, NoiseBlur: c.NoiseBlur, Bin: c.Bin, Channel: c.Channel,
		ROI: options.Region{Top: c.Region.Min.Y, Bottom: c.Region.Max.Y, Left: c.Region.Min.X, Right: c.Region.Max.X},
	}
	switch roi := o.ROI; {
	case len(o.Holograms) == 0:
		return o, errors.New("the measurement is empty: set Holograms")
	case slices.Contains(slices.Concat(o.Holograms, o.Flat, o.FlatAfter, o.Dark), ""):
		return o, errors.New("an entry of Holograms, Flats, FlatsAfter or Darks is empty: make each with Path or Frames")
	case m.Frame != nil && *m.Frame < 0:
		return o, fmt.Errorf("there is no frame %d: they are counted from 0", *m.Frame)
	case c.Bin < 0:
		return o, fmt.Errorf("the bins have a side of %d pixels: it must be 1 or more, or 0 for none", c.Bin)
	case roi.Top < 0 || roi.Left < 0 || roi.Bottom != 0 && roi.Bottom <= roi.Top || roi.Right != 0 && roi.Right <= roi.Left:
		return o, fmt.Errorf("the region %v is empty or starts before the frame: its Min must be 0 or more, and below its Max", c.Region)
	}
	var err error
	o.Geometry, err = m.geometry()
	return o, err
}

func (m Measurement) geometry() (g options.Geometry, err error) {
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

func geometryOf(numbers []fresnel.Number, sizes []float64) (g options.Geometry, err error) {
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

// A shelf holds the frames in memory, under the names by which messages know them.
type shelf map[string][]data.Frame

func (s shelf) name(role string, images Images) string {
	if images.frames == nil {
		return images.path
	}
	name := "the " + role + " in memory"
	s[name] = images.frames
	return name
}

func (s shelf) names(role string, all []Images) (names []string) {
	for i, images := range all {
		numbered := role
		if len(all) > 1 {
			numbered = fmt.Sprint(role, " ", i+1)
		}
		names = append(names, s.name(numbered, images))
	}
	return names
}
