package facility

import (
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/input/units"
)

// A Stage is what an NXtomo file records for tomography, and phase retrieval only hands on.
type Stage struct {
	Sample string `json:"sample,omitempty"`
	// Half says that the axis is near an edge, so that a full turn doubles the field.
	Half bool `json:"half_acquisition,omitempty"`
	// Axis is in pixels to the right of the frame's middle, as nabu reads it, or nil.
	Axis *float64 `json:"axis_offset_px,omitempty"`
	// Translations along x, y and z are in metres. Each has one entry per frame, or is nil.
	Translations [3][]float64 `json:"translations_m,omitzero"`
}

// Pick returns the stage of n frames, of which frame i was frame index(i).
func (s Stage) Pick(n int, index func(i int) int) Stage {
	for axis, all := range s.Translations {
		var kept []float64
		for i := 0; i < n && index(i) < len(all); i++ {
			kept = append(kept, all[index(i)])
		}
		if len(kept) < n {
			kept = nil
		}
		s.Translations[axis] = kept
	}
	return s
}

// Crop returns the stage of frames that had width columns, of which cols bins remain from column left on.
func (s Stage) Crop(width, left, bin, cols int) Stage {
	if s.Axis != nil {
		s.Axis = new((*s.Axis+float64(width)/2-float64(left))/float64(bin) - float64(cols)/2)
	}
	return s
}

// stage leaves out what is unusable, as no result depends on it.
func (r *reader) stage() Stage {
	const detector = "instrument/detector/"
	s := Stage{Sample: r.entryText("sample/name"), Half: strings.EqualFold(r.entryText(detector+"field_of_view"), "half")}
	if axis, _ := r.finiteNumbers(detector+"x_rotation_axis_pixel_position", detector+"estimated_cor_from_motor"); len(axis) == 1 {
		s.Axis = &axis[0]
	}
	frames, _, _ := r.scan.Shape()
	for axis, letter := range [...]string{"x", "y", "z"} {
		values, unit := r.finiteNumbers("sample/" + letter + "_translation")
		if len(values) == 1 {
			values = slices.Repeat(values, frames)
		}
		metres, err := units.ParseLength("1 " + symbol(unit))
		if values = r.picked(values); err != nil || unit == "" || len(values) != frames {
			continue
		}
		for _, v := range values {
			s.Translations[axis] = append(s.Translations[axis], v*float64(metres))
		}
	}
	return s
}

func (r *reader) finiteNumbers(names ...string) (values []float64, unit string) {
	name := first(r.file, r.entry, names...)
	if name == "" {
		return nil, ""
	}
	values, unit, err := r.numbers(name)
	if err != nil || !allFinite(values) {
		return nil, ""
	}
	return values, unit
}

func (r *reader) entryText(name string) string { return text(r.file, first(r.file, r.entry, name)) }
