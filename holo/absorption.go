package holo

import (
	"context"
	"slices"
)

// mayAbsorb reports that the empty beam is brighter than the settled phase can
// make it, which takes intensity that the specimen has absorbed or scattered away.
func (j *job) mayAbsorb(t track) bool {
	// Scattering costs up to about this share of contrast², and less than least does little harm.
	const scattered, least = 0.025, 0.0015
	if t.setup.BetaDelta != 0 || t.setup.Absorbing || !t.specimen.hasAir {
		return false
	}
	return t.beamExcess() > max(least, scattered*t.measured.strength*t.measured.strength)
}

// beamExcess returns by what share the counts in the empty beam exceed the model.
func (t track) beamExcess() float64 {
	counts, expected := 0.0, 0.0
	for k, model := range t.unpack(t.newton.Model()) {
		for i, count := range t.measured.counts[k].Pix {
			if count >= 0 && t.scene.air.Pix[i] {
				counts, expected = counts+float64(count), expected+float64(model.Pix[i])
			}
		}
	}
	return counts/expected - 1
}

// tryAbsorption fits again, down to one level, with the absorption as a second
// unknown. It keeps that only if it explains the counts with a clearly smoother phase:
// elsewhere the added freedom costs accuracy.
func (j *job) tryAbsorption(ctx context.Context, t track, index int) (track, error) {
	before := j.levels
	j.levels = slices.Clone(before)
	for i := range j.levels {
		j.levels[i].setup.Absorbing, j.levels[i].setup.Transport = true, false
	}
	if hasRoom := checkSetup(j.levels[0].setup) == nil; !hasRoom {
		j.levels = before
		return t, nil
	}
	other, err := j.begin(ctx, t.scene, j.settings.Sign)
	if err != nil {
		return t, err
	}
	other.hindsight = hindsight{first: other.phase(), sway: t.sway}
	if other, err = j.refine(ctx, other, index, other.estimate); err != nil {
		return t, err
	}
	// An absorption can also make up for a fit that has slipped.
	slipped := j.mayHaveSlipped(t.scene) && t.inDoubt()
	if other.cost() < t.cost()-clearSaving && !slipped {
		return other, nil
	}
	j.levels = before
	return t, nil
}
