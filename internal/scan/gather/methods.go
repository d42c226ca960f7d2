package gather

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/methods"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// Methods describes every finished view of a scan, whichever range was chosen last.
func Methods(f *batch.Folder) (methods.Account, error) {
	records, err := f.Records()
	if err != nil {
		return methods.Account{}, err
	}
	if records = slices.DeleteFunc(records, func(r batch.Record) bool { return r.State != batch.Done }); len(records) == 0 {
		return methods.Account{}, fmt.Errorf("%s has no finished view yet: phaseret status shows the progress", f.Dir)
	}
	settled, err := f.Settlement()
	if err != nil {
		return methods.Account{}, err
	}
	scan := methods.Scan{
		Options: f.Options, Version: f.Version, Solver: f.Solver, Rows: f.Rows, Cols: f.Cols, PixelSize: f.PixelSize,
		Weight: settled.Weight, Calibrations: settled.Calibrations, Focus: settled.Focus, Specimen: settled.Specimen,
	}
	newest := f.Solver
	for _, r := range records {
		scan.Fits = append(scan.Fits, fitOf(f, r, settled.Light))
		// The paragraph describes the newest solver, so it names that version.
		if r.Solver > f.Solver && r.Solver >= newest {
			scan.Version, newest = r.Version, r.Solver
		}
	}
	account, err := methods.OfScan(scan)
	if err != nil {
		return methods.Account{}, fmt.Errorf("%s: %w", f.Dir, err)
	}
	if len(records) < f.Views {
		account.Warnings = []string{fmt.Sprintf("The paragraph covers only the finished views: %d of %d.", len(records), f.Views)}
	}
	warnings, err := f.Warnings()
	account.Warnings = slices.Concat(account.Warnings, settled.Warnings, warnings)
	return account, err
}

func fitOf(f *batch.Folder, r batch.Record, settled holo.Light) methods.Fit {
	fit := methods.Fit{
		Solver: r.Solver, Photons: r.Photons, Deviance: r.Deviance, Steps: r.Steps, Unmeasured: r.Unmeasured, Converged: r.Converged,
		Light: cmp.Or(r.Light, settled), Wave: r.Flat == holo.FlatWave, Transport: r.Model == result.TransportModel,
		Scaled: r.Mass != nil && r.Mass.Corrected, MassFactor: f.MassFactor(r), ZeroFromFlat: r.ZeroFromFlat,
	}
	if r.EmptyBeam != nil {
		fit.EmptyBeam = *r.EmptyBeam
	}
	if r.Uncertainty != nil {
		fit.Uncertainty = *r.Uncertainty
	}
	return fit
}
