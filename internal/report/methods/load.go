package methods

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/irnm"
)

// Load reads the folder of a reconstruction or of a scan.
func Load(dir string) (Account, error) {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return Account{}, fmt.Errorf("%s is not a folder: name one that phaseret reconstruct or phaseret batch wrote", dir)
	}
	folder, err := batch.Open(dir)
	if err == nil {
		return ofScan(folder)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return Account{}, err
	}
	r, meta, err := result.Load(dir)
	if err != nil {
		return Account{}, err
	}
	return ofResult(r, meta)
}

func ofResult(r *holo.Result, meta result.Metadata) (Account, error) {
	plan, err := meta.Options.Plan()
	if err != nil {
		return Account{}, fmt.Errorf("settings.toml: %w", err)
	}
	a := Account{
		Warnings: r.Warnings, options: meta.Options, plan: plan, version: meta.Version,
		rows: r.Phase.Rows, cols: r.Phase.Cols, pixelSize: meta.PixelSize, numbers: meta.Fresnel,
		calibrations: meta.Calibrations, weight: r.Weight, stoppedEarly: r.Status == irnm.Explained.String(),
		refocused:  len(meta.Refined) > 0 && !slices.EqualFunc(meta.Refined, plan.Fresnel, func(x float64, n fresnel.Number) bool { return x == n.X }),
		registered: slices.ContainsFunc(meta.Shifts, func(s beamline.Shift) bool { return s.Applied }),
		fits:       []fit{{photons: r.Photons, deviance: r.Deviance, steps: len(r.Steps), unmeasured: meta.Unmeasured.Total(), converged: r.Converged}},
	}
	a.fits[0].light, a.fits[0].uncertainty = r.Light, r.Uncertainty
	a.fits[0].wave, a.fits[0].transport = r.Flat == holo.FlatWave, r.Transport
	a.fits[0].absorbing = r.Absorbing
	if !meta.EarlierSolver {
		a.fits[0].emptyBeam = new(result.EmptyBeamOf(r))
	}
	for _, step := range r.Steps {
		a.inner += step.Inner
	}
	return a, nil
}

// settled is what a scan records of the choices that all its views share.
type settled struct {
	Weight       float64                `json:"weight"`
	Light        holo.Light             `json:"light"`
	Focus        []float64              `json:"focus_factors"`
	Calibrations []beamline.Calibration `json:"calibrations"`
	Warnings     []string               `json:"warnings"`
}

func readSettled(dir string) (s settled, err error) {
	path := filepath.Join(dir, "batch", "settled", "calibration.json")
	text, err := os.ReadFile(path)
	if err != nil {
		return s, err
	}
	if err := json.Unmarshal(text, &s); err != nil {
		return s, fmt.Errorf("%s: is damaged: %w", path, err)
	}
	return s, nil
}

func ofScan(folder *batch.Folder) (Account, error) {
	plan, err := folder.Options.Plan()
	if err != nil {
		return Account{}, fmt.Errorf("%s: %w", folder.Dir, err)
	}
	a := Account{
		options: folder.Options, plan: plan, version: folder.Version, scan: true, rows: folder.Rows, cols: folder.Cols,
		pixelSize: folder.PixelSize, registered: len(plan.Fresnel) > 1 && !folder.Options.NoAlign,
		inheritedWeight: folder.Solver == batch.FirstSolver,
	}
	if err := a.readViews(folder); err != nil {
		return Account{}, err
	}
	s, err := readSettled(folder.Dir)
	if err != nil {
		return Account{}, err
	}
	warnings, err := folder.Warnings()
	if err != nil {
		return Account{}, err
	}
	a.weight, a.calibrations, a.Warnings = s.Weight, s.Calibrations, slices.Concat(a.Warnings, s.Warnings, warnings)
	for i := range a.fits {
		a.fits[i].light = cmp.Or(a.fits[i].light, s.Light)
	}
	for k, number := range plan.Fresnel {
		side := float64(a.options.Binning())
		if !geometry.OneScale(plan.PixelSizes) {
			side *= plan.PixelSizes[0] / plan.PixelSizes[k]
		}
		factor := side * side
		if k < len(s.Focus) && s.Focus[k] != 1 {
			factor, a.refocused = factor*s.Focus[k], true
		}
		a.numbers = append(a.numbers, fresnel.Number{X: number.X * factor, Y: number.Y * factor})
	}
	return a, nil
}

// readViews takes every finished view, whichever range was chosen last.
func (a *Account) readViews(folder *batch.Folder) error {
	for view := range folder.Views {
		r, err := folder.Record(view)
		if err != nil {
			return err
		}
		if r.State != batch.Done {
			continue
		}
		f := fit{photons: r.Photons, deviance: r.Deviance, steps: r.Steps, unmeasured: r.Unmeasured, converged: r.Converged, light: r.Light, emptyBeam: r.EmptyBeam}
		f.wave, f.transport = r.Flat == holo.FlatWave, r.Model == result.TransportModel
		f.scaled, f.massFactor = r.Mass != nil && r.Mass.Corrected, folder.MassFactor(r)
		if r.Uncertainty != nil {
			f.uncertainty = *r.Uncertainty
		}
		a.fits = append(a.fits, f)
		// The paragraph describes the later solver, so it names that version.
		if r.Solver > folder.Solver {
			a.version = r.Version
		}
	}
	if len(a.fits) == 0 {
		return fmt.Errorf("%s has no finished view yet: phaseret status shows the progress", folder.Dir)
	}
	if len(a.fits) < folder.Views {
		a.Warnings = append(a.Warnings, fmt.Sprintf("The paragraph covers only the finished views: %d of %d.", len(a.fits), folder.Views))
	}
	return nil
}
