package facility

import (
	"math"
	"path"
)

// Flips say how the detector mirrors the image. Frames are read as they are stored.
type Flips struct {
	LeftRight bool `json:"left_right"`
	UpDown    bool `json:"up_down"`
}

func (r *reader) flips() Flips {
	if both, _, err := r.numbers(r.flipping); r.flipping != "" && err == nil && len(both) == 2 {
		return Flips{LeftRight: both[0] != 0, UpDown: both[1] != 0}
	}
	if r.detector == "" {
		return Flips{}
	}
	f := r.file
	// A half turn about the vertical axis swaps left and right. That axis is z
	// in the ESRF's coordinates, and y in those of McStas.
	vertical, across := 2, 1
	if r.isMcStas() {
		vertical, across = 1, 0
	}
	var turned [3]bool
	for _, group := range groupsOf(f, r.detector, "NXtransformations", "transformations") {
		for _, name := range under(group, f.List(group)...) {
			factor, angular := degreesPer(f.Attribute(name, "units"))
			vector := f.Values(name, "vector")
			if !angular || len(vector) != len(turned) || !agree(math.Abs(number(f, name)*factor), 180) {
				continue
			}
			for axis, component := range vector {
				turned[axis] = turned[axis] != (math.Abs(component) == 1)
			}
		}
	}
	flagged := func(name string) bool { return number(f, path.Join(r.detector, name)) > 0 }
	return Flips{LeftRight: turned[vertical] || flagged("x_flipped"), UpDown: turned[across] || flagged("y_flipped")}
}

func (r *reader) isMcStas() bool {
	if system := r.file.Attribute(r.entry, "NeXus_Coordinate_System"); system != "" {
		return system == "McStas"
	}
	version := r.file.Values(r.entry, "version")
	return len(version) != 1 || version[0] >= 2
}
