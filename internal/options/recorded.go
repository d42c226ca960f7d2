package options

import (
	"fmt"
	"maps"
	"slices"

	"github.com/phaseret/phaseret/internal/scan"
	"github.com/phaseret/phaseret/internal/units"
)

// Complete fills what was not given from what the files record, one entry per
// distance. Fresnel numbers leave only the pixel size to fill. It is an error if
// a value is needed and the file's is unusable, as when it has no unit.
func (g *Geometry) Complete(recorded []scan.Geometry) (warnings []string, err error) {
	if g.ParallelBeam {
		recorded = withoutSource(recorded)
	}
	switch {
	case len(recorded) == 0:
		return nil, nil
	case len(g.FresnelNumber) > 0:
		g.completeScale(recorded)
		return nil, nil
	case g.checkComplete() == nil:
		// Were the source added, no flags could ask for a parallel beam.
		if source := recorded[0].SourceDistance; source != 0 && len(g.SourceDistance) == 0 {
			warnings = []string{fmt.Sprintf("The geometry is given in full, so the beam is taken as parallel, though the file records its source at %v; "+
				"for a cone beam leave out the lengths, or give %s and the detector's pixel size.", source, scan.SourceDistance)}
		}
		return warnings, nil
	}
	given := *g
	if warnings, err = g.checkMixture(recorded); err != nil {
		return nil, err
	}
	if g.Energy == 0 && g.Wavelength == 0 {
		if err := g.completeEnergy(recorded); err != nil {
			return nil, err
		}
	}
	for _, length := range []struct {
		name   scan.Quantity
		target *[]units.Length
		of     func(scan.Geometry) units.Length
	}{
		{scan.PixelSize, &g.PixelSize, func(r scan.Geometry) units.Length { return r.PixelSize }},
		{scan.Distance, &g.Distance, func(r scan.Geometry) units.Length { return r.Distance }},
		{scan.SourceDistance, &g.SourceDistance, func(r scan.Geometry) units.Length { return r.SourceDistance }},
	} {
		if len(*length.target) > 0 {
			continue
		}
		var values []units.Length
		for _, r := range recorded {
			values = append(values, length.of(r))
		}
		doubt := doubtOn(recorded, length.name)
		switch {
		case !slices.Contains(values, 0):
			if length.name != scan.Distance && slices.Min(values) == slices.Max(values) {
				values = values[:1]
			}
			*length.target = values
		case length.name == scan.SourceDistance && slices.Max(values) > 0:
			return nil, fmt.Errorf("only some of the files record the distance of the source: give %s", length.name)
		case doubt != "" && length.name == scan.SourceDistance:
			warnings = append(warnings, fmt.Sprintf("%s, so the beam is taken as parallel; for a cone beam give %s.", doubt, length.name))
		case doubt != "":
			return nil, fmt.Errorf("%s: give %s", doubt, length.name)
		}
	}
	if len(given.PixelSize) == 0 {
		g.magnifyPixels(recorded)
	}
	return warnings, nil
}

func withoutSource(recorded []scan.Geometry) []scan.Geometry {
	recorded = slices.Clone(recorded)
	for i := range recorded {
		r := &recorded[i]
		r.SourceDistance, r.Doubts = 0, maps.Clone(r.Doubts)
		delete(r.Doubts, scan.SourceDistance)
	}
	return recorded
}

// checkMixture passes on the files' notes, and guards against lengths at the
// detector being mixed with those of the equivalent parallel beam.
func (g *Geometry) checkMixture(recorded []scan.Geometry) (warnings []string, err error) {
	for _, r := range recorded {
		for _, note := range r.Notes {
			warnings = append(warnings, note+".")
		}
		switch {
		case !r.Effective:
		case len(g.SourceDistance) > 0 && len(g.Distance) == 0:
			return nil, fmt.Errorf("%s already allows for the cone beam: leave out %s, or give %s too", r.Fields[scan.Distance], scan.SourceDistance, scan.Distance)
		case len(g.SourceDistance) == 0 && len(g.Distance)+len(g.PixelSize) > 0:
			warnings = append(warnings, fmt.Sprintf("The file's lengths are those of the equivalent parallel beam, so %s and %s are taken as such.", scan.PixelSize, scan.Distance))
		}
	}
	return slices.Compact(warnings), nil
}

// magnifyPixels turns pixel sizes that were recorded at the sample into the detector's.
func (g *Geometry) magnifyPixels(recorded []scan.Geometry) {
	if len(g.PixelSize) == 0 || len(g.Distance) == 0 || len(g.SourceDistance) == 0 ||
		!slices.ContainsFunc(recorded, func(r scan.Geometry) bool { return r.PixelAtSample }) {
		return
	}
	sizes := make([]units.Length, max(len(recorded), len(g.Distance), len(g.SourceDistance)))
	for i := range sizes {
		r := recorded[min(i, len(recorded)-1)]
		if sizes[i] = r.PixelSize; r.PixelAtSample {
			sizes[i] *= units.Length(1 + entry(g.Distance, i)/entry(g.SourceDistance, i))
		}
	}
	g.PixelSize = sizes
}

// completeScale finds the pixel size at the sample, which only labels the result.
func (g *Geometry) completeScale(recorded []scan.Geometry) {
	r := recorded[0]
	if len(g.PixelSize) > 0 || r.PixelSize == 0 || r.Doubts[scan.SourceDistance] != "" ||
		r.SourceDistance != 0 && (r.Distance == 0 || len(g.FresnelNumber) > 1) ||
		slices.ContainsFunc(recorded, func(other scan.Geometry) bool { return other.PixelSize != r.PixelSize }) {
		return
	}
	if g.PixelSize = []units.Length{r.PixelSize}; r.SourceDistance != 0 && !r.PixelAtSample {
		g.PixelSize[0] *= r.SourceDistance / (r.SourceDistance + r.Distance)
	}
}

func (g *Geometry) completeEnergy(recorded []scan.Geometry) error {
	// A monochromator's readback wanders by less than this.
	const tolerance = 1e-3
	first := recorded[0]
	if doubt := doubtOn(recorded, scan.Energy); doubt != "" {
		return fmt.Errorf("%s: give %s", doubt, scan.Energy)
	}
	for _, r := range recorded {
		a, b := first.Lambda(), r.Lambda()
		if a != 0 && b != 0 && max(a, b) > min(a, b)*(1+tolerance) {
			return fmt.Errorf("the files record different energies, of wavelengths %.5g nm and %.5g nm: give --fresnel-number for each, or %s", a*1e9, b*1e9, scan.Energy)
		}
		if a == 0 {
			first = r
		}
	}
	g.Energy, g.Wavelength = first.Energy, first.Wavelength
	return nil
}

func doubtOn(recorded []scan.Geometry, name scan.Quantity) string {
	for _, r := range recorded {
		if doubt := r.Doubts[name]; doubt != "" {
			return doubt
		}
	}
	return ""
}
