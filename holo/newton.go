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
	penalty   irnm.Penalty[float32]
	weighting poisson.Weighting
	// schedule lacks its final α, which is weight·unit.
	schedule     irnm.Settings
	weight, unit float64
}

// A run is a Newton iteration in progress. Once it has an error, its methods do nothing.
type run struct {
	*view
	plan
	torus  *sobolev.Torus
	newton *irnm.Iteration[float32]
	x      []float32
	// fitted is the counts, less those that are held out, and pixels their number.
	fitted []float32
	pixels int
	// predicted is the deviance of the held-out pixels, or 0 if it says nothing.
	predicted float64
	misfit    *poisson.Likelihood
	// transforms counts the FFTs that went into the start.
	transforms int
	steps      []Step
	stop       irnm.Status
	err        error
}

func (v *view) solveNewton(ctx context.Context, settings Settings) (solution, error) {
	validating := settings.Penalty == TV && settings.Weight == 0 && !settings.Plain
	r, err := v.descendUnderLight(ctx, settings, validating)
	if err != nil {
		return solution{}, err
	}
	gain := 1.0
	if settings.Penalty == TV {
		gain = r.hiddenNoise(ctx, validating)
		r.unit *= math.Sqrt(gain)
	}
	if validating {
		r.chooseWeight(ctx, r.measured.white && gain <= 1 && r.smooth == nil)
	}
	r.finish(ctx)
	r.enforce(settings, r.x)
	r.newton.Refresh()
	return solution{
		phase: r.x, model: r.newton.Model(), weight: r.weight, gain: gain, predicted: r.predicted / gain, steps: r.steps, transforms: r.transforms + r.torus.Transforms(),
		status: r.stop.String(), finished: r.stop == irnm.Settled || r.stop == irnm.Explained,
	}, r.err
}

// descend starts a run and lowers α to the plan's weight.
func (v *view) descend(ctx context.Context, settings Settings, validating bool) (*run, error) {
	r, err := v.newRun(ctx, settings)
	if err != nil {
		return nil, err
	}
	if validating {
		r.holdOut()
	}
	if v.uneven {
		// The lowest frequencies are then uncertain, and not worth waiting for.
		r.schedule.Tolerance = max(r.schedule.Tolerance, 0.01)
	}
	r.fall(ctx, r.schedule.Alpha)
	r.giveUpEarly()
	return r, r.err
}

func (v *view) newRun(ctx context.Context, settings Settings) (r *run, err error) {
	rows, cols := v.setup.Grid()
	_, n := v.Dims()
	r = &run{view: v, x: kernel.Alloc(n), fitted: kernel.Alloc(len(v.counts))}
	if v.start == fromWave {
		if r.transforms, err = v.guessFromWave(ctx, r.x, settings.Sign); err != nil {
			return nil, err
		}
		release()
	}
	if r.torus, err = sobolev.NewTorus(rows, cols, settings.Threads); err != nil {
		return nil, err
	}
	makePlan := v.variationPlan
	if settings.Penalty == Sobolev {
		makePlan = v.sobolevPlan
	}
	if r.plan, err = makePlan(r.torus, settings); err != nil {
		return nil, err
	}
	r.fitAll()
	const faintest = 0.3 // a phase, in units of the noise of one pixel
	r.schedule.NormFloor = faintest * math.Sqrt(float64(v.setup.Rows*v.setup.Cols)/v.dose())
	r.schedule.Progress = func(step irnm.Step) {
		r.keepLight()
		r.steps = append(r.steps, Step{
			Alpha: step.Alpha, Objective: step.Objective(), Length: step.Length, Inner: r.schedule.Inner,
			Deviance: 2 * step.Misfit / float64(r.pixels),
		})
		const halfway = 5 // steps
		settings.Progress(1 - math.Exp2(-float64(len(r.steps))/halfway))
	}
	r.misfit = poisson.NewLikelihood(r.fitted, r.weighting, settings.Threads)
	r.newton, err = irnm.Start(irnm.Problem[float32]{Operator: v, Misfit: r.misfit, Penalty: r.penalty}, r.x, settings.Threads)
	return r, err
}

// giveUpEarly shortens the rest of a fit that no further steps will cure.
func (r *run) giveUpEarly() {
	const hopeless, steps = 10, 8
	if len(r.steps) > 0 && r.steps[len(r.steps)-1].Deviance > hopeless*acceptableDeviance(r.dose()/float64(len(r.levels)), 0) {
		r.schedule.MaxSteps = steps
	}
}

// iterate does at most the given number of steps, from alpha down to the run's weight.
func (r *run) iterate(ctx context.Context, alpha float64, steps int) {
	if r.err != nil {
		return
	}
	s := r.schedule
	s.Alpha, s.FinalAlpha, s.MaxSteps = alpha, r.weight*r.unit, steps
	var result irnm.Result[float32]
	result, r.err = r.newton.Run(ctx, s)
	r.stop = result.Status
}

// hold does at most the given number of steps at the run's weight.
func (r *run) hold(ctx context.Context, steps int) { r.iterate(ctx, r.weight*r.unit, steps) }

// fall iterates from alpha until the final α is reached.
func (r *run) fall(ctx context.Context, alpha float64) {
	r.iterate(ctx, alpha, 1+max(0, int(math.Ceil(math.Log(r.weight*r.unit/alpha)/math.Log(r.schedule.Decay)))))
}

// finish iterates at the final α until the phase stops changing.
func (r *run) finish(ctx context.Context) {
	if r.stop != irnm.Explained {
		r.hold(ctx, r.schedule.MaxSteps)
	}
}

// hiddenNoise returns how many times too large an estimated photon count is. A
// detector's blur hides noise from the finest scale, and dense fringes pass for
// noise there. The residual shows both.
func (r *run) hiddenNoise(ctx context.Context, heavy bool) float64 {
	if !r.measured.estimated {
		return 1
	}
	const marked = 1.2
	excess := excessNoise(r.counts, r.newton.Model())
	if heavy && excess > marked {
		// Under the heaviest weight the residual still holds some of the object.
		const steps = 3
		r.weight = usualWeight * r.nearness()
		r.hold(ctx, steps)
		r.weight, excess = usualWeight, excessNoise(r.counts, r.newton.Model())
	}
	switch {
	case excess > marked && r.measured.evenNoise:
		return min(excess, 4)
	case excess < 0.7:
		return max(excess, 0.2)
	}
	return 1
}
