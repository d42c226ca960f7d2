package holo

import (
	"context"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/fresnel"
)

// suspicions are settings that the data would rather have otherwise.
type suspicions struct {
	sign bool
	// focus is the factor on the Fresnel numbers that fits better, 1 if none stands out, or 0.
	focus float64
}

// otherSignIsBetter looks for an empty beam on the other side of the specimen, and settles the coarsest level with it.
func (j *job) otherSignIsBetter(ctx context.Context, t track) (bool, error) {
	const (
		// A plateau this large is not part of a texture.
		ample = 0.25
		// The other sign must leave this share of the deviance, and lower it by this much.
		closer, margin = 0.85, 0.02
		// With this many times the empty beam, the margin is enough.
		wider = 3
	)
	sign := j.settings.Sign
	if j.settings.Checked || sign == AnySign || float64(sign.factor())*t.setup.BetaDelta > 0 || j.support.Pix != nil || j.settings.EmptyBeam != AutoEdges || t.scene.empty {
		return false, nil
	}
	scenes, own := []scene{t.scene}, t.scene.air.Share()
	if t.scene.shading != nil {
		// The illumination may have been bent to make up for the wrong sign.
		scenes = append(scenes, t.even)
	}
	for _, s := range scenes {
		s.air = j.emptyBeam(s.picture, sign.other())
		if own < scant && s.air.Share() >= ample {
			return true, nil
		}
		if s.air.Share() < max(scant, own/2) {
			continue
		}
		other, err := j.begin(ctx, s, sign.other())
		limit := min(closer*t.deviance(), t.deviance()-margin)
		if s.air.Share() > wider*own {
			limit = t.deviance() - margin
		}
		if err != nil || other.deviance() < limit {
			return err == nil, err
		}
	}
	return false, nil
}

func (s Sign) other() Sign {
	if s == Positive {
		return Negative
	}
	return Positive
}

// betterFocus repeats the survey at two nearby Fresnel numbers, and returns the
// factor of one that explains the data better without a rougher phase. It is 1 if
// the survey fails at all three alike, and 0 if the given numbers seem right.
func (j *job) betterFocus(ctx context.Context, s scene) (float64, error) {
	const (
		// One step moves the finest fringes of the coarsest level by about half their width.
		step = 1.07
		// Closer to the object, a wrong number mostly scales the phase, and the prior prefers the smaller one.
		largestNumber = 0.015
		// A neighbour must leave this share of the deviance. One that is this much worse than the survey cannot.
		closer, hopeless = 0.95, 1.1
		// The survey's heavy prior leaves up to this deviance of a faint specimen.
		noisy = 2
		// Costs within this many nats a pixel are alike.
		sameCost = 0.02
		// The right number is this much better than a neighbour, or else leaves less than this share of the contrast's variance.
		valley, unexplained = 1.15, 0.02
	)
	if j.settings.Checked || leastNumber(j.levels[0].setup) > largestNumber || s.empty {
		return 0, nil
	}
	refit := func(factor float64) (*fit, error) {
		l := j.coarsest().under(s.shading)
		l.setup.Numbers = slices.Clone(l.setup.Numbers)
		for k, n := range l.setup.Numbers {
			l.setup.Numbers[k] = fresnel.Number{X: max(factor*n.X, fresnel.MinNumber), Y: max(factor*n.Y, fresnel.MinNumber)}
		}
		return j.resurvey(ctx, l, s.picture)
	}
	worst, asGiven := 0.0, sync.OnceValues(func() (*fit, error) { return refit(1) })
	for _, factor := range [...]float64{1 / step, step} {
		near, err := refit(factor)
		if err != nil {
			return 0, err
		}
		worst = max(worst, near.deviance())
		if near.deviance() > hopeless*s.deviance {
			continue
		}
		given, err := asGiven()
		if err != nil {
			return 0, err
		}
		if near.deviance() < closer*given.deviance() && near.cost() < given.cost()+sameCost {
			return factor, nil
		}
	}
	m := j.coarsest().under(s.shading).measured
	if worst < valley*s.deviance && s.deviance > noisy+unexplained*m.levels[0]*m.strength*m.strength && !j.mayHaveSlipped(s) {
		return 1, nil
	}
	return 0, nil
}
