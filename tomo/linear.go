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
			Rows: j.detector.Rows, Cols: j.detector.Cols, Side: side, Axis: r.Axis, Angles: pick(j.angles, views), Shares: pick(shares, views), Threads: j.settings.Threads,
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
	// Matching needs no more columns than the first, but as many views as the second.
	const mostColumns, leastMatched = 128, 16
	s, middle := j.settings, float64(j.detector.Rows-1)/2
	undo := func(tilt float64, shift func(view int) Shift) error {
		return j.each(ctx, len(phases), func(view int) error {
			by := shift(view)
			upright(phases[view], rotation.Pose{Axis: r.Axis, Middle: middle, Tilt: tilt, Shift: rotation.Shift{X: by.Across, Y: by.Down}})
			return nil
		})
	}
	if err := undo(0, func(view int) Shift { return r.Shifts[view][0] }); err != nil {
		return err
	}
	bin := (j.detector.Cols + mostColumns - 1) / mostColumns
	down, small := min(bin, j.detector.Rows), make([]data.Frame, len(phases))
	for view, phase := range phases {
		small[view] = rotation.Binned(phase, down, bin)
	}
	j.reviewViews(small)
	angles := inUse(j, j.angles)
	if r.Axis = float64(j.detector.Cols-1) / 2; s.Axis != nil {
		r.Axis = *s.Axis
	} else if axis, found := matchAxis(inUse(j, phases), angles, 0); found {
		r.Axis = axis
	}
	if s.Tilt != nil {
		r.Tilt = *s.Tilt
	}
	moves := make([]Shift, len(phases))
	if _, gap := rotation.Shares(angles); len(angles) >= leastMatched && gap <= 2*rotation.WidestGap && j.advice == "" {
		found, err := rotation.Search{
			Copies: rotation.Copy{Views: inUse(j, small), Across: float64(bin), Down: float64(down), Top: float64(down-1) / 2}.Pyramid(),
			Angles: angles, Axis: r.Axis, Tilt: r.Tilt, Middle: middle, PinTilt: s.Tilt != nil, PinShifts: s.PinShifts, Threads: s.Threads,
		}.Find(ctx)
		if err != nil {
			return err
		}
		if s.Axis == nil && (found.Moves() || found.Tilt != r.Tilt) {
			r.Axis = found.Axis
		}
		r.Tilt = found.Tilt
		for view := 0; view < len(moves) && len(found.Shifts) > 0; view++ {
			if j.setAside[view] == "" {
				moves[view], found.Shifts = Shift{found.Shifts[0].Y, found.Shifts[0].X}, found.Shifts[1:]
			}
			for k, known := range r.Shifts[view] {
				r.Shifts[view][k] = known.plus(moves[view], 1)
			}
		}
	}
	return undo(r.Tilt, func(view int) Shift { return moves[view] })
}

// upright undoes a pose in place.
func upright(image data.Frame, pose rotation.Pose) {
	if pose.Tilt == 0 && pose.Shift == (rotation.Shift{}) {
		return
	}
	before, spare := image, make([]float32, 2*image.Cols+3)
	before.Pix = slices.Clone(image.Pix)
	for row := range image.Rows {
		pose.Line(float64(row)).Sample(image.Row(row), spare, image.Rows, before.Row)
	}
}
