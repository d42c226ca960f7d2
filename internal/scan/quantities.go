package scan

import (
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/internal/units"
)

// places lists where a layout may record each quantity, the likeliest first.
type places struct {
	root                                 string
	energy, wavelength, distance, source []string
	pixelX, pixelY                       []string
	// cameraPixel is before an objective, whose magnification may be recorded.
	cameraPixel, magnification []string
}

func nexusPlaces(entry string) places {
	const detector = "instrument/detector/"
	return places{
		root:       entry,
		energy:     []string{"instrument/beam/incident_energy", "beam/incident_energy", "sample/beam/incident_energy", "instrument/monochromator/energy"},
		wavelength: []string{"instrument/beam/incident_wavelength", "beam/incident_wavelength", "sample/beam/incident_wavelength", "instrument/monochromator/wavelength"},
		distance:   []string{detector + "distance", detector + "detector_distance"},
		source:     []string{"instrument/source/distance"},
		pixelX:     []string{detector + "x_pixel_size"},
		pixelY:     []string{detector + "y_pixel_size"},
	}
}

func exchangePlaces(root string) places {
	const objective = "detection_system/objective/"
	return places{
		root:          path.Join(root, "measurement/instrument"),
		energy:        []string{"monochromator/energy"},
		distance:      []string{"detector/distance", "sample/detector_distance", "camera_motor_stack/setup/camera_distance"},
		pixelX:        []string{"detector/actual_pixel_size_x", "detector/x_actual_pixel_size", objective + "resolution"},
		pixelY:        []string{"detector/actual_pixel_size_y", "detector/y_actual_pixel_size", "detector/pixel_size_y", "detector/y_pixel_size"},
		cameraPixel:   []string{"detector/pixel_size_x", "detector/x_pixel_size", "detector/pixel_size"},
		magnification: []string{objective + "magnification", "objective/magnification"},
	}
}

// tolerance is the relative difference up to which two readings are the same.
const tolerance = 1e-3

func (r *reader) geometry() Geometry {
	g, p := Geometry{Doubts: map[Quantity]string{}}, r.places
	note := func(name Quantity, err error) {
		if err != nil {
			g.Doubts[name] = r.path + ": " + err.Error()
		}
	}
	var err error
	if g.Energy, err = quantity(r, p.energy, units.ParseEnergy); g.Energy == 0 {
		var other error
		if g.Wavelength, other = quantity(r, p.wavelength, units.ParseLength); g.Wavelength != 0 || err == nil {
			err = other
		}
	}
	note(Energy, err)
	g.PixelSize, err = r.pixelSize()
	note(PixelSize, err)
	g.Distance, err = quantity(r, p.distance, units.ParseLength)
	note(Distance, err)
	g.SourceDistance, err = quantity(r, p.source, units.ParseLength)
	note(SourceDistance, err)
	return g
}

func (r *reader) pixelSize() (units.Length, error) {
	p := r.places
	across, down := p.pixelX, p.pixelY
	if first(r.file, p.root, across...) == "" {
		across = p.cameraPixel
		if name := first(r.file, p.root, p.magnification...); name != "" {
			if factor, _, err := r.numbers(name); err != nil || factor[0] != 1 {
				return 0, fmt.Errorf("the camera's pixel size is recorded, but not that behind the objective (%s)", name)
			}
		}
	} else if len(p.cameraPixel) > 0 {
		down = down[:2]
	}
	x, err := quantity(r, across, units.ParseLength)
	y, _ := quantity(r, down, units.ParseLength)
	if x != 0 && y != 0 && max(x, y) > min(x, y)*(1+tolerance) {
		return 0, fmt.Errorf("the pixels are %v wide and %v high, which needs --fresnel-number and --fresnel-number-y, or one size", x, y)
	}
	return x, err
}

// quantity returns 0 and no error if the value is absent, or a placeholder such as 0 or NaN.
func quantity[T ~float64](r *reader, names []string, parse func(string) (T, error)) (T, error) {
	name := first(r.file, r.places.root, names...)
	if name == "" {
		return 0, nil
	}
	values, unit, err := r.numbers(name)
	if err != nil {
		return 0, err
	}
	values = r.picked(values)
	low, high := slices.Min(values), slices.Max(values)
	if slices.Contains(r.places.source, names[0]) && high < 0 {
		low, high = -high, -low // NeXus counts upstream as negative.
	}
	switch {
	case low == 0 && high == 0, math.IsNaN(low):
		return 0, nil
	case high-low > tolerance*math.Abs(low):
		return 0, fmt.Errorf("%s varies from %g to %g along the scan", name, low, high)
	case unit == "":
		return 0, fmt.Errorf("%s is %g, but has no unit", name, low)
	}
	value, err := parse(strconv.FormatFloat((low+high)/2, 'g', -1, 64) + " " + symbol(unit))
	if err != nil {
		return 0, fmt.Errorf("%s: %w", name, err)
	}
	return value, nil
}

// picked keeps the entries of the chosen frames, if the list has one for every frame.
func (r *reader) picked(values []float64) []float64 {
	s := r.scan
	if s.picks == nil || len(values) != s.frames.count {
		return values
	}
	kept := make([]float64, len(s.picks))
	for k, i := range s.picks {
		kept[k] = values[i]
	}
	return kept
}

var unitWords = map[string]string{
	"meter": "m", "centimeter": "cm", "millimeter": "mm", "micrometer": "um", "micron": "um", "nanometer": "nm", "picometer": "pm",
	"angstrom": "A", "angstroem": "A", "electronvolt": "eV", "kiloelectronvolt": "keV",
}

// symbol shortens a unit that is spelt out, or whose µ is in Latin-1.
func symbol(unit string) string {
	word := strings.NewReplacer("metre", "meter", "_", "", " ", "").Replace(strings.ToLower(unit))
	if short, ok := unitWords[strings.TrimSuffix(word, "s")]; ok {
		return short
	}
	if unit == "\xb5m" {
		return "um"
	}
	return unit
}

// asTyped returns the short decimal that a float32 stands for.
func asTyped(x float64) float64 {
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
	return typed
}

func (r *reader) readAngles() {
	if r.angles == "" {
		return
	}
	var err error
	if r.scan.Info.Angles, err = r.degrees(); err != nil {
		r.scan.warnf("the angles in %s are not used: %v", r.angles, err)
	}
}

func (r *reader) degrees() ([]float64, error) {
	angles, unit, err := r.numbers(r.angles)
	if err != nil {
		return nil, err
	}
	angles = r.picked(angles)
	if frames, _, _ := r.scan.Shape(); len(angles) != frames {
		return nil, fmt.Errorf("there are %d for %d projections", len(angles), frames)
	}
	if slices.ContainsFunc(angles, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return nil, errors.New("they are not all finite")
	}
	switch strings.TrimSuffix(strings.ToLower(unit), "s") {
	case "deg", "degree", "°":
	case "rad", "radian":
		for i := range angles {
			angles[i] *= 180 / math.Pi
		}
	case "":
		return nil, errors.New(`they have no unit; give the dataset a "units" attribute, "degree" or "rad"`)
	default:
		return nil, fmt.Errorf("their unit %q is neither degree nor rad", unit)
	}
	return angles, nil
}
