package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// A plan is one penalty's way through the Newton method.
type plan struct {
	penalty    irnm.Penalty[float32]
	likelihood *poisson.Likelihood
	schedule   irnm.Settings
	weight     float64
	// usualSteps scales the progress reports.
	usualSteps int
}

func (v *view) solveNewton(ctx context.Context, settings Settings) (solution, error) {
	rows, cols := v.setup.Grid()
	torus, err := sobolev.NewTorus(rows, cols, settings.Threads)
	if err != nil {
		return solution{}, err
	}
	makePlan := v.variationPlan
	if settings.Penalty == Sobolev {
		makePlan = v.sobolevPlan
	}
	p, err := makePlan(torus, settings)
	if err != nil {
		return solution{}, err
	}
	s := solution{phase: kernel.Alloc(rows * cols), weight: p.weight}
	p.schedule.Threads = settings.Threads
	p.schedule.Progress = func(step irnm.Step) {
		s.steps = append(s.steps, Step{
			Alpha: step.Alpha, Objective: step.Objective(), Length: step.Length, Inner: p.schedule.Inner,
			Deviance: 2 * step.Misfit / float64(p.likelihood.Measured()),
		})
		settings.Progress(float64(len(s.steps)) / float64(max(p.usualSteps, len(s.steps)+1)))
	}
	problem := irnm.Problem[float32]{Operator: v, Misfit: p.likelihood, Penalty: p.penalty}
	run, err := irnm.Solve(ctx, problem, s.phase, p.schedule)
	if err != nil {
		return s, err
	}
	if v.measured.provisional && settings.Penalty == TV {
		// A detector's blur hides noise from the finest scale, but not from the residual.
		const least, most = 1.2, 4
		if excess := min(excessNoise(v.counts, run.Model), most); excess > least {
			s.gain = excess
			p.schedule.FinalAlpha *= math.Sqrt(excess)
			p.schedule.Alpha = p.schedule.FinalAlpha
			if run, err = irnm.Solve(ctx, problem, s.phase, p.schedule); err != nil {
				return s, err
			}
		}
	}
	// The sign is a dual block, which holds only in the limit.
	enforce(settings.Sign, s.phase)
	v.Linearize(run.Model, s.phase)
	s.model, s.status, s.transforms = run.Model, run.Status.String(), torus.Transforms()
	s.finished = run.Status == irnm.Settled || run.Status == irnm.Explained
	return s, nil
}
