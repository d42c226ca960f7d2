package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
)

const (
	settledDir  = "settled"
	settledName = "calibration.json"
	// barrenName marks a scan that could not be settled.
	barrenName = "barren"
	// claimName, in a run's folder, says that the run is settling the scan.
	claimName = "settling"

	sampleCount = 5
)

// A Settlement holds what would otherwise follow from each view's own data.
type Settlement struct {
	FormatVersion int             `json:"format_version"`
	Solver        revision.Number `json:"solver_revision"`
	Gain          float64         `json:"gain"`
	Weight        float64         `json:"weight"`
	Light         holo.Light      `json:"light"`
	result.Specimen
	// Votes holds what the good samples took the specimen for, when left to themselves.
	Votes []result.Specimen `json:"specimen_votes,omitempty"`
	// Flat is empty without flats, and in a scan from before there was a choice.
	Flat holo.FlatModel `json:"flat_model,omitempty"`
	// Focus has a factor on each distance's Fresnel number, or is nil without autofocus.
	Focus []float64 `json:"focus_factors,omitempty"`
	// Fresnel holds the horizontal numbers in use, per raw pixel.
	Fresnel      []float64              `json:"fresnel_numbers"`
	Calibrations []beamline.Calibration `json:"calibrations"`
	Samples      []sample               `json:"samples"`
	Warnings     []string               `json:"warnings,omitempty"`
	consensus

	// beams is the wave of the first sample that voted for it, until it is saved.
	beams []holo.Wave
}

// A sample is a view solved with nothing pinned but, at most, the specimen.
type sample struct {
	View      int            `json:"view"`
	Gain      float64        `json:"gain"`
	Weight    float64        `json:"weight"`
	Light     holo.Light     `json:"light"`
	Flat      holo.FlatModel `json:"flat_model,omitempty"`
	Converged bool           `json:"converged"`
	Input     fingerprint    `json:"input"`
	// Overflows says that the specimen reaches the left or the right edge.
	Overflows bool `json:"overflows,omitempty"`

	specimen result.Specimen
	beams    []holo.Wave
	edges    holo.Edges
	masses   rowMasses
	// massError is how far the fit's mass may be off, or 0 if unknown.
	massError float64
}

// Settlement reads what all views share. If the scan has none yet, the error wraps fs.ErrNotExist.
func (f *Folder) Settlement() (settled Settlement, err error) {
	err = readJSON(f.state(settledDir, settledName), &settled)
	return settled, err
}

// loadSettlement adopts the folder's settlement, if it has one.
func (s *Scan) loadSettlement(ctx context.Context) (found bool, err error) {
	settled, err := s.folder.Settlement()
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if settled.Course != nil && len(settled.Course) != len(s.input.sequences) {
		return false, fmt.Errorf("%s: is damaged", s.folder.state(settledDir, settledName))
	}
	s.settled, s.course = &settled, settled.Course
	if err := s.estimateMemory(); err != nil {
		return true, err
	}
	// A gain that was pinned for white noise is far too small for blurred noise.
	if result.BlursNoise(s.run.Calibrations) && !result.BlursNoise(settled.Calibrations) {
		s.keepsWhiteNoise, s.focus = true, nil
		if err := s.calibrate(ctx, s.plan); err != nil {
			return true, err
		}
	}
	return true, s.refocus(ctx, settled.Focus)
}

func (s *Scan) refocus(ctx context.Context, factors []float64) error {
	if factors == nil || slices.Equal(factors, s.focus) {
		return nil
	}
	if len(factors) != len(s.plan.Fresnel) {
		return fmt.Errorf("%s: is damaged", s.folder.state(settledDir, settledName))
	}
	plan := s.plan
	plan.Fresnel = scaleNumbers(plan.Fresnel, func(i int) float64 { return factors[i] })
	s.focus = factors
	return s.calibrate(ctx, plan)
}

