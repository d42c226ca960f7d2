package holo

import (
	"cmp"
	"fmt"
	"math"
)

// usualDrift is the share by which a beam of unknown steadiness is taken to differ from its flat: that of a storage ring between refills.
const usualDrift = 0.03

// attenuation returns −ln of the level that a fit gives the beam, over that of the flats.
func (v *view) attenuation(detector measurement) float64 {
	sum := 0.0
	for k, transmission := range detector.transmissions {
		sum -= math.Log(transmission * v.levels[k] / v.measured.levels[k])
	}
	return sum / float64(len(detector.transmissions))
}

// takeZeroFromFlat adds to a phase without an empty beam the thickness that dims the whole frame
// against its flat. It reports false if the beam's drift could do as much.
func (j *job) takeZeroFromFlat(r *Result, s solution) bool {
	const significance = 3
	detector := j.levels[0]
	if !j.flatShowsZero() || s.scene.air.Share() >= scant || s.scene.shading != nil {
		return false
	}
	_, absorption := detector.setup.Response()
	attenuation, drift := s.view.attenuation(detector.measured), cmp.Or(j.drift, usualDrift)
	if !(attenuation > significance*drift) {
		return false
	}
	shift(r.Phase.Pix, float32(attenuation/(2*absorption)))
	return true
}

func (j *job) flatShowsZero() bool {
	return j.ratioGiven && j.levels[0].measured.transmissions != nil && j.settings.adapts()
}

// zeroDoubt returns a warning, or "", on a zero of the phase that the flat leaves open or contradicts.
func (j *job) zeroDoubt(r *Result, s solution) string {
	if r.ZeroFromFlat && j.drift == 0 {
		return "The view has no empty beam, so the zero of its phase rests on the level of one flat. Record several, or say with --beam-drift how steady the beam is."
	}
	if r.ZeroFromFlat || !j.flatShowsZero() {
		return ""
	}
	// No beam decays to a half between flat and view.
	if transmission := math.Exp(-s.view.attenuation(j.levels[0].measured)); transmission < 0.5 {
		return fmt.Sprintf("What was taken for empty beam has only %.0f%% of the flat's intensity. Unless the exposures differ, the specimen covers it, "+
			"and the phase is too low: give --empty-beam none, and the flat fixes its zero.", 100*transmission)
	}
	return ""
}
