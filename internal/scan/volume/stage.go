package volume

import (
	"fmt"
	"strings"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/tomo"
)

// table returns the shifts in detector pixels. A view that was not read keeps those that were known.
func (j *Job) table(r *tomo.Result) [][]options.Displacement {
	shifts := make([][]tomo.Shift, j.scan.Len())
	for view := range shifts {
		shifts[view] = j.knownShifts(view)
	}
	for i, view := range j.positions {
		shifts[view] = r.Shifts[i]
	}
	table := make([][]options.Displacement, len(shifts))
	for view, row := range shifts {
		for k, s := range row {
			table[view] = append(table[view], j.scan.Options.Upright(options.Displacement{Across: s.Across / j.scan.DetectorScale(k), Down: s.Down / j.scan.DetectorScale(k)}))
		}
	}
	return table
}

func (j *Job) knownShifts(view int) (shifts []tomo.Shift) {
	for _, s := range j.scan.Shifts(view) {
		shifts = append(shifts, tomo.Shift{Down: s.Down, Across: s.Across})
	}
	return shifts
}

// stageWarnings names the views that were left out, and the reading of --shifts that fits.
func (j *Job) stageWarnings(p tomo.Problem, r *tomo.Result) (warnings []string) {
	causes := []struct {
		reason tomo.Reason
		phrase string
	}{
		{tomo.Unlit, "the beam was lost"},
		{tomo.CheckView, "the scan has ended, and the stage goes back to earlier angles"},
		{tomo.Stray, "the volume of the others does not explain the counts, as when the specimen jumps or an angle is wrong"},
	}
	for _, cause := range causes {
		var views []int
		for i, reason := range r.LeftOut {
			if reason == cause.reason {
				views = append(views, j.positions[i])
			}
		}
		if views != nil {
			warnings = append(warnings, fmt.Sprintf("The volume leaves out %s, where %s.", batch.ListViews(views), cause.phrase))
		}
	}
	first := func(table [][]tomo.Shift) (shifts []rotation.Shift) {
		for _, row := range table {
			shifts = append(shifts, rotation.Shift{X: row[0].Across, Y: row[0].Down})
		}
		return shifts
	}
	if advice := rotation.RereadTable(first(p.Shifts), first(r.Shifts), r.Angles); j.scan.Options.Shifts != "" && advice != "" {
		warnings = append(warnings, strings.ToUpper(advice[:1])+advice[1:]+".")
	}
	return warnings
}
