package nxtomo

import "github.com/phaseret/phaseret/internal/system/hdf5"

func (s Stack) noteStage(b *hdf5.Builder) {
	// nabu refuses a file that does not say.
	field := "Full"
	if s.Stage.Half {
		field = "Half"
	}
	b.Text(detector+"/field_of_view", field)
	if s.Stage.Axis != nil {
		b.Number(detector+"/x_rotation_axis_pixel_position", *s.Stage.Axis)
		b.Number(detector+"/estimated_cor_from_motor", *s.Stage.Axis) // the name in version 1.0, which nabu 2024 assumes
	}
	for axis, letter := range [...]string{"x", "y", "z"} {
		if values := s.Stage.Translations[axis]; len(values) == s.Frames {
			name := "/entry/sample/" + letter + "_translation"
			b.Numbers(name, values)
			b.Attribute(name, "units", "m")
		}
	}
}
