package facility

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/format/units"
)

// A length is a reading in metres.
type length = reading[units.Length]

// agree allows for the rounding of values that were typed in or derived.
func agree[T ~float64](a, b T) bool { return max(a, b) <= min(a, b)*1.01 }

func (r *reader) geometry() Geometry {
	r.found = Geometry{Doubts: map[Quantity]string{}, Fields: map[Quantity]string{}}
	g, p := &r.found, r.places
	r.readEnergy()
	pixel, atSample := r.detectorPixel(), r.pixelSize(p.samplePixel)
	distance, effective := quantity(r, p.distance, units.ParseLength), quantity(r, p.propagation, units.ParseLength)
	source := quantity(r, p.source, units.ParseLength)
	cone, magnification := source.value != 0 && distance.value != 0, units.Length(1)
	if cone {
		magnification += distance.value / source.value
	}
	switch {
	case effective.value == 0 && effective.err != nil && source.value == 0:
		distance = effective // Without it, a cone beam would pass for a parallel one.
	case effective.value == 0, agree(effective.value*magnification, distance.value):
	case atSample.value != 0:
		if cone {
			r.notef("%v contradicts %v and %v, which give %.4gm; the first is used", effective, distance, source, float64(distance.value/magnification))
		} else if pixel.value != 0 && distance.value != 0 && !agree(pixel.value/atSample.value, distance.value/effective.value) {
			r.notef("%v and %v imply another magnification than %v and %v; the sample's values are used", pixel, atSample, distance, effective)
		}
		g.Effective, distance, source, pixel, cone = true, effective, length{}, length{}, false
	case !cone && effective.value < distance.value:
		source = length{value: distance.value * effective.value / (distance.value - effective.value), field: effective.field}
	case distance.value == 0 && source.value == 0:
		distance = effective
	default:
		distance = length{err: fmt.Errorf("%v does not follow from the detector's and the source's distances", effective)}
	}
	switch {
	case atSample.value == 0 && atSample.err == nil, pixel.value != 0 && agree(atSample.value*magnification, pixel.value):
	case atSample.value == 0:
		pixel = atSample
	default:
		switch {
		case pixel.value != 0 && cone:
			r.notef("%v contradicts %v at a magnification of %.4g; the first is used", atSample, pixel, float64(magnification))
		case pixel.value != 0 && effective.value == 0:
			r.notef("%v is used, and its difference from %v is put down to optics; for a cone beam give %s", atSample, pixel, SourceDistance)
		case cone && !agree(magnification, 1) && len(p.pixel.x) == 0:
			r.notef("%v is taken as the pixel at the sample, as in the ESRF's NXtomo before version 1.5, and is not divided by the magnification of %.4g; "+
				"if it is the detector's, give it as %s", atSample, float64(magnification), PixelSize)
		}
		pixel, g.PixelAtSample = atSample, true
	}
	g.PixelSize, g.Distance, g.SourceDistance = record(r, PixelSize, pixel), record(r, Distance, distance), record(r, SourceDistance, source)
	return *g
}

func (r *reader) readEnergy() {
	energy, wavelength := quantity(r, r.places.energy, units.ParseEnergy), quantity(r, r.places.wavelength, units.ParseLength)
	if energy.value == 0 && (wavelength.value != 0 || energy.err == nil) {
		r.found.Wavelength = record(r, Energy, wavelength)
		return
	}
	r.found.Energy = record(r, Energy, energy)
	if wavelength.value != 0 && !agree(fresnel.Wavelength(float64(energy.value)), float64(wavelength.value)) {
		r.notef("%v contradicts %v; the first is used", energy, wavelength)
	}
}

// record notes where a value came from, or why there is none.
func record[T ~float64](r *reader, name Quantity, found reading[T]) T {
	if found.err != nil {
		r.found.Doubts[name] = r.path + ": " + found.err.Error()
	} else if found.value != 0 {
		r.found.Fields[name] = found.field
	}
	return found.value
}

func (r *reader) notef(format string, args ...any) {
	r.found.Notes = append(r.found.Notes, r.path+": "+fmt.Sprintf(format, args...))
}

func (r *reader) detectorPixel() length {
	p := r.places
	objective := first(r.file, "/", p.magnification...)
	if first(r.file, "/", p.pixel.x...) != "" {
		return r.pixelSize(p.pixel)
	}
	if objective != "" && number(r.file, objective) != 1 {
		return length{err: fmt.Errorf("the camera's pixel size is recorded, but not that behind the objective (%s)", objective)}
	}
	return r.pixelSize(p.cameraPixel)
}

func (r *reader) pixelSize(p pixelPlaces) length {
	across := quantity(r, p.x, units.ParseLength)
	x, y := across.value, quantity(r, p.y, units.ParseLength).value
	if x != 0 && y != 0 && math.Abs(float64(x-y)) > tolerance*float64(min(x, y)) {
		return length{err: fmt.Errorf("the pixels are %v wide and %v high, which needs --fresnel-number and --fresnel-number-y, or one size", x, y)}
	}
	return across
}
