package tomo

import (
	"context"
	"runtime"
)

// A task says how to make one fit.
type task struct {
	level  level
	start  estimate
	weight float64
	beam   beamModel
	// free is the part of the stage that is fitted, after the first held steps.
	free freedom
	held int
	// begin, if set, may change the volume before the first pass. ends follows each step, and may change the fit.
	begin func(*fit)
	ends  func(*fit) bool
	// trial says that the fit is no part of the planned progress.
	trial bool
}

// An outcome is what is left of a fit.
type outcome struct {
	estimate
	objective     float64
	steps, passes int
	// settled reports that the deviance had stopped falling.
	settled bool
	// deviances and omitted have an entry for each view, and so has drift if the beam is a wave.
	deviances []float64
	omitted   []bool
	drift     []Shift
}

func after(steps int) func(*fit) bool { return func(f *fit) bool { return f.steps >= steps } }

// run makes a fit, or as much of it as an earlier run has left.
func (j *job) run(ctx context.Context, t task) (o outcome, err error) {
	j.journal.fits++
	o.estimate = estimate{grid: t.level.grid, x: t.level.newVolume(&j.store)}
	work, number := j.work(t.level.grid), j.journal.fits
	if t.trial {
		work = 0
	}
	if j.journal.load(o.entry(number)) {
		j.progress.advance(work * float64(o.steps))
		return o, nil
	}
	runtime.GC() // The collector would first let the heap double.
	defer j.store.scope()()
	t.start.interpolate(&o.estimate)
	f, err := j.newFit(t, o.estimate)
	if err != nil {
		return o, err
	}
	if f.restored = j.journal.load(f.state(number)); !f.restored && t.begin != nil {
		t.begin(f)
	}
	if err := f.start(); err != nil {
		return o, err
	}
	j.progress.advance(work * float64(f.steps))
	for {
		if err := f.step(ctx); err != nil {
			return o, err
		}
		if j.progress.advance(work); t.ends(f) {
			break
		}
		j.journal.saveIfDue(f.state(number))
	}
	o = f.outcome()
	j.journal.unsaved = append(j.journal.unsaved, new(o).entry(number))
	j.journal.saveIfDue()
	return o, nil
}

func (f *fit) outcome() outcome {
	m := f.model
	o := outcome{
		estimate: estimate{grid: f.grid, pose: m.pose, x: f.x}, objective: f.objective(), steps: f.steps, passes: m.passes, settled: f.settled,
		deviances: make([]float64, len(m.views)), omitted: m.omitted,
	}
	for view, exposures := range m.views {
		for k, e := range exposures {
			o.deviances[view] += e.deviance(m.divergences[view][k]) / float64(len(exposures))
		}
	}
	m.eachWave(func(_ *beam, w *wave) {
		o.waves = append(o.waves, w.field)
		for view := 0; w.distance == 0 && view < len(m.views); view++ {
			o.drift = append(o.drift, w.drift[w.epochAt(float64(view))])
		}
	})
	return o
}

// work is the cost of a pass on a grid, relative to one on the detector's.
func (j *job) work(g grid) float64 { return float64(g.voxels()) / float64(j.grid(1).voxels()) }
