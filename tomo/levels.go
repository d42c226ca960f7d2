package tomo

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// On a volume of coarsestColumns, a hundred passes cost less than one on the detector's pixels.
const coarsestColumns = 48

// A schedule says how one level is fitted.
type schedule struct {
	// steps is the least number of Newton steps, and weight multiplies the usual one.
	steps  int
	weight float64
}

// scheduleOf takes a level's index from the detector's pixels. A binned level cannot show the fringes of a sharp edge,
// and would explain them by ripples that the finer levels take long to undo. So its prior is heavier.
func scheduleOf(index, levels int) schedule {
	// In a short pyramid the coarsest level has all the large scales to settle, and is cheap.
	const shortPyramid, alone = 3, 90
	s := [...]schedule{{16, 1}, {30, 4}, {72, 32}, {42, 16}}[min(index, 3)]
	if index == levels-1 && levels <= shortPyramid {
		s = schedule{alone, min(s.weight, 16)}
	}
	return s
}

// fitVolume goes from the coarsest level, where the phase cannot wrap, to the detector's pixels.
func (j *job) fitVolume(ctx context.Context) (*Result, error) {
	levels, err := j.readLevels(ctx)
	if err != nil {
		return nil, err
	}
	start := j.firstPose(levels)
	j.first = start
	span := rotation.Span(inUse(j, j.angles), j.detector.Cols, start.axis)
	if last := len(levels) - 1; last > 1 && span <= coarsestColumns*levels[last-1].bin {
		levels = levels[:last]
	}
	j.extent = extent{span: span, reach: start.reach(j.detector.Cols), heldBin: min(roughBin, levels[len(levels)-1].bin)}
	if err := checkSize(j.detector, j.extent, len(j.angles), j.settings); err != nil {
		return nil, err
	}
	j.extent.wide = j.leavesTheField(start.axis)
	j.progress.planned = 2 * float64(j.halfSteps()) * j.work(j.halfGrid())
	for i, l := range levels {
		j.progress.planned += float64(scheduleOf(i, len(levels)).steps) * j.work(j.grid(l.bin))
	}
	r, coarsest := &Result{Weight: cmp.Or(j.settings.Weight, usualWeight)}, j.grid(levels[len(levels)-1].bin)
	e := estimate{coarsest, coarsest.centred(start), kernel.Alloc(coarsest.voxels()), nil}
	// The specimen deflects the beam too little to matter, unless a binned level still shows fringes.
	j.beam.wave = j.settings.Flat == holo.FlatWave
	chosen := j.settings.Flat == holo.FlatIntensity || j.problem.Flats == nil
	for i := len(levels) - 1; i > 0; i-- {
		if !chosen && !levels[i].setup.Transport && (i < len(levels)-1 || i == 1) {
			if chosen, err = true, j.chooseBeam(ctx, levels[:i+1], e, r.Weight); err != nil {
				return nil, err
			}
		}
		if e, err = j.fitBinned(ctx, levels[i], e, scheduleOf(i, len(levels)), r); err != nil {
			return nil, err
		}
		levels[i] = level{}
	}
	smooth, err := j.fitFinest(ctx, levels[0], e, scheduleOf(0, len(levels)), r)
	if err != nil {
		return r, err
	}
	runtime.GC()
	halves, err := j.fitHalves(ctx, levels[0], smooth, r)
	if err == nil {
		j.compare(r, halves, boxInside(r.Volume))
	}
	return r, err
}

func (j *job) grid(bin int) grid { return newGrid(j.detector, bin, j.extent) }

// enter starts the fit of a level, on a grid that holds what the stage has been found to bring into the frame.
func (j *job) enter(l level, start estimate, weight float64, kind beamModel) (*fit, error) {
	j.extent.reach = start.reach(j.detector.Cols)
	l.grid, l.omitted = j.grid(l.bin), j.omitted()
	f, err := j.newFit(l, start, weight, kind)
	if err == nil {
		f.free, f.given = j.freedom(), j.first.shifts
	}
	return f, err
}

// fitBinned settles the large scales and the stage, and between its rounds which views belong.
func (j *job) fitBinned(ctx context.Context, l level, start estimate, s schedule, r *Result) (estimate, error) {
	const rounds = 3
	f, err := j.enter(l, start, s.weight*r.Weight, j.beam)
	if err != nil {
		return start, err
	}
	fromNothing := start.bin == l.bin
	if fromNothing {
		f.held = s.steps / rounds / 2
	}
	for round := range rounds {
		if err := j.advance(ctx, f, s.steps/rounds, &j.progress); err != nil {
			return start, err
		}
		j.review(f, fromNothing && round < rounds-1)
	}
	f.settle(j.first)
	if r.Passes += f.model.passes; f.span > f.shown {
		if j.extent.wide = f.estimate().reachesOut(); j.extent.wide {
			j.outer = new(f.estimate())
		} else {
			j.outer = nil
		}
	}
	return f.estimate(), nil
}

// fitFinest goes on while the deviance falls, and enters the volume in the result. It returns the start of the halves.
func (j *job) fitFinest(ctx context.Context, l level, start estimate, s schedule, r *Result) (estimate, error) {
	// A round that lowers the deviance by less than the share settled hardly changes the volume.
	const round, mostSteps, settled = 4, 48, 0.01
	runtime.GC() // The collector would first let the heap double.
	f, err := j.enter(l, start, r.Weight, j.beam)
	if err != nil {
		return start, err
	}
	for steps, before := 0, math.Inf(1); steps < mostSteps && !r.Converged; steps += round {
		if err := j.advance(ctx, f, round, &j.progress); err != nil {
			return start, err
		}
		if steps == round {
			j.review(f, false)
		}
		now := total{}.Value(f.newton.Model())
		r.Converged, before = steps+round >= s.steps && now > (1-settled)*before, now
	}
	r.Volume, r.ViewDeviances, r.Passes = f.estimate().cropped(), f.deviances(), r.Passes+f.model.passes
	f.model.describe(r)
	f.blurWithin(boxInside(r.Volume))
	return f.estimate(), nil
}
