package facility

import (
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
	case len(angles) > frames && r.keys == "":
		r.scan.warnf("%s has %d angles for %d projections: the scan is taken as stopped early, with the last %d missing",
			r.angles[0], len(angles), frames, len(angles)-frames)
	case len(angles) != frames && len(angles) != r.plannedViews:
		return nil, fmt.Errorf("there are %d for %d projections", len(angles), frames)
	}
	if !allFinite(angles[:frames]) {
		return nil, errors.New("they are not all finite")
	}
	if unit == "" {
		unit = guessUnit(angles)
		r.scan.warnf("the angles in %s have no unit, and from their range are taken as %s", r.angles[0], unit)
	}
	factor, known := degreesPer(unit)
	if !known {
		return nil, fmt.Errorf("their unit %q is neither degree nor rad", unit)
	}
	for i := range angles {
		angles[i] *= factor
	}
	return angles[:frames], nil
}

// guessUnit takes for radians what would be a third of a turn or more, and stays within one.
func guessUnit(angles []float64) string {
	const turn = 2 * math.Pi * 1.01
	if low, high := slices.Min(angles), slices.Max(angles); high-low >= 2 && low >= -turn && high <= turn {
		return "radians"
	}
	return "degrees"
}

// joinedAngles reads the one list, or one for each dataset of projections.
func (r *reader) joinedAngles() (angles []float64, unit string, err error) {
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
