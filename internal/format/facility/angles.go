package facility

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// degreesPer reports false for a unit that is no angle's.
func degreesPer(unit string) (float64, bool) {
	switch strings.TrimSuffix(strings.ToLower(unit), "s") {
	case "deg", "degree", "°":
		return 1, true
	case "rad", "radian":
		return 180 / math.Pi, true
	}
	return 0, false
}

func (r *reader) readAngles() (err error) {
	if len(r.angles) == 0 {
		return nil
	}
	if r.scan.Info.Angles, err = r.degrees(); err != nil {
		if r.anglesNamed {
			return fmt.Errorf("the angles in %s cannot be used: %w", r.angles[0], err)
		}
		r.scan.warnf("the angles in %s are not used: %v", r.angles[0], err)
	}
	return nil
}

func (r *reader) degrees() ([]float64, error) {
	angles, unit, err := r.joinedAngles()
	if err != nil {
		return nil, err
	}
	frames, _, _ := r.scan.Shape()
	angles = r.picked(angles)
	switch {
	case len(angles) == frames+1 && r.closingAngle, len(angles) > frames && r.keys == "" && r.scan.Info.Growing:
	case len(angles) > frames && r.keys == "":
		r.scan.warnf("%s gives %d angles for %d projections: the scan is taken as stopped early, with the last %d missing",
			r.angles[0], len(angles), frames, len(angles)-frames)
	case len(angles) != frames && len(angles) != r.plannedViews:
		return nil, fmt.Errorf("there are %d for %d projections", len(angles), frames)
	}
	if !allFinite(angles[:frames]) {
		return nil, errors.New("they are not all finite")
	}
	if unit == "" {
		unit = r.assumeUnit(angles)
	}
	factor, known := degreesPer(unit)
	if !known {
		return nil, fmt.Errorf("their unit %q is neither degree nor rad", unit)
	}
	for i := range angles {
		if angles[i] *= factor; r.clockwise && angles[i] != 0 {
			angles[i] = -angles[i]
		}
	}
	return angles[:frames], nil
}

// assumeUnit takes for radians what would be a third of a turn or more, and stays within
// one. Against a layout's custom of degrees, it must be just a half or a whole turn.
func (r *reader) assumeUnit(angles []float64) string {
	const turn, third = 2 * math.Pi * 1.01, 2
	low, high := slices.Min(angles), slices.Max(angles)
	unit, withinTurn := "degrees", low >= -turn && high <= turn
	if withinTurn && high-low >= third && (!r.inDegrees || coversTurn(angles)) {
		unit = "radians"
	}
	if withinTurn || !r.inDegrees {
		r.scan.warnf("the angles in %s have no unit, and are taken as %s; if their range of %.4g to %.4g means otherwise, give --angles", r.angles[0], unit, low, high)
	}
	return unit
}

// coversTurn reports whether radians span a half or a whole turn, with or without its end.
func coversTurn(radians []float64) bool {
	sorted := slices.Compact(slices.Sorted(slices.Values(radians)))
	span, n := sorted[len(sorted)-1]-sorted[0], float64(len(sorted))
	return slices.ContainsFunc([]float64{span, span * n / (n - 1)}, func(covered float64) bool {
		return math.Abs(covered/math.Pi-1) < tolerance || math.Abs(covered/(2*math.Pi)-1) < tolerance
	})
}

// steps name the datasets that describe evenly spaced angles. Only step is needed.
// serials numbers the camera's exposures.
type steps struct{ start, step, count, serials string }

// steppedAngles returns the planned angles in degrees.
func (r *reader) steppedAngles() ([]float64, error) {
	start, startErr := r.oneAngle(r.steps.start)
	step, stepErr := r.oneAngle(r.steps.step)
	if err := cmp.Or(startErr, stepErr); err != nil {
		return nil, err
	}
	if step == 0 {
		return nil, errors.New("the step is 0")
	}
	count, _, _ := r.scan.Shape()
	if planned := number(r.file, r.steps.count); planned >= 1 && planned <= maxFrames {
		if int(planned) > count && r.droppedFrames() {
			return nil, fmt.Errorf("%s shows that frames were dropped, so the views are not evenly spaced", r.steps.serials)
		}
		count = int(planned)
	}
	angles := make([]float64, count)
	for i := range angles {
		angles[i] = start + step*float64(i)
	}
	return angles, nil
}

// droppedFrames reports whether the camera's serial numbers skip any. They may start again with each run.
func (r *reader) droppedFrames() bool {
	serials, _, _ := r.numbers(r.steps.serials)
	for i := 1; i < len(serials); i++ {
		if serials[i] > serials[i-1]+1 {
			return true
		}
	}
	return false
}

// oneAngle returns degrees, and 0 for no name.
func (r *reader) oneAngle(name string) (float64, error) {
	if name == "" {
		return 0, nil
	}
	values, unit, err := r.numbers(name)
	if err != nil {
		return 0, err
	}
	factor, known := degreesPer(cmp.Or(unit, "degree"))
	if !known {
		return 0, fmt.Errorf("the unit %q of %s is neither degree nor rad", unit, name)
	}
	return values[0] * factor, nil
}

// joinedAngles reads the one list, or one for each dataset of projections.
func (r *reader) joinedAngles() (angles []float64, unit string, err error) {
	if r.steps.step != "" {
		angles, err = r.steppedAngles()
		return angles, "degree", err
	}
	if len(r.angles) == 1 && (len(r.frames) == 1 || !r.sorted || r.anglesNamed) {
		return r.numbers(r.angles[0])
	}
	if len(r.angles) != len(r.frames) {
		return nil, "", errors.New("only some runs of projections have them")
	}
	for k, name := range r.angles {
		part, own, err := r.numbers(name)
		if err != nil {
			return nil, "", err
		}
		frames := r.scan.frames.ends[k] - len(angles)
		if len(part) < frames || k > 0 && own != unit {
			return nil, "", fmt.Errorf("%s has %d in %q for %d projections", name, len(part), own, frames)
		}
		if k > 0 && frames > 1 && len(angles) > 1 && math.Abs(part[0]-angles[0]) < math.Abs(part[1]-part[0])/2 {
			r.scan.warnf("the angles start again in %s, so the sequence holds several turns, heights or distances, which are read as one series", name)
		}
		angles, unit = append(angles, part[:frames]...), own
	}
	return angles, unit, nil
}
