package tomo

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A stage says how one level is fitted.
type stage struct {
	// steps is the least number of Newton steps, and weight multiplies the usual one.
	steps  int
	weight float64
}

// stageOf takes a level's index from the detector's pixels. A binned level cannot show the fringes of a sharp edge,
// and would explain them by ripples that the finer levels take long to undo. So its prior is heavier.
func stageOf(index, levels int) stage {
	// In a short pyramid the coarsest level has all the large scales to settle, and is cheap.
	const shortPyramid, alone = 3, 90
	s := [...]stage{{16, 1}, {30, 4}, {60, 16}, {42, 16}}[min(index, 3)]
	if index == levels-1 && levels <= shortPyramid {
		s.steps = alone
	}
	return s
}

// fitVolume goes from the coarsest level, where the phase cannot wrap, to the detector's pixels.
func (j *job) fitVolume(ctx context.Context) (*Result, error) {
	levels, err := j.readLevels(ctx)
	if err != nil {
		return nil, err
	}
	axis, err := j.guessAxis(levels)
	if err != nil {
		return nil, err
	}
	j.progress.planned = 2 * float64(j.halfSteps()) * j.work(j.halfGrid())
	for i, l := range levels {
		j.progress.planned += float64(stageOf(i, len(levels)).steps) * j.work(l.grid)
	}
	coarsest, finest := levels[len(levels)-1], levels[0]
	r := &Result{Weight: cmp.Or(j.settings.Weight, usualWeight)}
	e := estimate{coarsest.grid, coarsest.centred(axis), kernel.Alloc(coarsest.voxels())}
	for i := len(levels) - 1; i > 0; i-- {
		if e, err = j.fitBinned(ctx, levels[i], e, stageOf(i, len(levels)), r); err != nil {
			return nil, err
		}
		levels[i] = level{}
	}
	smooth, err := j.fitFinest(ctx, finest, e, stageOf(0, len(levels)), r)
	if err != nil {
		return r, err
	}
	runtime.GC()
	halves, err := j.fitHalves(ctx, finest, smooth, r.Weight)
	if err == nil {
		j.compare(r, halves, boxInside(r.Volume))
	}
	return r, err
}

// fitBinned settles the large scales, and between its rounds the axis.
func (j *job) fitBinned(ctx context.Context, l level, start estimate, s stage, r *Result) (estimate, error) {
	const rounds = 3
	f, err := j.newFit(l, start.on(l.grid, j.settings.Threads), s.weight*r.Weight)
	if err != nil {
		return start, err
	}
	for round := range rounds {
		if round > 0 && j.settings.Axis == nil {
			f.recentre()
		}
		if err := j.advance(ctx, f, s.steps/rounds); err != nil {
			return start, err
		}
	}
	r.Passes += f.model.passes
	return f.estimate, nil
}

// fitFinest goes on while the deviance falls, and enters the volume in the result. It returns the start of the halves.
func (j *job) fitFinest(ctx context.Context, l level, start estimate, s stage, r *Result) (estimate, error) {
	// A round that lowers the deviance by less than the share settled hardly changes the volume.
	const round, mostSteps, settled = 4, 48, 0.01
	runtime.GC() // The collector would first let the heap double.
	f, err := j.newFit(l, start.on(l.grid, j.settings.Threads), r.Weight)
	if err != nil {
		return start, err
	}
	for steps, before := 0, math.Inf(1); steps < mostSteps && !r.Converged; steps += round {
		if err := j.advance(ctx, f, round); err != nil {
			return start, err
		}
		now := floats.Sum(f.deviances())
		r.Converged, before = steps+round >= s.steps && now > (1-settled)*before, now
	}
	r.Volume, r.Axis, r.ViewDeviances, r.Passes = f.cropped(), f.axis, f.deviances(), r.Passes+f.model.passes
	f.blurWithin(boxInside(r.Volume))
	return f.estimate, nil
}
