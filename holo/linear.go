package holo

import (
	"cmp"
	"context"
	"math"

	"github.com/phaseret/phaseret/fresnel"
)

// invert runs CTF or Paganin, and then asks the model what that phase predicts.
// Of the survey it takes the empty beam, which it puts at 0.
func (j *job) invert(ctx context.Context) (solution, error) {
	l := j.levels[0]
	s := solution{job: j, gain: 1, finished: true, status: "direct inversion", estimate: estimate{grid: l.grid()}}
	var err error
	if s.scene, err = j.look(ctx, nil); err != nil {
		return s, err
	}
	settled, err := j.begin(ctx, s.scene)
	if err != nil {
		return s, err
	}
	s.opinion = settled.phase()
	var contrasts [][]float32
	for k := range l.setup.Numbers {
		contrasts = append(contrasts, l.measured.contrast(k))
	}
	if j.settings.Method == Paganin {
		l.setup.Blur = 0 // it leaves the blur in the phase
		s.estimate.x, err = fresnel.Paganin(l.setup, contrasts)
	} else {
		s.weight = cmp.Or(j.settings.Weight, 1)
		s.estimate.x, err = fresnel.CTF(l.setup, contrasts, l.wienerWeight(s.weight, s.scene))
		undoAbsorption(s.estimate.x, l.setup)
	}
	if err != nil {
		return s, err
	}
	if s.emptyShare = s.scene.air.Share(); s.emptyShare > 0 {
		shift(s.estimate.x, -s.scene.air.Mean(s.estimate.on(j.coarsest().grid(), l.setup.Threads).phase()))
	} else {
		shift(s.estimate.x, -lowest(s.estimate.phase(), j.settings.Sign))
	}
	if s.view, err = l.view(); err != nil {
		return s, err
	}
	s.model = s.view.predict(s.estimate.x)
	j.work += (len(contrasts) + s.view.Transforms()) * s.view.grid.Len()
	return s, ctx.Err()
}

// wienerWeight is noise over signal for an object with edges, whose power
// falls as |ν|⁻³. The other two terms stand for what the linear model leaves
// out, below and beyond the first zero of the transfer function.
func (l level) wienerWeight(weight float64, s scene) func(down, across float64) float64 {
	const (
		// These suit a specimen of 1 rad.
		edges, lowNoise, lowError, highError = 1e5, 0.01, 1e-4, 0.3
		// With δ/β, absorption shows the lowest frequencies, and they may lose only this share.
		bias = 0.01
	)
	noise := float64(len(l.setup.Numbers)) / l.measured.dose()
	floor, rise := lowNoise*noise+lowError, edges*noise
	if c := transfer(l.setup, 0); c > 0 {
		low, high := extent(s.linear)
		floor, rise = min(floor, bias*4*c*c), rise/max(1, float64((high-low)*(high-low)))
	}
	return func(down, across float64) float64 {
		frequency, zeros := math.Hypot(down, across), amongZeros(l.setup, l.setup.Numbers[0].Chi(down, across), 2)
		return weight * (floor + rise*frequency*frequency*frequency + highError*zeros)
	}
}
