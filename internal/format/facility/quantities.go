package facility

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// tolerance is the relative difference up to which two readings are the same.
const tolerance = 1e-3

// A reading is a value, which is 0 if it is absent or err says why it is unusable.
type reading[T ~float64] struct {
	value T
	field string
	err   error
}

func (r reading[T]) String() string { return fmt.Sprintf("%s (%v)", r.field, r.value) }

// quantity reads the first of the fields that is more than a placeholder, and notes any that contradict it.
func quantity[T ~float64](r *reader, names []string, parse func(string) (T, error)) (found reading[T]) {
	for _, name := range names {
		if first(r.file, "/", name) == "" {
			continue
		}
		other := reading[T]{field: name}
		other.value, other.err = field(r, name, parse)
		if found.value == 0 && found.err == nil {
			found = other
		} else if found.value != 0 && other.value != 0 && !agree(found.value, other.value) {
			r.notef("%v contradicts %v; the first is used", found, other)
		}
	}
	return found
}

// field returns 0 and no error for a placeholder such as 0 or NaN.
func field[T ~float64](r *reader, name string, parse func(string) (T, error)) (T, error) {
	if value, err := parse(text(r.file, name)); err == nil {
		return value, nil
	}
	values, unit, err := r.numbers(name)
	if err != nil {
		return 0, err
	}
	values = r.picked(values)
	low, high := slices.Min(values), slices.Max(values)
	if slices.Contains(r.places.source, name) && high < 0 {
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

// picked keeps the entries of the chosen frames, if the list has one for every frame or key.
func (r *reader) picked(values []float64) []float64 {
	s := r.scan
	if s.picks == nil || len(values) != s.frames.count && len(values) != r.plannedFrames {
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
