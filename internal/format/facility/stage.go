package facility

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/internal/format/units"
)

// A Stage is what an NXtomo file records for tomography, and phase retrieval only hands on.
type Stage struct {
	Sample string `json:"sample,omitempty"`
	// Half says that the axis is near an edge, so that a full turn doubles the field.
	Half bool `json:"half_acquisition,omitempty"`
	// Axis is in pixels to the right of the frame's middle, as nabu reads it, or nil.
	Axis *float64 `json:"axis_offset_px,omitempty"`
	// Translations are along the beam, across it and up, in metres. Each has one entry per frame, or is nil.
	Translations [3][]float64 `json:"translations_m,omitzero"`
}

// The directions of the laboratory, in the order of the ESRF's x, y and z.
const (
	alongBeam = iota
	across
	up
)

// axes returns, for each direction, whether the file calls it x, y or z, as 0, 1 or 2.
func (r *reader) axes() [3]int {
	if r.isMcStas() {
		return [...]int{across: 0, up: 1, alongBeam: 2}
	}
	return [...]int{alongBeam: 0, across: 1, up: 2}
}

// isMcStas decides as tomoscan does: NeXus prescribes McStas, which the ESRF took up in its version 2.
func (r *reader) isMcStas() bool {
	if system := r.file.Attribute(r.entry, "NeXus_Coordinate_System"); system != "" {
		return system == "McStas"
	}
	version := r.file.Values(r.entry, "version")
	return len(version) != 1 || version[0] >= 2
}

// Steadied returns the stage of frames whose displacements were undone, which
// stay at their mean place. A steady rise or fall is kept, as that of a helical scan.
func (s Stage) Steadied() Stage {
	for _, direction := range []int{across, up} {
		values := s.Translations[direction]
		falls := slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
		if len(values) == 0 || direction == up && (falls || slices.IsSorted(values)) {
			continue
		}
		s.Translations[direction] = slices.Repeat([]float64{stat.Mean(values, nil)}, len(values))
	}
	return s
}

// Transposed returns the stage of frames whose rows and columns were swapped. A recorded axis was a column, and is lost.
func (s Stage) Transposed() Stage {
	s.Axis, s.Translations[across], s.Translations[up] = nil, s.Translations[up], s.Translations[across]
	return s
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
	if half, _ := r.finiteNumbers(detector + "half_acquisition"); len(half) == 1 { // replaces field_of_view in version 2.1
		s.Half = half[0] != 0
	}
	if axis, _ := r.finiteNumbers(detector+"x_rotation_axis_pixel_position", detector+"estimated_cor_from_motor"); len(axis) == 1 {
		s.Axis = &axis[0]
	}
	frames, _, _ := r.scan.Shape()
	for direction, axis := range r.axes() {
		values, unit := r.finiteNumbers("sample/" + "xyz"[axis:axis+1] + "_translation")
		if len(values) == 1 {
			values = slices.Repeat(values, frames)
		}
		metres, err := units.ParseLength("1 " + symbol(unit))
		if values = r.picked(values); err != nil || unit == "" || len(values) != frames {
			continue
		}
		for _, v := range values {
			s.Translations[direction] = append(s.Translations[direction], v*float64(metres))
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
