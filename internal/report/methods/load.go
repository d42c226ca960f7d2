package methods

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
	"github.com/phaseret/phaseret/irnm"
)

// OfResult describes a single reconstruction.
func OfResult(r *holo.Result, meta result.Metadata) (Account, error) {
	plan, err := meta.Options.Plan()
	if err != nil {
		return Account{}, fmt.Errorf("settings.toml: %w", err)
	}
	a := Account{
		Warnings: r.Warnings, options: meta.Options, plan: plan, version: meta.Version, weighedBy: meta.Solver, specimen: result.SpecimenOf(r),
		rows: r.Phase.Rows, cols: r.Phase.Cols, pixelSize: meta.PixelSize, numbers: meta.Fresnel,
		calibrations: meta.Calibrations, weight: r.Weight, stoppedEarly: r.Status == irnm.Explained.String(),
		refocused:  len(meta.Refined) > 0 && !slices.EqualFunc(meta.Refined, plan.Fresnel, func(x float64, n fresnel.Number) bool { return x == n.X }),
		registered: slices.ContainsFunc(meta.Shifts, func(s beamline.Shift) bool { return s.Applied }),
		fits: []Fit{{
			Solver: meta.Solver, Photons: r.Photons, Deviance: r.Deviance, Steps: len(r.Steps), Unmeasured: meta.Unmeasured.Total(), Converged: r.Converged,
			Light: r.Light, Wave: r.Flat == holo.FlatWave, Transport: r.Transport, Absorbing: r.Absorbing, EmptyBeam: result.EmptyBeamOf(r), Uncertainty: r.Uncertainty,
			ZeroFromFlat: r.ZeroFromFlat,
		}},
	}
	for _, step := range r.Steps {
		a.inner += step.Inner
	}
	return a, nil
}

// A Scan is what its views share, and the fits of those that are finished, of which there must be one.
type Scan struct {
	Options options.Options
	// Version names the program, and Solver the revision that began the scan.
	Version      string
	Solver       revision.Number
	Rows, Cols   int
	PixelSize    float64
	Weight       float64
	Specimen     result.Specimen
	Calibrations []beamline.Calibration
	// Focus has a factor on each distance's Fresnel number, or is nil without autofocus.
	Focus []float64
	Fits  []Fit
}

// OfScan describes the finished views of a scan.
func OfScan(s Scan) (Account, error) {
	plan, err := s.Options.Plan()
	if err != nil {
		return Account{}, err
	}
	a := Account{
		options: s.Options, plan: plan, version: s.Version, scan: true, rows: s.Rows, cols: s.Cols,
		pixelSize: s.PixelSize, registered: len(plan.Fresnel) > 1 && !s.Options.NoAlign,
		weight: s.Weight, calibrations: s.Calibrations, fits: s.Fits, specimen: s.Specimen,
	}
	a.weighedBy = min(s.Solver, a.newest())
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
