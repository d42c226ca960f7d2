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
	axes := r.axes() // a half turn about the vertical swaps left and right
	return Flips{LeftRight: turned[axes[up]] || flagged("x_flipped"), UpDown: turned[axes[across]] || flagged("y_flipped")}
}
