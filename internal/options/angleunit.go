package options

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/internal/input/source"
)

// An AngleUnit overrides whatever the angles' source says of their unit.
type AngleUnit string

// The units.
const (
	Degrees AngleUnit = "degrees"
	Radians AngleUnit = "radians"
)

const degreesPerRadian = 180 / math.Pi

// Over returns what holds once a is said of a scan that was told earlier. A unit alone keeps the earlier source.
func (a *Angles) Over(earlier *Angles) *Angles {
	if a == nil || earlier == nil || a.From != FromInput {
		return cmp.Or(a, earlier)
	}
	merged := *earlier
	merged.Unit = a.Unit
	return &merged
}

// InDegrees returns a plain range or list, or nil if a leaves the angles to an input that has none.
// paths has each view's file, and recorded the input's angles.
func (a *Angles) InDegrees(paths []string, recorded []float64) (*Angles, error) {
	if a == nil {
		return nil, nil
	}
	plain, converted := Angles{First: a.First, Last: a.Last, List: slices.Clone(a.List), File: a.File}, a.Converted
	unit := a.Unit
	switch a.From {
	case FromNames:
		list, radians, err := source.NameAngles(paths)
		if err != nil {
			return nil, fmt.Errorf("--angles %s finds no angle in names such as %s, as %w: give --angles FIRST:LAST or --angles FILE", FromNames, filepath.Base(paths[0]), err)
		}
		if plain.List = list; radians {
			unit = cmp.Or(unit, Radians)
		}
	case FromInput:
		const mostTurns = 4
		if len(recorded) == 0 {
			return nil, nil
		}
		if span := spanOf(recorded); unit == Radians && span > mostTurns*2*math.Pi {
			return nil, fmt.Errorf("the input's angles are already read as a range of %.4g°: leave out --angle-unit", span)
		}
		plain.List = slices.Clone(recorded)
	}
	factor := 1.0
	if unit == Radians && !converted {
		factor = degreesPerRadian
	} else if unit == Degrees && converted {
		factor = 1 / degreesPerRadian
	}
	plain.First, plain.Last = factor*plain.First, factor*plain.Last
	for i := range plain.List {
		plain.List[i] *= factor
	}
	return &plain, nil
}

// SeemRadians reports that no unit was stated, and that the scan's angles cover about π or 2π degrees.
func (a *Angles) SeemRadians(degrees []float64) bool {
	const tolerance = 0.03
	span, n := spanOf(degrees), float64(len(degrees))
	covers := func(turn float64) bool { return span < (1+tolerance)*turn && span*n/(n-1) > (1-tolerance)*turn }
	return (a == nil || a.Unit == "") && n > 2 && (covers(math.Pi) || covers(2*math.Pi))
}

// UnitWarnings are whole sentences on a scan's angles, if they are likely in another unit.
// A list in a file is doubted whenever it would fit in a turn of radians.
func (a *Angles) UnitWarnings(degrees []float64) []string {
	const turnInRadians = 2*math.Pi + 0.01 // with room for rounding, as in 6.29
	span := spanOf(degrees)
	if !a.SeemRadians(degrees) && (a == nil || a.File == "" || a.Unit != "" || a.Converted || span == 0 || span > turnInRadians) {
		return nil
	}
	return []string{fmt.Sprintf("The angles span only %.3g°, but as radians they would span %.0f°. Say which they are with --angle-unit radians or --angle-unit degrees.", span, span*degreesPerRadian)}
}

// spanOf passes over unknown angles.
func spanOf(angles []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(angles), math.IsNaN)
	if len(known) == 0 {
		return 0
	}
	return slices.Max(known) - slices.Min(known)
}
