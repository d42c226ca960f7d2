package tomo

import (
	"cmp"
	"context"

	"github.com/phaseret/phaseret/holo"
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

// schedule takes a level's index from the detector's pixels. A binned level cannot show the fringes of a sharp edge,
// and would explain them by ripples that the finer levels take long to undo. So its prior is heavier.
func (j *job) schedule(index, levels int) schedule {
	// In a short pyramid the coarsest level has all the large scales to settle, and is cheap.
	const shortPyramid, alone = 3, 90
	s := [...]schedule{{12, 1}, {30, 4}, {72, 32}, {42, 16}}[min(index, 3)]
	if index == levels-1 && levels <= shortPyramid {
		s = schedule{alone, min(s.weight, 16)}
	}
	// A wave goes on settling beside the volume.
	if index == 0 && j.beam.wave {
		s.steps *= 2
	}
	// The large scales of a half acquisition, which no view spans, settle more slowly.
	if index > 1 {
		s.steps = s.steps * j.extent.span / j.detector.Cols
	}
	return s
}

// plan reviews the views, and returns the levels and the volume of zeros that the fit starts from.
func (j *job) plan(ctx context.Context) ([]level, estimate, error) {
	levels, err := j.readLevels(ctx)
	if err != nil {
		return nil, estimate{}, err
	}
	j.first = j.firstPose(levels)
	span := rotation.Span(inUse(j, j.angles), j.detector.Cols, j.first.axis)
	if last := len(levels) - 1; last > 1 && span <= coarsestColumns*levels[last-1].bin {
		levels = levels[:last]
	}
	coarsestBin := levels[len(levels)-1].bin
	j.extent = extent{span: span, reach: j.first.reach(j.detector.Cols), heldBin: min(roughBin, coarsestBin)}
	j.extent.wide = j.leavesTheField(j.first.axis)
	if span > j.detector.Cols {
		if _, err := checkSize(j.detector, j.extent, len(j.angles), j.team.others+1, j.settings); err != nil {
			return nil, estimate{}, err
		}
	}
	j.journal.open(j, levels[0])
	j.progress.planned = 2 * float64(j.halfSteps()) * j.work(j.halfGrid())
	for i, l := range levels {
		j.progress.planned += float64(j.schedule(i, len(levels)).steps) * j.work(j.grid(l.bin))
	}
	g := j.grid(coarsestBin)
	return levels, estimate{grid: g, pose: g.centred(j.first), x: g.newVolume(&j.store)}, nil
}

// fitVolume goes from the coarsest level, where the phase cannot wrap, to the detector's pixels.
func (j *job) fitVolume(ctx context.Context) (*Result, error) {
	levels, start, err := j.plan(ctx)
	if err != nil {
		return nil, err
	}
	r, o := &Result{Weight: cmp.Or(j.settings.Weight, usualWeight)}, outcome{estimate: start}
	j.beam.wave = j.settings.Flat == holo.FlatWave
	chosen := j.settings.Flat == holo.FlatIntensity || j.problem.Flats == nil
	for i := len(levels) - 1; i >= 0; i-- {
		// The specimen deflects the beam too little to matter, unless a binned level still shows fringes.
		if !chosen && !levels[i].setup.Transport && (i == 1 || i > 0 && i < len(levels)-1) {
			if chosen, err = true, j.chooseBeam(ctx, levels[:i+1], o.estimate, r.Weight); err != nil {
				return nil, err
			}
		}
		s := j.schedule(i, len(levels))
		t := j.task(levels[i], o.estimate, s.weight*r.Weight)
		if t.ends = j.endsFinest(s.steps); i > 0 {
			j.reviewInRounds(&t, s.steps)
			levels[i] = level{}
		}
		if o, err = j.run(ctx, t); err != nil {
			return nil, err
		}
		if j.omitted, r.Passes = o.omitted, r.Passes+o.passes; o.span > o.shown {
			if j.outer, j.extent.wide = nil, o.reachesOut(); j.extent.wide {
				j.outer = new(o.estimate)
			}
		}
	}
	r.Volume, r.ViewDeviances, r.Converged = o.cropped(&j.store), o.deviances, o.settled
	r.Axis, r.Tilt, r.Shifts, r.BeamDrift = o.axis, o.tilt/radian, o.shifts, o.drift
	var inside box
	if j.team.me == leader {
		inside = boxInside(r.Volume)
	}
	j.team.agree(func(c *codec) { values(c, &inside) })
	halves, err := j.fitHalves(ctx, levels[0], o.estimate, r.Weight, inside)
	if err != nil || j.team.me != leader {
		return &Result{}, err
	}
	j.compare(r, halves, inside)
	return r, nil
}

func (j *job) grid(bin int) grid { return newGrid(j.detector, bin, j.extent, j.team) }

// task is that of a level, on a grid that holds what the stage has been found to bring into the frame.
func (j *job) task(l level, start estimate, weight float64) task {
	const held = 2
	j.extent.reach = start.reach(j.detector.Cols)
	l.grid, l.omitted = j.grid(l.bin), j.omitted
	return task{level: l, start: start, weight: weight, beam: j.beam, free: j.freedom(), held: held}
}

// reviewInRounds makes a task settle the large scales and the stage, and between its rounds which views belong.
func (j *job) reviewInRounds(t *task, steps int) {
	const rounds = 3
	round, fromNothing := steps/rounds, t.start.bin == t.level.bin
	if fromNothing {
		t.held = round / 2
	}
	t.ends = func(f *fit) bool {
		last := f.steps == rounds*round
		if f.steps%round == 0 {
			j.review(f, fromNothing && !last)
		}
		if last {
			f.settle()
		}
		return last
	}
}

// endsFinest goes on while the deviance falls.
func (j *job) endsFinest(steps int) func(*fit) bool {
	// A round that lowers the deviance by less than the share settled hardly changes the volume.
	const round, mostSteps, settled = 4, 48, 0.008
	return func(f *fit) bool {
		if f.steps%round != 0 {
			return false
		}
		if f.steps == 2*round {
			j.review(f, false)
		}
		now := f.model.misfit()
		f.settled, f.lastMisfit = f.steps >= steps && now > (1-settled)*f.lastMisfit, now
		return f.settled || f.steps >= mostSteps
	}
}
