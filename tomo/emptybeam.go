package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// emptyPixels lists where every sample has empty beam, if the beam's level is to be read there. Where absorption
// shows the specimen, a fitted level would trade against a haze in the air, which the prior takes very long to clear.
func (j *job) emptyPixels() (pixels []int) {
	// A sample is empty within the first share of its largest value, and all together over the second share of the frame.
	const near, least = 0.02, 0.05
	if !absorptionShowsEdges(j.detector) || j.survey.most(lacksAirBeside) {
		return nil
	}
	covered := make([]bool, j.detector.Rows*j.detector.Cols)
	for _, r := range j.survey.samples {
		image := r.Phase.Pix
		if math.IsInf(r.BetaDelta, 1) {
			image = r.Absorption.Pix
		}
		limit := float32(near * kernel.MaxAbs(image))
		for i, x := range image {
			covered[i] = covered[i] || max(x, -x) > limit
		}
	}
	for i, is := range covered {
		if !is {
			pixels = append(pixels, i)
		}
	}
	if float64(len(pixels)) < least*float64(len(covered)) {
		return nil
	}
	return pixels
}
