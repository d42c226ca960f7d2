package tomo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/internal/rotation"
)

// backProject is the conventional method: a linear phase of each view, a stage that makes them match, and filtered back-projection.
func (j *job) backProject(ctx context.Context) (*Result, error) {
	r := &Result{Weight: cmp.Or(j.settings.Weight, 1), ViewDeviances: make([]float64, len(j.angles)), Converged: true, Shifts: j.givenShifts()}
	phases, err := j.solveViews(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := j.matchViews(ctx, phases, r); err != nil {
		return nil, err
	}
	side, shares := rotation.Span(inUse(j, j.angles), j.detector.Cols, r.Axis), make([]float64, len(j.angles))
	used, _ := rotation.Shares(inUse(j, j.angles))
	for view := range shares {
		if j.setAside[view] == "" {
			shares[view], used = used[0], used[1:]
		}
	}
	var halves [2]Volume
	for i, views := range split(j.angles, j.omitted) {
		plan := rotation.BackProjection{
			Rows: j.detector.Rows, Cols: j.detector.Cols, Side: side, Axis: r.Axis, Angles: rotation.Pick(j.angles, views), Shares: rotation.Pick(shares, views), Threads: j.settings.Threads,
		}
		halves[i] = Volume{plan.Rows, side, j.store.floats(plan.Rows * side * side)}
		if err := plan.Into(ctx, halves[i].Voxels, func(view, row int) []float32 { return phases[views[view]].Row(row) }); err != nil {
			return nil, err
		}
	}
	r.Volume = Volume{j.detector.Rows, side, j.store.floats(len(halves[0].Voxels))}
	vec.New[float32](j.settings.Threads).Combine(r.Volume.Voxels, 1, halves[0].Voxels, 1, halves[1].Voxels)
	for slice := range slices.Chunk(r.Volume.Voxels, side*side) {
		rotation.ClearCorners(data.Frame{Rows: side, Cols: side, Pix: slice})
	}
	j.compare(r, halves, boxInside(r.Volume))
	return r, ctx.Err()
}

// solveViews returns the phase of each view, which is empty if it has no beam.
func (j *job) solveViews(ctx context.Context, r *Result) ([]data.Frame, error) {
	phases, totals, faults := make([]data.Frame, len(j.angles)), make([]float64, len(j.angles)), make([]error, len(j.angles))
	rows, cols := j.detector.Rows, j.detector.Cols
	for view, pix := range slices.Collect(slices.Chunk(j.store.floats(len(phases)*rows*cols), rows*cols)) {
		phases[view] = data.Frame{Rows: rows, Cols: cols, Pix: pix}
	}
	settings := j.viewSettings()
	settings.Weight, settings.Sign, j.progress.planned = j.settings.Weight, j.survey.sign, float64(len(j.angles))
	var reporting sync.Mutex
	err := j.each(ctx, len(j.angles), func(view int) error {
		p, err := j.view(ctx, view)
		if err != nil {
			return err
		}
		p.Gain, totals[view] = j.survey.gain, kernel.SumAbs(j.picture(p, 0).photons.Pix)
		solved, err := holo.Reconstruct(ctx, p, settings)
		if faults[view] = err; err != nil {
			return nil
		}
		if r.ViewDeviances[view] = solved.Deviance; math.IsInf(p.BetaDelta, 1) {
			solved.Phase = solved.Absorption
		}
		copy(phases[view].Pix, solved.Phase.Pix)
		reporting.Lock()
		defer reporting.Unlock()
		j.progress.advance(1)
		return nil
	})
	j.setAsideUnlit(totals)
	for view, fault := range faults {
		if j.setAside[view] != "" {
			clear(phases[view].Pix)
		} else if fault != nil {
			err = cmp.Or(err, fmt.Errorf("view %d: %w", view, fault))
		}
	}
	return phases, err
}

// matchViews enters the stage in the result, and turns the phases into those of a steady, upright one.
func (j *job) matchViews(ctx context.Context, phases []data.Frame, r *Result) error {
	// Matching needs no more columns.
	const mostColumns = 128
	var given rotation.Stage
	for _, shifts := range r.Shifts {
		given.Shifts = append(given.Shifts, rotation.Shift{X: shifts[0].Across, Y: shifts[0].Down})
	}
	if err := j.undo(ctx, given, phases, j.angles); err != nil {
		return err
	}
	bin := (j.detector.Cols + mostColumns - 1) / mostColumns
	down, small := min(bin, j.detector.Rows), make([]data.Frame, len(phases))
	for view, phase := range phases {
		small[view] = rotation.Binned(phase, down, bin)
	}
	j.reviewViews(small)
	s, phases, angles := j.settings, inUse(j, phases), inUse(j, j.angles)
	alignment := rotation.Alignment{Scan: j.scanOf(phases, angles), Axis: s.Axis, Tilt: s.Tilt, PinShifts: s.PinShifts, AllRows: true, OrMiddle: true}
	if j.advice == "" {
		alignment.Copies = func(float64) ([]rotation.Copy, error) {
			return rotation.Copy{Views: inUse(j, small), Across: float64(bin), Down: float64(down), Top: float64(down-1) / 2}.Pyramid(), nil
		}
	}
	stage, source, err := alignment.Find(ctx)
	if err != nil {
		return err
	}
	r.Axis, r.Tilt = stage.Axis, stage.Tilt
	if warning, doubtful := axisWarnings[source]; doubtful {
		r.Warnings = append(r.Warnings, warning)
	}
	for view, shifts := range inUse(j, r.Shifts)[:len(stage.Shifts)] {
		for k, known := range shifts {
			shifts[k] = known.plus(Shift{stage.Shifts[view].Y, stage.Shifts[view].X}, 1)
		}
	}
	return j.undo(ctx, stage, phases, angles)
}

func (j *job) scanOf(phases []data.Frame, angles []float64) rotation.Scan {
	read := func(dst data.Frame, view int, rows []int) error {
		for k, row := range rows {
			copy(dst.Row(k), phases[view].Row(row))
		}
		return nil
	}
	return rotation.Scan{Rows: j.detector.Rows, Cols: j.detector.Cols, Angles: angles, Read: read, Threads: j.settings.Threads}
}

// undo works in place.
func (j *job) undo(ctx context.Context, stage rotation.Stage, phases []data.Frame, angles []float64) error {
	if stage.Tilt == 0 && !stage.Moves() {
		return nil
	}
	scan := j.scanOf(phases, angles)
	return scan.Undo(ctx, stage, scan.SpreadRows(scan.Rows), func(view, row int, pixels []float32) { copy(phases[view].Row(row), pixels) })
}
