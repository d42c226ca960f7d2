package tomo

import (
	"context"
	"math"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A beamModel says what the structure in the flats is taken for.
type beamModel struct {
	wave bool
	// refraction is the phase that goes with a unit of the wave's absorption at large scales. The flats hardly show
	// that phase, but it bends the image of the specimen.
	refraction float64
}

// lightUp gives the beams their waves, from some starts or from none. It does nothing unless the flats of all distances show one.
func (m *model) lightUp(kind beamModel, starts [][]float32) error {
	if !kind.wave || m.beams[0] == nil || m.setup.Transport || math.IsInf(m.setup.BetaDelta, 1) {
		return nil
	}
	p, err := newPropagator(m.grid, true)
	if err != nil {
		return err
	}
	waves := make([]*wave, len(m.beams))
	for k, b := range m.beams {
		start := kernel.Alloc(len(p.lit))
		if starts != nil {
			start = starts[k]
		}
		if waves[k] = newWave(b, p, m.level, k, kind.refraction, start); waves[k] == nil {
			return nil
		}
	}
	for k, b := range m.beams {
		b.wave, b.sum = waves[k], newTally(len(b.mean), len(p.lit))
		b.setGain()
	}
	return m.hire(true)
}

// showsWave reports that the flats of each distance have structure beyond white noise.
func (l level) showsWave() (bool, error) {
	p, err := newPropagator(l.grid, false)
	for k := 0; err == nil && k < len(l.flats); k++ {
		mean := newBeam(l.flats[k], l.photons).mean
		p.spread(p.object, mean, slices.Repeat([]float32{1}, len(mean)))
		if power, _ := excessPower(p.object, l.grid); power == nil {
			return false, nil
		}
	}
	return err == nil && !math.IsInf(l.setup.BetaDelta, 1), err
}

// chooseBeam makes short fits under several models, from the coarsest level that shows fringes to the next. A volume that
// was fitted under one would favour it, since it takes up that model's errors as rings. levels run from fine to coarse.
func (j *job) chooseBeam(ctx context.Context, levels []level, start estimate, weight float64) error {
	// The refractions that are tried lie this far apart. Optics and windows have more phase than absorption.
	const stride = 3
	// A wave has more freedom, and must do better by this factor.
	const clearly = 1.02
	objective := func(kind beamModel) (value float64, err error) {
		e := start
		for i := len(levels) - 1; i >= max(len(levels)-2, 1); i-- {
			t := j.task(levels[i], e, j.schedule(i, len(levels)+1).weight*weight)
			t.beam, t.ends, t.trial = kind, after(trialSteps[len(levels)-1-i]), true
			if e.bin == t.level.bin {
				j.reviewInRounds(&t, j.schedule(i, len(levels)).steps/2)
			}
			o, err := j.run(ctx, t)
			if err != nil {
				return 0, err
			}
			value, e = o.objective, o.estimate
		}
		return value, nil
	}
	if shown, err := levels[len(levels)-1].showsWave(); err != nil || !shown {
		return err
	}
	plain, err := objective(beamModel{wave: true})
	if err != nil {
		return err
	}
	if j.settings.Flat != holo.FlatWave {
		if intensity, err := objective(beamModel{}); err != nil || intensity <= clearly*plain {
			return err
		}
	}
	// The search goes on in the direction that helps, and ends with a parabola through the lowest value and its neighbours.
	const mostStrides = 3
	values, best := map[int]float64{0: plain}, 0
	for _, direction := range []int{1, -1} {
		for at := best + direction; max(at, -at) <= mostStrides; at += direction {
			if _, known := values[at]; !known {
				if values[at], err = objective(beamModel{true, stride * float64(at)}); err != nil {
					return err
				}
			}
			if values[at] >= values[best] {
				break
			}
			best = at
		}
	}
	j.beam = beamModel{true, stride * float64(best)}
	if below, above := values[best-1], values[best+1]; max(best, -best) < mostStrides && below+above > 2*values[best] {
		j.beam.refraction += stride * (below - above) / (2 * (below - 2*values[best] + above))
	}
	return nil
}

// trialSteps on those two levels are enough for the outline to settle.
var trialSteps = [2]int{16, 14}
