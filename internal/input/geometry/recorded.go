package geometry

import (
	"fmt"
	"maps"
	"slices"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/source"
)

// CompleteFromFiles is [Geometry.CompleteFrom] for inputs that are not open yet: one per distance, or one for all.
func (g *Geometry) CompleteFromFiles(views source.Views, inputs []string) (warnings []string, err error) {
	// Opening a gzipped stack takes long, and tells nothing here.
	if !slices.ContainsFunc(inputs, facility.MayBe) {
		return nil, nil
	}
	var sequences []*source.Sequence
	for _, input := range inputs {
		sequence, err := views.Open(input)
		if _, lacking := g.Beam(); err != nil && lacking == nil {
			return nil, nil // Opening the shots reports it, after any fault of the command line.
		}
		if err != nil {
			return nil, err
		}
		defer func() { _ = sequence.Close() }()
		sequences = append(sequences, sequence)
	}
	return g.CompleteFrom(sequences...)
}

// CompleteFrom is [Geometry.Complete] with one sequence per distance. An error is a [source.MismatchError].
func (g *Geometry) CompleteFrom(sequences ...*source.Sequence) (warnings []string, err error) {
	recorded := make([]facility.Geometry, len(sequences))
	for i, sequence := range sequences {
		recorded[i] = sequence.Geometry(0)
	}
	if warnings, err = g.Complete(recorded); err != nil {
		return nil, source.Mismatchf("%w", err)
	}
	return warnings, nil
}

// Complete fills what was not given from what the files record, one entry per
// distance. Fresnel numbers leave only the pixel size to fill. It is an error if
// a value is needed and the file's is unusable, as when it has no unit.
func (g *Geometry) Complete(recorded []facility.Geometry) (warnings []string, err error) {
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
				"for a cone beam leave out the lengths, or give %s and the detector's pixel size.", source, facility.SourceDistance)}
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
		name   facility.Quantity
		target *[]units.Length
		of     func(facility.Geometry) units.Length
	}{
		{facility.PixelSize, &g.PixelSize, func(r facility.Geometry) units.Length { return r.PixelSize }},
		{facility.Distance, &g.Distance, func(r facility.Geometry) units.Length { return r.Distance }},
		{facility.SourceDistance, &g.SourceDistance, func(r facility.Geometry) units.Length { return r.SourceDistance }},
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
			if length.name != facility.Distance && slices.Min(values) == slices.Max(values) {
				values = values[:1]
			}
			*length.target = values
		case length.name == facility.SourceDistance && slices.Max(values) > 0:
			return nil, fmt.Errorf("only some of the files record the distance of the source: give %s", length.name)
		case doubt != "" && length.name == facility.SourceDistance:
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

func withoutSource(recorded []facility.Geometry) []facility.Geometry {
	recorded = slices.Clone(recorded)
	for i := range recorded {
		r := &recorded[i]
		r.SourceDistance, r.Doubts = 0, maps.Clone(r.Doubts)
		delete(r.Doubts, facility.SourceDistance)
	}
	return recorded
}

// checkMixture passes on the files' notes, and guards against lengths at the
// detector being mixed with those of the equivalent parallel beam.
func (g *Geometry) checkMixture(recorded []facility.Geometry) (warnings []string, err error) {
	for _, r := range recorded {
		for _, note := range r.Notes {
			warnings = append(warnings, note+".")
		}
		switch {
		case !r.Effective:
		case len(g.SourceDistance) > 0 && len(g.Distance) == 0:
			return nil, fmt.Errorf("%s already allows for the cone beam: leave out %s, or give %s too", r.Fields[facility.Distance], facility.SourceDistance, facility.Distance)
		case len(g.SourceDistance) == 0 && len(g.Distance)+len(g.PixelSize) > 0:
			warnings = append(warnings, fmt.Sprintf("The file's lengths are those of the equivalent parallel beam, so %s and %s are taken as such.", facility.PixelSize, facility.Distance))
		}
	}
	return slices.Compact(warnings), nil
}

// magnifyPixels turns pixel sizes that were recorded at the sample into the detector's.
func (g *Geometry) magnifyPixels(recorded []facility.Geometry) {
	if len(g.PixelSize) == 0 || len(g.Distance) == 0 || len(g.SourceDistance) == 0 ||
		!slices.ContainsFunc(recorded, func(r facility.Geometry) bool { return r.PixelAtSample }) {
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
func (g *Geometry) completeScale(recorded []facility.Geometry) {
	r := recorded[0]
	if len(g.PixelSize) > 0 || r.PixelSize == 0 || r.Doubts[facility.SourceDistance] != "" ||
		r.SourceDistance != 0 && (r.Distance == 0 || len(g.FresnelNumber) > 1) ||
		slices.ContainsFunc(recorded, func(other facility.Geometry) bool { return other.PixelSize != r.PixelSize }) {
		return
	}
	if g.PixelSize = []units.Length{r.PixelSize}; r.SourceDistance != 0 && !r.PixelAtSample {
		g.PixelSize[0] *= r.SourceDistance / (r.SourceDistance + r.Distance)
	}
}

func (g *Geometry) completeEnergy(recorded []facility.Geometry) error {
	// A monochromator's readback wanders by less than this.
	const tolerance = 1e-3
	first := recorded[0]
	if doubt := doubtOn(recorded, facility.Energy); doubt != "" {
		return fmt.Errorf("%s: give %s", doubt, facility.Energy)
	}
	for _, r := range recorded {
		a, b := first.Lambda(), r.Lambda()
		if a != 0 && b != 0 && max(a, b) > min(a, b)*(1+tolerance) {
			return fmt.Errorf("the files record different energies, of wavelengths %.5g nm and %.5g nm: give --fresnel-number for each, or %s", a*1e9, b*1e9, facility.Energy)
		}
		if a == 0 {
			first = r
		}
	}
	g.Energy, g.Wavelength = first.Energy, first.Wavelength
	return nil
}

func doubtOn(recorded []facility.Geometry, name facility.Quantity) string {
	for _, r := range recorded {
		if doubt := r.Doubts[name]; doubt != "" {
			return doubt
		}
	}
	return ""
}
