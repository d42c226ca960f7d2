package holo

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// judge decides whether a result explains its data, and warns if it does not.
func judge(r *Result, method Method, finished bool) error {
	if math.IsNaN(r.Deviance) || slices.ContainsFunc(r.Phase.Pix, func(x float32) bool { return x-x != 0 }) {
		return errors.New("the reconstruction is not finite: check the geometry, δ/β and the photon count")
	}
	explained := r.Deviance <= acceptableDeviance(r.Photons)
	r.Converged = finished && explained
	if !explained {
		remedy := "Check the geometry, the sign, δ/β and the photon count. An object of more than about 10 rad can also end in a wrong minimum."
		if method != IRNM {
			remedy = "A linear method holds only for weak objects; try the IRNM."
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf("The fit does not explain the data: its deviance is %.3g per pixel, and photon noise alone gives 1. %s", r.Deviance, remedy))
	}
	if !finished {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The iteration ended before the phase had settled (%s). A larger weight usually helps.", r.Status))
	}
	return nil
}

// acceptableDeviance allows for photon noise, whose deviance peaks at 1.16
// near one photon, and for a model that is 1% off because it has pixels.
func acceptableDeviance(photons float64) float64 {
	const noise, modelError = 1.25, 0.01
	return noise + modelError*modelError*photons
}
