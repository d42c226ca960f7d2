// Package volume is the job of phaseret volume: it opens a raw scan as package
// batch does, and hands its views to package tomo. docs/volumes.md describes it.
package volume

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/crew"
	"github.com/phaseret/phaseret/internal/scan/scratch"
	"github.com/phaseret/phaseret/tomo"
)

// Orders are what a volume takes beside the options of a view.
type Orders struct {
	Views batch.Range
	Rows  Rows
	Zarr  bool
	// Output is the result's folder. Scratch, if not empty, is where the unfinished work lies instead.
	Output, Scratch string
	// Task, if not nil, says that other processes share the work. A checkpoint then follows every pass, as with Scratch.
	Task *Task
	// Elsewhere, if not nil, says that other machines will do the work. The job then has a Request, and is not to be Run.
	Elsewhere *Elsewhere
	// Angles, Axis and Tilt are nil if they are left to the input and the data.
	Angles                     *options.Angles
	Axis, Tilt                 *float64
	PinShifts, KeepViews, TIFF bool
}

// A UsageError is a fault whose remedy is on the command line.
type UsageError struct{ error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// A Job is a scan that has passed all checks.
type Job struct {
	// Warnings are whole sentences on the files, the calibration and the geometry.
	Warnings []string
	// Forecast is empty for a short run, or says what memory, disk and time it will take.
	Forecast string
	// Request is what to ask of the machines of Orders.Elsewhere.
	Request Request

	scan   *batch.Scan
	orders Orders
	band   band
	// dir is the scratch folder, and build names this program's checkpoints in it.
	dir, build string
	space      *scratch.Space
	threads    int
	// member and round are nil unless the job is a Task. done says that the result is written.
	member *crew.Member
	round  *crew.Round
	done   bool
	// focus and doubts are those of the scan's survey.
	focus  []float64
	doubts []string
	// positions are the views in use, and angles theirs.
	positions []int
	angles    []float64
	version   string
	start     time.Time
}

// Prepare opens and calibrates the scan, and refuses one that can give no volume. It
// reads no view and writes nothing. version is that of the program. The caller closes the result.
func Prepare(ctx context.Context, o options.Options, orders Orders, version string) (*Job, error) {
	j := &Job{orders: orders, version: version, start: time.Now()}
	if err := o.CheckForVolume(); err != nil {
		return nil, UsageError{err}
	}
	var err error
	o.SmoothFlats = true
	if j.scan, err = batch.Prepare(ctx, o, orders.Views, batch.Orders{Angles: orders.Angles}, version); err != nil {
		if usage, ok := errors.AsType[batch.UsageError](err); ok {
			return nil, UsageError{usage}
		}
		return nil, err
	}
	j.Warnings = slices.Concat(orders.Angles.UnitWarnings(j.scan.Angles()), j.scan.Warnings)
	if err := j.check(); err != nil {
		j.Close()
		return nil, err
	}
	return j, nil
}

// Close releases the inputs and the voxels of the result. It keeps the checkpoints unless the result is written.
func (j *Job) Close() {
	if j.scan.Close(); j.member != nil {
		j.member.Leave(j.done)
	}
	if j.space != nil {
		j.space.Close(j.done)
	}
}

// Inputs lists the files, folders and patterns that the job reads.
func (j *Job) Inputs() []string { return slices.Concat(j.scan.Options.Inputs(), j.scan.Setup().Files) }

func (j *Job) settings() tomo.Settings {
	plan := j.scan.Plan()
	s := plan.Settings
	// A given δ/β implies the sign, which settings.toml then states.
	switch {
	case s.Sign != "":
	case plan.BetaDelta < 0:
		s.Sign = holo.Negative
	case plan.BetaDelta > 0:
		s.Sign = holo.Positive
	}
	return tomo.Settings{
		Axis: j.band.axis(j.orders), Tilt: j.orders.Tilt, PinShifts: j.orders.PinShifts, KeepViews: j.orders.KeepViews,
		Method: s.Method, Material: s.Material, Sign: s.Sign, Flat: s.Flat, Photons: s.Photons, Weight: s.Weight, Threads: j.threads, Workspace: j.space,
	}
}

// Run reconstructs the volume. Its warnings begin with the job's. progress is told the fraction done.
func (j *Job) Run(ctx context.Context, progress func(fraction float64)) (_ *result.Volume, err error) {
	if j.focus, j.doubts, err = j.scan.Survey(ctx); err != nil {
		return nil, err
	}
	if j.orders.Task != nil {
		return j.runTask(ctx, progress)
	}
	return j.fit(ctx, progress)
}

// fit returns no volume to a task that has only helped.
func (j *Job) fit(ctx context.Context, progress func(float64)) (*result.Volume, error) {
	views, settings := newViews(j.scan, j.positions, j.scan.Options.Method), j.settings()
	if settings.Progress = progress; j.round != nil {
		settings.Crew = j.round
	}
	problem, err := j.problem(ctx, views)
	if err != nil {
		return nil, err
	}
	r, err := tomo.Reconstruct(ctx, j.band.narrow(problem), settings)
	if err == nil {
		err = j.poolNotes(views)
	}
	if place, _ := j.place(); err != nil || place > 0 {
		return nil, err
	}
	j.band.keep(r, j.orders)
	setup := j.scan.Setup()
	return result.NewVolume(r, result.VolumeScan{
		Options: j.scan.Options, Orders: options.VolumeOrders{Views: j.orders.Views.String(), AngleKeys: j.orders.Angles.Keys(), Axis: j.orders.Axis, Tilt: j.orders.Tilt, PinShifts: j.orders.PinShifts, KeepViews: j.orders.KeepViews, TIFF: j.orders.TIFF, Zarr: j.orders.Zarr, Rows: j.orders.Rows.String()},
		FirstRow: j.band.kept.Start, Positions: j.positions, Table: j.table(r), Unmeasured: views.unmeasured(), Fresnel: j.scan.Numbers(), Focus: j.focus,
		PixelSize: setup.PixelSize, Calibrations: setup.Calibrations, Negative: r.Sign == holo.Negative,
		Warnings: slices.Concat(j.Warnings, j.doubts, views.warnings(), j.stageWarnings(problem, r)), Seconds: time.Since(j.start).Seconds(), Version: j.version,
	})
}
