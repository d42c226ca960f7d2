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
	// A strong object sends light far sideways, and a free illumination would
	// take that for its own. So the light is freed only once the object stands.
	free := settings.Light == SmoothLight
	auto := settings.Light == AutoLight && !settings.Absorption
	if free || auto {
		free = v.levelLight() || free
	}
	r, err := v.descend(ctx, torus, settings)
	suspect := func() bool { return err == nil && auto && v.setup.BetaDelta == 0 && v.lightIsUneven(r.solution.model) }
	if !free && suspect() {
		// An unfinished fit leaves a smooth residual too.
		err = r.finish(ctx)
		free = suspect()
	}
	if err == nil && free {
		v.freeLight(v.newSmoothLight)
		const headroom = 12 // a larger α clears away what the light had left in the phase
		err = r.fall(ctx, headroom*r.schedule.FinalAlpha)
	}
	if err == nil {
		err = r.settle(ctx, settings)
	}
	if err != nil {
		return solution{}, err
	}
	r.transforms = torus.Transforms()
	return r.solution, nil
}

// A run is a Newton iteration in progress.
type run struct {
	*view
	plan
	solution
	stop irnm.Status
}

// descend starts from no object and lowers α to its final value.
func (v *view) descend(ctx context.Context, torus *sobolev.Torus, settings Settings) (*run, error) {
	makePlan := v.variationPlan
	if settings.Penalty == Sobolev {
		makePlan = v.sobolevPlan
	}
	p, err := makePlan(torus, settings)
	if err != nil {
		return nil, err
	}
	_, n := v.Dims()
	r := &run{view: v, plan: p, solution: solution{phase: kernel.Alloc(n), weight: p.weight}}
	r.schedule.Threads = settings.Threads
	r.schedule.Progress = func(step irnm.Step) {
		r.steps = append(r.steps, Step{
			Alpha: step.Alpha, Objective: step.Objective(), Length: step.Length, Inner: p.schedule.Inner,
			Deviance: 2 * step.Misfit / float64(p.likelihood.Measured()),
		})
		v.keepLight()
		v.stepsDone++
		settings.Progress(1 - math.Exp(-2*float64(v.stepsDone)/float64(p.usualSteps)))
	}
	return r, r.fall(ctx, r.schedule.Alpha)
}

// fall iterates from the given α until the final one is reached.
func (r *run) fall(ctx context.Context, alpha float64) error {
	s := r.schedule
	s.Alpha, s.MaxSteps = alpha, 1+max(0, int(math.Ceil(math.Log(s.FinalAlpha/alpha)/math.Log(s.Decay))))
	return r.iterate(ctx, s)
}

func (r *run) iterate(ctx context.Context, schedule irnm.Settings) error {
	problem := irnm.Problem[float32]{Operator: r.view, Misfit: r.plan.likelihood, Penalty: r.penalty}
	result, err := irnm.Solve(ctx, problem, r.phase, schedule)
	r.stop, r.solution.model = result.Status, result.Model
	return err
}

// finish iterates at the final α until the phase stops changing.
func (r *run) finish(ctx context.Context) error {
	if r.stop != irnm.StepLimit {
		return nil
	}
	r.schedule.Alpha = r.schedule.FinalAlpha
	return r.iterate(ctx, r.schedule)
}

// settle corrects α for the noise that the residual shows, and finishes.
func (r *run) settle(ctx context.Context, settings Settings) error {
	if r.measured.provisional && settings.Penalty == TV {
		// A detector's blur hides noise from the finest scale, but not from the residual.
		const least, most = 1.2, 4
		if excess := min(excessNoise(r.counts, r.solution.model), most); excess > least {
			r.gain, r.stop = excess, irnm.StepLimit
			r.schedule.FinalAlpha *= math.Sqrt(excess)
		}
	}
	if err := r.finish(ctx); err != nil {
		return err
	}
	r.enforce(settings, r.phase)
	r.Linearize(r.solution.model, r.phase)
	r.status, r.finished = r.stop.String(), r.stop == irnm.Settled || r.stop == irnm.Explained
	return nil
}