// settle waits for the run that is settling the scan, or does it itself. If
// two do, the first record stands for both.
func (s *Scan) settle(ctx context.Context) error {
	const poll = 100 * time.Millisecond
	claim := filepath.Join(s.lease.dir, claimName)
	defer func() { _ = os.Remove(claim) }()
	for wait := poll; ; wait = min(wait+poll, 20*poll) {
		if found, err := s.loadSettlement(ctx); err != nil {
			return err
		} else if found {
			return s.checkInputs(ctx)
		}
		if len(s.claimants()) == 0 {
			// Without a claim others repeat the work, and no more.
			_ = os.WriteFile(claim, nil, 0o666)
			if !slices.ContainsFunc(s.claimants(), func(other string) bool { return other < s.lease.dir }) {
				if err := s.publishSettlement(ctx); err != nil {
					return err
				}
				continue
			}
			_ = os.Remove(claim)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}

func (s *Scan) claimants() []string {
	alive, _ := s.lease.others()
	return slices.DeleteFunc(alive, func(dir string) bool { return !exists(filepath.Join(dir, claimName)) })
}

func (s *Scan) publishSettlement(ctx context.Context) error {
	settled, err := s.measure(ctx)
	if err != nil {
		if ctx.Err() == nil {
			_ = s.lease.writeJSON(s.folder.state(barrenName), err.Error()) // Without it, a new start needs --force.
		}
		return err
	}
	// The wave goes first, so that a settled scan has it. Rival runs write the same.
	for _, file := range result.BeamFiles(settled.beams, s.Options.Format, s.folder.PixelSize) {
		if _, err := s.lease.write(filepath.Join(s.folder.Dir, file.Name), file.Write); err != nil {
			return err
		}
	}
	dir := s.folder.state(settledDir)
	err = s.lease.retry(func() error { return createOnce(s.lease.dir, dir, settledName, settled) })
	if err != nil && !exists(filepath.Join(dir, settledName)) {
		return fmt.Errorf("write %s: %w", dir, err)
	}
	return nil
}

// measure depends only on the whole scan and the settings.
func (s *Scan) measure(ctx context.Context) (Settlement, error) {
	settled := Settlement{FormatVersion: formatVersion, Solver: revision.Present, Calibrations: s.run.Calibrations}
	err := s.survey(ctx, &settled)
	if err != nil {
		return settled, err
	}
	for i, number := range s.plan.Fresnel {
		if settled.Focus != nil {
			number.X *= settled.Focus[i]
		}
		settled.Fresnel = append(settled.Fresnel, number.X)
	}
	if err = s.settleSpecimen(ctx, &settled); err == nil {
		settled.pin()
		settled.agree(settled.Samples, s.Options, s.premise())
	}
	return settled, err
}

// survey settles the geometry: the focus, and the shifts between the distances.
func (s *Scan) survey(ctx context.Context, settled *Settlement) (err error) {
	if s.Options.Autofocus {
		if err := s.autofocus(ctx, settled); err != nil {
			return err
		}
	}
	s.course, err = s.measureCourse(ctx)
	settled.Course = s.course
	return err
}

// stretches divides the scan evenly. Each lists its views from its middle on.
func stretches(views int) [][]int {
	all := make([][]int, min(sampleCount, views))
	for i := range all {
		part := Range{Start: i * views / len(all), Stop: (i + 1) * views / len(all)}.Positions(views)
		all[i] = slices.Concat(part[len(part)/2:], part[:len(part)/2])
	}
	return all
}

// solveSamples takes from each stretch the first view that can be solved.
func (s *Scan) solveSamples(ctx context.Context, specimen *result.Specimen) ([]sample, error) {
	parts := stretches(s.Len())
	samples, faults := make([]sample, len(parts)), make([]error, len(parts))
	err := s.each(ctx, Range{}.Positions(len(parts)), func(ctx context.Context, i, threads int) (func() error, error) {
		samples[i], faults[i] = s.sampleFirst(ctx, parts[i], threads, specimen)
		if lacksMemory(faults[i]) {
			return nil, faults[i]
		}
		return nil, nil
	})
	samples = slices.DeleteFunc(samples, func(s sample) bool { return s.Input == fingerprint{} })
	if err == nil && len(samples) == 0 {
		err = fmt.Errorf("no view of the scan can be solved; for instance, %w", faults[0])
	}
	return samples, err
}

func (s *Scan) sampleFirst(ctx context.Context, views []int, threads int, specimen *result.Specimen) (_ sample, err error) {
	for _, view := range views {
		var solved solution
		if solved, err = s.solve(ctx, view, threads, specimen); err == nil {
			r := solved.result
			return sample{
				View: view, Gain: r.Gain, Weight: r.Weight, Light: r.Light, Flat: r.Flat, Converged: r.Converged, Input: solved.input, beams: r.Beams,
				edges: r.EmptyBeam, masses: rowMassesOf(result.Image(r, s.Options.Material)), massError: massError(r),
				specimen: result.SpecimenOf(r), Overflows: overflows(r, s.Options),
			}, nil
		}
		if ctx.Err() != nil || lacksMemory(err) {
			break
		}
	}
	return sample{}, err
}

// lacksMemory tells a refusal that must stop the settling, or the choice of samples would depend on the machine.
func lacksMemory(err error) bool {
	return err != nil && strings.Contains(err.Error(), "not enough memory")
}

// trusted returns the good fits, or all if there is none.
func trusted(samples []sample) []sample {
	if good := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return !s.Converged }); len(good) > 0 {
		return good
	}
	return samples
}

