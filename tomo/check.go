package tomo

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/radon"
)

const (
	// leastViews leave each half of them the three that fix a circle about the axis.
	leastViews = 6
	// leastColumns leave the search for the axis something to compare.
	leastColumns = 16
	// mostColumns leave the projector room for the margins.
	mostColumns = radon.MaxSide - 2*margin
	// Beyond mostTilt, in degrees, the two shears that turn a view stretch it by over 1.5%.
	mostTilt = 10.0
)

func checkAngles(angles []float64) error {
	switch {
	case len(angles) < leastViews:
		return fmt.Errorf("a volume needs at least %d views, but the scan has %d: choose more", leastViews, len(angles))
	case slices.ContainsFunc(angles, func(a float64) bool { return a-a != 0 }):
		return errors.New("an angle is not finite: give each view its own, in degrees")
	case slices.Max(angles)-slices.Min(angles) < rotation.SameAngle:
		return fmt.Errorf("every view has the angle %g°: give each its own", angles[0])
	}
	return nil
}

// Check returns the needs of a scan of this shape in a Crew of some members, or an error if the settings do not suit it, if it has too few views, or if
// it would not fit in memory and there is no Workspace. Reconstruct calls it; call it earlier to spare reading the frames.
func Check(rows, cols int, angles []float64, numbers []fresnel.Number, s Settings, members int) (Needs, error) {
	detector := fresnel.Setup{Rows: rows, Cols: cols, Numbers: numbers}
	view := holo.Settings{Method: s.Method, Material: s.Material, Sign: s.Sign, Flat: s.Flat, Photons: s.Photons, Weight: s.Weight}
	if err := cmp.Or(checkAngles(angles), detector.Check(), view.Check()); err != nil {
		return Needs{}, err
	}
	switch {
	case cols < leastColumns || cols > mostColumns:
		return Needs{}, fmt.Errorf("the views have %d columns, but a volume needs %d to %d: crop or bin them otherwise", cols, leastColumns, mostColumns)
	case s.Material == holo.FreeAbsorption:
		return Needs{}, errors.New("a volume is of one material or a pure phase: choose one of those, or solve the views one by one")
	case s.Axis != nil && !(*s.Axis >= 0 && *s.Axis <= float64(cols-1)):
		return Needs{}, fmt.Errorf("the axis is at %g, but must be a column from 0 to %d, counted from the left edge", *s.Axis, cols-1)
	case s.Tilt != nil && !(math.Abs(*s.Tilt) <= mostTilt):
		return Needs{}, fmt.Errorf("the axis leans by %g°, but the limit is %g° either way: turn the frames first", *s.Tilt, mostTilt)
	}
	return checkSize(detector, extent{}, len(angles), max(members, 1), s)
}

func (j *job) checkShifts() error {
	if j.problem.Shifts != nil && len(j.problem.Shifts) != len(j.angles) {
		return fmt.Errorf("there are shifts for %d views, but angles for %d: give both for each", len(j.problem.Shifts), len(j.angles))
	}
	beyond := func(s Shift) bool {
		return !(math.Abs(s.Down) < float64(j.detector.Rows) && math.Abs(s.Across) < float64(j.detector.Cols))
	}
	for view, shifts := range j.problem.Shifts {
		if len(shifts) != len(j.detector.Numbers) || slices.ContainsFunc(shifts, beyond) {
			return fmt.Errorf("view %d needs one shift for each distance, within the frame, but has %v", view, shifts)
		}
	}
	return nil
}
