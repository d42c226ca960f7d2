package holo

import "math"

// The light that a frame lacks was absorbed, or deflected across its border,
// as where that cuts through a grain. Only the first speaks for a material.

// loss returns the share by which the frame is darker than its empty beam, and the least that chance does not explain.
func (t *trial) loss() (share, significant float64) {
	// Scattering takes up to this share of contrast² out of the frame, and less than least is within a flat's error.
	const scattered, least, sigmas = 0.025, 0.001, 3
	var all, pixels, beam, weights, squares float64
	clearances := t.scene.air.Clearances()
	for k, counts := range t.measured.counts {
		for i, contrast := range t.measured.contrast(k) {
			if counts.Pix[i] >= 0 {
				// Fringes cancel under a weight that rises smoothly from the specimen's edge.
				intensity, weight := 1+float64(contrast), float64(clearances[i])*float64(clearances[i])
				all, pixels = all+intensity, pixels+1
				beam, weights, squares = beam+weight*intensity, weights+weight, squares+weight*weight
			}
		}
	}
	if !(beam > 0) {
		return 0, math.Inf(1)
	}
	noise := math.Sqrt(squares/t.measured.levels[0]) / weights
	return 1 - all/pixels/(beam/weights), max(least, scattered*t.measured.strength*t.measured.strength, sigmas*noise)
}

func (t *trial) losesIntensity() bool {
	loss, significant := t.loss()
	return loss > significant
}

// shortfall returns the share of the fitted beam that the frame does not catch.
func (v *view) shortfall() float64 {
	lit := v.flat
	if v.beamed != nil {
		lit = make([]float32, len(v.flat))
		v.ops.Multiply(lit, v.flat, v.beamed)
	}
	var caught, sent float64
	for k, level := range v.levels {
		caught, sent = caught+v.totals[k], sent+level*v.total(lit, k)
	}
	return 1 - caught/sent
}

// absorbsAsLost reports that, beyond what the fitted phase deflects out of it, the frame lacks more
// light than by chance, and whether that is at least half of what the trial's material would absorb.
func (t *trial) absorbsAsLost() (some, enough bool) {
	absorbed := 0.0
	for _, phase := range t.picture.Pix {
		absorbed -= math.Expm1(-2*t.ratio()*float64(phase)) / float64(len(t.picture.Pix))
	}
	loss, significant := t.loss()
	// The fit of a pure phase cannot tell this share, as it would bend true absorption across the border too.
	deflected := t.shortfall() - absorbed
	return loss-deflected > significant, loss-deflected > max(significant, absorbed/2)
}
