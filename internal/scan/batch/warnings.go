package batch

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan/slurm"
)

// IsEarlier reports a view that is done, but not by the present solver.
func (r Record) IsEarlier() bool { return r.State == Done && r.Solver.IsEarlier() }

// Warnings are whole sentences on views that do not match the others. They
// follow from the records, so they last exactly as long as those views do.
func (f *Folder) Warnings() (warnings []string, err error) {
	records, err := f.Records()
	if err != nil {
		return nil, err
	}
	if earlier := viewsWhere(records, Record.IsEarlier); len(earlier) > 0 {
		warnings = append(warnings, f.solverWarning(records, earlier))
	}
	if views := viewsWhere(records, func(r Record) bool { return r.Input.Unconfirmed }); len(views) > 0 {
		warnings = append(warnings, fmt.Sprintf("Input files were touched or changed, and the calibrated pixels of %s differ from those that were solved. "+
			"The cause may be this version's calibration. If the data have changed, delete those views' files in %s and run the scan again.",
			ListViews(views), filepath.Join(f.Dir, f.mainDir())))
	}
	return warnings, nil
}

func (f *Folder) solverWarning(records []Record, earlier []int) string {
	var mixed string
	switch {
	case slices.ContainsFunc(records, func(r Record) bool { return r.State == Done && !r.IsEarlier() }):
		mixed = "come"
	case slices.ContainsFunc(f.Positions(), func(view int) bool { return records[view].State != Done }):
		mixed = "will come"
	default:
		return fmt.Sprintf("An earlier version of the solver made all results of this scan (%s). To solve them anew, run: %s", ListViews(earlier), f.redoCommand())
	}
	return fmt.Sprintf("The views of this scan %s from two versions of the solver, whose phases can differ widely: the earlier one made %s. "+
		"To redo only those, delete their files in %s and run the scan again. To solve all views anew, run: %s",
		mixed, ListViews(earlier), filepath.Join(f.Dir, f.mainDir()), f.redoCommand())
}

// redoCommand makes the scan that the user's own command would now start, so
// that this goes on resuming it.
func (f *Folder) redoCommand() slurm.Command {
	words := []string{"phaseret", "batch", "--config", filepath.Join(f.Dir, settingsName)}
	if f.hasFormerDefault() {
		words = append(words, "--penalty", string(options.Default().Penalty))
	}
	if f.Selected != (Range{}) && slices.Equal(f.Positions(), f.Selected.Positions(f.Views)) {
		words = append(words, "--views", f.Selected.String())
	}
	// Orders that cannot be read stop the next run with a message of their own.
	if angles, _ := f.givenAngles(); angles.String() != "" {
		words = append(words, "--angles="+angles.String())
		if angles.Unit != "" {
			words = append(words, "--angle-unit="+string(angles.Unit))
		}
	}
	outputs, _ := f.Outputs()
	if outputs.Stack {
		words = append(words, "--stack")
	}
	if outputs.NXtomo {
		words = append(words, "--nxtomo")
	}
	return slurm.Command{Words: append(words, "--force", "-o", f.Dir)}
}

func viewsWhere(records []Record, holds func(Record) bool) (views []int) {
	for _, r := range records {
		if holds(r) {
			views = append(views, r.View)
		}
	}
	return views
}

// versionWarnings tells of an upgrade, which must not strand a half-finished scan.
// Folder.Warnings tells of the larger step to another solver.
func (s *Scan) versionWarnings() []string {
	if s.folder.Version == s.manifest.Version || s.folder.Solver.IsEarlier() {
		return nil
	}
	return []string{fmt.Sprintf("This scan was started with phaseret %s and goes on with %s, whose results may differ slightly. Add --force to solve all views anew.",
		s.folder.Version, s.manifest.Version)}
}

func (s *Scan) noiseWarnings() []string {
	if !s.keepsWhiteNoise {
		return nil
	}
	return []string{"The flats show blurred noise, but this scan was started with a gain for white noise, and keeps it. Add --force to solve all views anew."}
}