// pin takes the medians and the majority, of the good fits if there are any.
func (settled *Settlement) pin() {
	samples := trusted(settled.Samples)
	var gains, weights []float64
	smooth := 0
	for _, s := range samples {
		gains, weights = append(gains, s.Gain), append(weights, s.Weight)
		if s.Light == holo.SmoothLight {
			smooth++
		}
	}
	settled.Gain, settled.Weight, settled.Light = stats.Median(gains), stats.Median(weights), holo.EvenLight
	if 2*smooth > len(samples) {
		settled.Light = holo.SmoothLight
	}
	settled.pinFlat(samples)
}

// pinFlat leaves a tie to the intensity, which assumes less.
func (settled *Settlement) pinFlat(samples []sample) {
	waves := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.Flat != holo.FlatWave })
	switch {
	case 2*len(waves) > len(samples):
		settled.Flat, settled.beams = holo.FlatWave, waves[0].beams
	case samples[0].Flat != "":
		settled.Flat = holo.FlatIntensity
	}
}

// flat keeps a scan that recorded no choice to the intensity, with which it began.
func (settled *Settlement) flat() holo.FlatModel { return cmp.Or(settled.Flat, holo.FlatIntensity) }

// autofocus goes from stretch to stretch until a view has a clear optimum at every distance.
func (s *Scan) autofocus(ctx context.Context, settled *Settlement) error {
	for _, part := range stretches(s.Len()) {
		estimates, view := s.focusOnFirst(ctx, part)
		if estimates == nil {
			continue
		}
		settled.Focus, settled.Warnings = nil, nil
		for i, e := range estimates {
			settled.Focus = append(settled.Focus, e.Factor)
			settled.Warnings = append(settled.Warnings, e.Warnings(s.input.shots(view)[i].Name())...)
		}
		if !slices.ContainsFunc(estimates, func(e beamline.Focus) bool { return e.Doubt != "" }) {
			break
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if settled.Focus == nil {
		settled.Warnings = []string{"Autofocus could use no view, and kept the given Fresnel numbers."}
	}
	return s.refocus(ctx, settled.Focus)
}

func (s *Scan) focusOnFirst(ctx context.Context, views []int) ([]beamline.Focus, int) {
	for _, view := range views {
		if ctx.Err() != nil {
			break
		}
		if estimates, err := s.run.Focus(ctx, s.input.shots(view)); err == nil {
			return estimates, view
		}
	}
	return nil, 0
}
