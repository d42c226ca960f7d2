package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
)

// An Observer follows a run. Its methods are called one at a time.
type Observer interface {
	// Settling is called if the scan's calibration has yet to be settled.
	Settling()
	// Started gives the number of views to solve, and the warnings of the settling.
	Started(views int, warnings []string)
	// Finished gives a record that has been stored.
	Finished(Record)
}

// An Outcome counts the views of a shard.
type Outcome struct {
	// Solved and Failed are this run's work. Kept were done by other runs.
	Solved, Failed, Kept int
	// Warned counts the solved views that have warnings.
	Warned int
}

// Run solves those views of a shard that are not done, after Attach. A bad view
// is recorded and is no error; a failed write ends the run.
func (s *Scan) Run(ctx context.Context, shard Shard, observer Observer) (Outcome, error) {
	views := slices.DeleteFunc(shard.Of(s.Positions()), func(view int) bool { return view < s.covered })
	todo := slices.DeleteFunc(slices.Clone(views), s.isDone)
	if len(todo) == 0 {
		return Outcome{Kept: len(views)}, nil
	}
	defer s.lease.solve()()
	if s.settled == nil {
		observer.Settling()
		if err := s.settle(ctx); err != nil {
			return Outcome{}, err
		}
	}
	if err := s.folder.makeImageDirs(s.settled.Material); err != nil {
		return Outcome{}, err
	}
	wide, err := s.folder.WidthWarnings(nil)
	if err != nil {
		return Outcome{}, err
	}
	observer.Started(len(todo), slices.Concat(s.settled.Warnings, wide, s.versionWarnings(), s.noiseWarnings()))
	var outcome Outcome
	var mu sync.Mutex
	err = s.each(ctx, todo, func(ctx context.Context, view, threads int) (func() error, error) {
		if s.isDone(view) {
			return nil, nil
		}
		r, images := s.attempt(ctx, view, threads)
		if r.State == Failed && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return func() error {
			if err := s.store(r, images); err != nil {
				return fmt.Errorf("%w. The views that are done are kept: once the disk takes files again, the same command resumes", err)
			}
			mu.Lock()
			defer mu.Unlock()
			outcome.count(r)
			observer.Finished(r)
			return nil
		}, nil
	})
	outcome.Kept = len(views) - outcome.Solved - outcome.Failed
	if err == nil {
		// The views that it found done may be those of a new scan, with other settings.
		err = s.folder.checkSame()
	}
	if err == nil {
		err = s.checkNotRewritten(ctx, todo)
	}
	return outcome, err
}

func (o *Outcome) count(r Record) {
	if r.State == Failed {
		o.Failed++
		return
	}
	o.Solved++
	if len(r.Warnings) > 0 {
		o.Warned++
	}
}

func (s *Scan) isDone(view int) bool {
	r, err := s.folder.Record(view)
	return err == nil && r.State == Done
}

type solution struct {
	view   *beamline.View
	result *holo.Result
	input  fingerprint
}

// solve pins the specimen unless that is nil, and what has been settled, if anything.
func (s *Scan) solve(ctx context.Context, view, threads int, specimen *result.Specimen) (solved solution, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%s: a fault in phaseret: %v", s.manifest.Names[view], fault)
		}
	}()
	v, err := s.view(ctx, view)
	if err != nil {
		return solved, err
	}
	settings := s.plan.Settings
	settings.Threads, settings.Sign = threads, cmp.Or(settings.Sign, s.folder.Options.Sign)
	if specimen != nil {
		specimen.Pin(&v.Problem, &settings)
	}
	if s.settled != nil {
		v.Problem.Gain, settings.Light = s.settled.Gain, s.settled.Solver.Light(s.settled.Light, settings.Light)
		settings.Flat, settings.Checked = s.settled.flat(), s.settled.Checked
		// The weight of sobolev never varies, and naming it would change its stopping rule.
		if settings.Penalty != holo.Sobolev {
			settings.Weight = s.settled.Weight
		}
	}
	solved = solution{view: v, input: s.fingerprintOf(view, v)}
	if solved.result, err = v.Reconstruct(ctx, settings); err != nil {
		return solved, err
	}
	s.undoMove(view, solved.result)
	if err := s.lendEmptyBeam(ctx, view, &solved, settings); err != nil {
		return solved, err
	}
	if r := solved.result; !isFinite(r.Deviance + r.Photons + r.Gain + r.Weight + r.EmptyShare + mean(result.Image(r, s.Options.Material))) {
		return solved, errors.New(s.manifest.Names[view] + ": the fit is not finite")
	}
	return solved, nil
}

// attempt returns a view's record, and its images by their folders.
func (s *Scan) attempt(ctx context.Context, view, threads int) (Record, map[string]data.Frame) {
	start := time.Now()
	solved, err := s.solve(ctx, view, threads, &s.settled.Specimen)
	record := Record{FormatVersion: formatVersion, View: view, State: Done, Seconds: time.Since(start).Seconds()}
	if err != nil {
		record.State, record.Error = Failed, err.Error()
		return record, nil
	}
	r := solved.result
	record.Mass = s.balance(r)
	image := result.Image(r, s.Options.Material)
	record.Input, record.Warnings = solved.input, r.Warnings
	record.Solver, record.Version, record.Findings = revision.Present, s.manifest.Version, findingsOf(r)
	record.Bad = new(solved.view.Unmeasured)
	record.Fit = Fit{
		Deviance: r.Deviance, Photons: r.Photons, Converged: r.Converged, Status: r.Status, Steps: len(r.Steps), FFTs: r.FFTs,
		Unmeasured: solved.view.Unmeasured.Total(),
		PhaseMin:   float64(slices.Min(image.Pix)), PhaseMax: float64(slices.Max(image.Pix)), PhaseMean: mean(image),
	}
	return record, map[string]data.Frame{phaseDir: r.Phase, absorptionDir: r.Absorption}
}

func mean(frame data.Frame) float64 {
	sum := 0.0
	for _, x := range frame.Pix {
		sum += float64(x)
	}
	return sum / float64(len(frame.Pix))
}

// store writes the record last, since it vouches for the images.
func (s *Scan) store(r Record, images map[string]data.Frame) (err error) {
	f := s.folder
	if r.State == Failed {
		return s.lease.writeJSON(f.recordPath(r.View, Failed), r)
	}
	for _, kind := range f.imageDirs(r.Material) {
		r.Bytes, err = s.lease.write(f.imagePath(kind, r.View), func(w io.Writer) error {
			if f.Options.Format == options.TIFF {
				return data.WriteTIFF(w, images[kind], f.PixelSize)
			}
			return data.WriteNPY(w, images[kind])
		})
		if err != nil {
			return err
		}
	}
	if err := s.lease.writeJSON(f.recordPath(r.View, Done), r); err != nil {
		return err
	}
	_ = os.Remove(f.recordPath(r.View, Failed)) // Success outranks it anyway.
	return nil
}
