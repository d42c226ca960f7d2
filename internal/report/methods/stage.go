package methods

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/tomo"
)

var omittedFor = map[tomo.Reason]string{
	tomo.Unlit: "for lack of beam", tomo.CheckView: "for repeating earlier angles after the turn", tomo.Stray: "for disagreeing with the volume of the others",
}

func (a Account) omissions() string {
	parts := each(a.volume.Omissions(), func(o result.Omission) string {
		return counted(whole(float64(len(o.Views))), "further view") + " " + omittedFor[o.Reason]
	})
	if len(parts) == 0 {
		return ""
	}
	return "The reconstruction left out " + list(parts) + "."
}

func (a Account) axis() string {
	axis, tilt := "found from the data", "found to be"
	if a.volume.AxisGiven {
		axis = "set"
	}
	if a.volume.TiltGiven {
		tilt = "set to"
	}
	return fmt.Sprintf("The rotation axis was %s at column %.2f, and its tilt in the detector's plane was %s %s.", axis, a.volume.Axis, tilt, a.volume.TiltText())
}

func (a Account) shifts() string {
	recorded, typical := a.options.Shifts != "", a.volume.TypicalShift()
	text := "The shift of each view was "
	switch {
	case a.shiftsPinned && !recorded, !a.newton() && typical == result.Movement{}:
		return "The views were taken as unshifted."
	case a.shiftsPinned:
		text += "taken from a table"
	case !a.newton():
		text += "sought by projection matching"
	case len(a.numbers) > 1:
		text += "fitted with the volume at each distance"
	default:
		text += "fitted with the volume"
	}
	if recorded && !a.shiftsPinned {
		text += ", starting from a table"
	}
	return text + fmt.Sprintf(" (root mean square %.2f voxels across the axis and %.2f along it).", typical.X, typical.Y)
}

func (a Account) fittedBeam() string {
	switch {
	case !a.newton() || !slices.ContainsFunc(a.calibrations, func(c beamline.Calibration) bool { return c.Flats > 0 }):
		return ""
	case a.volume.Beam != holo.FlatWave:
		return "The flat fields were taken for an intensity, and their pixel pattern was refined with the views."
	}
	text := "The illumination was modelled as a complex wave that multiplied the sample's transmission before propagation"
	if a.options.FlatModel == holo.AutoFlat {
		text += ", since that explained the views better than an intensity"
	}
	return text + ". The wave, its drift and the detector's pixel pattern were fitted to flat fields and views together."
}

func (a Account) width() string {
	if !a.volume.UnknownOffset {
		return ""
	}
	return "The specimen was wider than the field of view, so the values of the volume are known only up to a constant."
}
