package holo

import (
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/irnm"
)

// leaveCoarsest fits the level next to the coarsest.
func (j *job) leaveCoarsest(ctx context.Context, t track) (track, error) {
	t, err := j.weigh(ctx, t)
	if err != nil {
		return t, err
	}
	if t.specimen.hasAir {
		j.levels[j.last()] = j.levels[j.last()].trimmed()
	}
	return j.refine(ctx, t, j.first(), t.estimate)
}

// coarseToFine is the method of the penalties Curvature and TV. It goes on from leaveCoarsest.
func (j *job) coarseToFine(ctx context.Context, t track) (_ solution, err error) {
	for index := j.first(); index >= j.last(); index-- {
		if index < j.first() {
			if t, err = j.refine(ctx, t, index, t.estimate); err != nil {
				return solution{}, err
			}
		}
		if t, err = j.unslip(ctx, t, index); err != nil {
			return solution{}, err
		}
	}
	gain, err := j.polish(ctx, t.fit)
	if err != nil {
		return solution{}, err
	}
	stalled := t.stop == irnm.Stalled
	s, err := j.conclude(t)
	// The prior adapts between steps, so a step that would raise the objective is no fault.
	s.gain, s.weight, s.finished = gain, j.weight(), s.finished || stalled
	return s, err
}

// refine fits one of the finer levels, from any estimate.
func (j *job) refine(ctx context.Context, t track, index int, start estimate) (track, error) {
	const (
		// Below this Fresnel number refraction still displaces edges, and the wave
		// is the better model of a phase that steps by less than gentleStep.
		refractingNumber, gentleStep = 0.7, 2
	)
	l := j.levels[index].under(t.scene.shading)
	start, t.fit = start.on(l.grid(), l.setup.Threads), nil
	if index == 0 && l.setup.Transport && leastNumber(l.setup) < refractingNumber && countSteps(start.phase(), gentleStep) == 0 {
		l.setup.Transport = false
	}
	l.release()
	v, err := l.view()
	if err != nil {
		return t, err
	}
	var operator irnm.Operator[float32] = v
	// The ratio is settled once a level that shows wide fringes has had its say.
	if index == j.first() && j.fitsRatio(j.hypothesis) && t.specimen.hasAir && showsRatio(j.coarsest().setup) {
		operator = j.withRatio(v, v)
	}
	if t.fit, err = j.fit(v, operator, start, l.fineRecipe(t.specimen), j.pins(l, t.scene)); err != nil {
		return t, err
	}
	if t.specimen.hasAir {
		if err := j.descend(ctx, t.fit, l.misfit(fineMisfit)); err != nil {
			return t, err
		}
	}
	steps := j.stepsOn(index, t.specimen)
	if t.prior.brisk && len(t.steps) == 0 {
		// The first step mostly builds up the dual variables, and half of it is usually taken back.
		steps--
		if err := j.run(ctx, t.fit, irnm.Settings{Alpha: t.alpha, Decay: 1, Inner: innerIterations / 2, MaxSteps: 1}); err != nil {
			return t, err
		}
	}
	if err = j.converge(ctx, t.fit, steps); t.unwrapped {
		t.mendSpots()
	}
	return t, err
}

// stepsOn returns the least number of Newton steps on a level.
func (j *job) stepsOn(index int, s specimen) int {
	// Wide fringes leave the last level only the finest detail. Without an empty
	// beam to hold them, the low frequencies take several times as long. They go
	// on improving on the last level only if a second distance shows them.
	const usual, isolated, lastWithFringes, withoutAir, lastWithoutAir = 6, 5, 3, 30, 12
	switch {
	case !s.hasAir && index > j.last():
		return withoutAir
	case !s.hasAir && (len(j.levels[0].setup.Numbers) > 1 || !j.levels[index].hasWideFringes()):
		return lastWithoutAir
	case index == j.last() && j.levels[index].hasWideFringes():
		return lastWithFringes
	case s.isolated:
		return isolated
	}
	return usual
}

// descend lowers α from a multiple of the fit's own. A strong specimen must gain its detail slowly.
func (j *job) descend(ctx context.Context, f *fit, multiple float64) error {
	const decay = 0.7
	steps := int(math.Log(multiple) / -math.Log(decay))
	if steps == 0 {
		return nil
	}
	return j.run(ctx, f, irnm.Settings{Alpha: multiple * f.alpha, Decay: decay, Inner: innerIterations, MaxSteps: steps})
}

// converge does some steps, and then more while the deviance is above that of noise and still falls.
func (j *job) converge(ctx context.Context, f *fit, least int) error {
	// A step that lowers the deviance by less than the share settled hardly changes the phase.
	const settled, most = 0.015, 24
	err := j.hold(ctx, f, least)
	for range most {
		n := len(f.steps)
		if err != nil || n < 2 || f.stop == irnm.Stalled {
			break
		}
		if now := f.steps[n-1].Deviance; now < 1 || now > (1-settled)*f.steps[n-2].Deviance {
			f.stop = irnm.Settled
			break
		}
		err = j.hold(ctx, f, 1)
	}
	return err
}

// polish corrects an estimated photon count by the residual. It returns how many times too large the counts were.
func (j *job) polish(ctx context.Context, f *fit) (gain float64, err error) {
	const steps = 2
	if gain = f.measured.hiddenNoise(f.counts, f.newton.Model()); gain != 1 {
		f.alpha *= math.Sqrt(gain)
		err = j.converge(ctx, f, steps)
	}
	return gain, err
}

// conclude brings the last fit onto the detector's pixels, and meets the
// constraints exactly. As dual blocks they hold only in the limit.
func (j *job) conclude(t track) (solution, error) {
	s := solution{
		job: j, view: t.view, estimate: t.estimate, scene: t.scene, weight: t.specimen.weight, gain: 1,
		hindsight: t.hindsight, steps: t.steps, status: t.stop.String(), finished: t.stop == irnm.Settled || t.stop == irnm.Explained,
	}
	if t.specimen.hasAir {
		s.emptyShare = t.emptyShare()
	}
	l, binned := j.levels[0].under(t.scene.shading), t.measured.bin > 1
	t.fit = nil
	if l.release(); binned {
		var err error
		if s.view, err = l.view(); err != nil {
			return s, err
		}
		s.estimate = s.estimate.on(s.view.grid, l.setup.Threads)
	}
	if !t.specimen.hasAir {
		shift(s.estimate.image(0), -lowest(s.estimate.phase(), j.settings.Sign))
	}
	for i, role := range s.view.roles(j.settings.interval()) {
		image := s.estimate.image(i)
		role.clamp(image, l.setup.Threads)
		j.eachUnsupported(s.view.grid, func(index int) { image[index] = 0 })
	}
	if s.model = s.view.predict(s.estimate.x); binned && j.camera != nil {
		j.camera.complete(s.view, s.model)
	}
	return s, nil
}

// lowest returns the zero of a phase without an empty beam: its thinnest part, or its mean if it has no sign.
func lowest(phase data.Frame, sign Sign) float32 {
	switch sign {
	case Positive:
		return slices.Min(phase.Pix)
	case Negative:
		return slices.Max(phase.Pix)
	case AnySign:
	}
	return air.Everywhere(phase.Rows, phase.Cols).Mean(phase)
}

func shift(x []float32, by float32) {
	for i := range x {
		x[i] += by
	}
}
