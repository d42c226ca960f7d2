package holo

import (
	"context"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
)

// A trial is a hypothesis fitted on the coarsest level.
type trial struct {
	hypothesis hypothesis
	// job has the hypothesis as its model.
	job *job
	track
	// cost is that of the fit, and sharper what a β/δ from the outline has taken off its area.
	cost, sharper float64
	// unexplained is the deviance that was scored.
	unexplained float64
	// unfounded reports a β/δ that nothing in the counts bears out.
	unfounded bool
	// absorbs reports that the frame lacks light that only an absorption explains, if not this β/δ.
	absorbs bool
	// picture is the phase as it was scored.
	picture data.Frame
}

const (
	// These many Newton steps take a settled fit on to a fitted β/δ, and to a free absorption.
	ratioSteps, absorptionSteps = 8, 12
	// binningError is the share of contrast² that a right model leaves unexplained on the coarsest level.
	binningError = 0.3
)

func (t *trial) ratio() float64 { return t.job.levels[0].setup.BetaDelta }

// try fits a hypothesis, starting from an earlier trial if there is one.
func (s *search) try(ctx context.Context, h hypothesis, from *trial) (t *trial, err error) {
	switch {
	case h.material == FreeAbsorption:
		t, err = s.freeAbsorption(ctx, h, from)
	case s.fitsRatio(h):
		t, err = s.fitRatio(ctx, h, from)
	default:
		t, err = s.afresh(ctx, h, from, 0)
	}
	if err == nil {
		s.trials = append(s.trials, t)
	}
	return t, err
}

// afresh takes a first look under a hypothesis and settles the coarsest level. A β/δ to be fitted starts at ratio.
func (s *search) afresh(ctx context.Context, h hypothesis, from *trial, ratio float64) (t *trial, err error) {
	var beams []beamWave
	if h.flat == FlatWave {
		if beams, err = s.seekWave(ctx, from); err != nil {
			return nil, err
		}
	}
	t = &trial{hypothesis: h, job: s.under(h, ratio, beams)}
	if h.light == SmoothLight {
		h.light = EvenLight
		t.scene, err = t.job.lookUnderSmoothLight(ctx, s.find(h))
	} else {
		t.scene, err = t.job.look(ctx, nil)
	}
	if err == nil {
		t.track, err = t.job.begin(ctx, t.scene)
	}
	return t.scored(err)
}

// goOn continues an earlier trial under another hypothesis, with its empty beam and its prior.
func (s *search) goOn(ctx context.Context, h hypothesis, from *trial, steps int) (*trial, error) {
	t := &trial{hypothesis: h, job: s.under(h, from.ratio(), from.job.beams()), track: from.track, sharper: from.sharper}
	l := t.job.coarsest().under(t.scene.shading)
	v, err := l.view()
	if err != nil {
		return nil, err
	}
	start := estimate{v.blank(), v.grid}
	copy(start.x, from.x)
	if v.setup.Absorbing && !from.setup.Absorbing {
		v.ops.Scale(start.image(1), from.ratio(), start.image(0))
	}
	operator, shade := v.operator(t.scene.shading, t.scene.air)
	if s.fitsRatio(h) {
		operator = t.job.withRatio(v, operator)
	}
	if t.fit, err = t.job.fit(v, operator, start, from.prior.recipe, t.job.pins(l, t.scene)); err == nil {
		err = t.job.hold(ctx, t.fit, steps)
	}
	t.scene.shading = shade()
	return t.scored(err)
}

// refocus scores other Fresnel numbers by what they change in the first look. A settled
// fit would not do: its prior is so weak that it explains the counts at any of them.
func (s *search) refocus(ctx context.Context, from *trial, factor float64) (*trial, error) {
	t, h := *from, from.hypothesis
	h.focus = factor
	looked := h
	if h.material == FreeAbsorption {
		looked.material = OneMaterial
	}
	t.hypothesis, t.fit = h, nil
	j := s.under(looked, from.scene.ratio, from.job.beams())
	f, err := j.lookAgain(ctx, j.coarsest().under(t.scene.shading), t.scene.picture)
	if err != nil {
		return nil, err
	}
	t.cost += f.cost(1) - from.scene.cost
	return &t, nil
}

func (t *trial) scored(err error) (*trial, error) {
	if err != nil {
		return nil, err
	}
	t.cost = t.fit.cost(t.job.coarsest().misfit(binningError))
	t.picture, t.unexplained = t.phase(), t.deviance()
	return t, nil
}

// unevenness returns the size of the smooth residual in the empty beam, or 0 if that is negligible.
// With too little empty beam, it takes the single cubic that best explains the holograms.
func (t *trial) unevenness() float64 {
	const (
		// The prior's bias alone leaves this unevenness.
		bias = 0.002
		// Binned fringes leave the first share of the contrast, and those that the frame cuts off the second.
		binned, cutOff = 0.015, 0.05
	)
	v, detector := t.view, t.job.levels[0].setup
	defer t.newton.Refresh()
	spans, within, x, share := mostSpans, t.scene.air, t.x, binned
	if t.scene.air.Share() < scant {
		spans, within, x, share = 1, air.Everywhere(v.setup.Rows, v.setup.Cols), v.blank(), cutOff
	}
	if _, u := v.fitShading(newShading(detector, spans), within, x); u.significant && u.size > max(bias, share*v.measured.strength) {
		return u.size
	}
	return 0
}
