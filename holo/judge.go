package holo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A verdict is a result with what speaks for and against it.
type verdict struct {
	*Result
	thick, explained bool
	// cliffs counts the neighbouring pixels whose phases are too far apart to trust.
	cliffs int
}

func (v verdict) sound() bool { return v.explained && v.cliffs == 0 }

func (v verdict) betterThan(other verdict) bool {
	if v.sound() != other.sound() {
		return v.sound()
	}
	// Jumps can buy a slightly closer fit. The gain undoes any difference in
	// the estimated photon count.
	margin := 1.0
	if v.cliffs > other.cliffs {
		margin = 0.6
	}
	return v.Deviance*v.Gain < margin*other.Deviance*other.Gain
}

const fewestPhotons = 0.5

// judge decides whether a result can be trusted, and warns if it cannot.
func (v *view) judge(s solution, method Method) (verdict, error) {
	r, m := v.result(s), v.measured
	if math.IsNaN(r.Deviance) || slices.ContainsFunc(r.Phase.Pix, func(x float32) bool { return x-x != 0 }) {
		return verdict{}, errors.New("the reconstruction is not finite: check the geometry, δ/β and the photon count")
	}
	// A light penalty can fit even a wrong geometry, but not predict under it.
	const predictedShare = 0.9 // of the allowed excess over 1
	limit := acceptableDeviance(r.Photons, m.strength)
	found := verdict{Result: r, thick: m.thick(), explained: r.Deviance <= limit && s.predicted-1 <= predictedShare*(limit-1), cliffs: countCliffs(r.Phase, v.steepest())}
	r.Converged = s.finished && found.sound()
	switch {
	case !found.explained:
		remedy := "Check the geometry, the sign, δ/β and the photon count. A very thick object can also end in a wrong minimum."
		if method != IRNM {
			remedy = "A linear method holds only for weak objects; try the IRNM."
		}
		measure := fmt.Sprintf("its deviance is %.3g per pixel", r.Deviance)
		if r.Deviance <= limit {
			measure = fmt.Sprintf("its deviance on pixels that it has not seen is %.3g", s.predicted)
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf("The fit does not explain the data: %s, and photon noise alone gives 1. %s", measure, remedy))
	case found.cliffs > 0:
		r.Warnings = append(r.Warnings, fmt.Sprintf("The phase jumps by more than %.2g rad between %d pairs of neighbouring pixels. These holograms cannot show such jumps, so regions behind them may be off by 2π. Smaller pixels, a wider frame or a higher energy help.", v.steepest(), found.cliffs))
	}
	if r.Photons < fewestPhotons {
		r.Warnings = append(r.Warnings, fmt.Sprintf("With only %.2g photons per pixel, noise can pass for phase. Bin the frames.", r.Photons))
	}
	if !s.finished {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The iteration ended before the phase had settled (%s). A larger weight usually helps.", r.Status))
	}
	return found, nil
}

// acceptableDeviance allows for photon noise, whose deviance peaks at 1.16
// near one photon, and for the error of a model that has pixels. That is 1% of
// the counts, and more for an object whose steep edges give a strong contrast.
func acceptableDeviance(photons, strength float64) float64 {
	const noise = 1.25
	modelError := 0.01 + 0.02*strength
	return noise + modelError*modelError*photons
}

// steepest returns the largest step in phase between neighbours that the
// holograms show. A steeper one aliases, or sends its light past the detector.
func (v *view) steepest() float32 {
	const gentle = 1 // radians; no fit slips across such a step
	reach := 0.0
	for _, n := range v.setup.Numbers {
		reach = max(reach, min(n.X*float64(v.setup.Cols), n.Y*float64(v.setup.Rows)))
	}
	return float32(max(gentle, math.Pi*min(1, reach)))
}

// countCliffs ignores a handful, which no region can hide behind, and a phase
// too small to have slipped.
func countCliffs(phase data.Frame, steepest float32) int {
	const handful = 8
	cliffs := 0
	for row := 1; row < phase.Rows; row++ {
		above, here := phase.Row(row-1), phase.Row(row)
		for col := 1; col < len(here); col++ {
			if down, across := here[col]-above[col], here[col]-here[col-1]; down*down > steepest*steepest || across*across > steepest*steepest {
				cliffs++
			}
		}
	}
	if cliffs <= handful || slices.Max(phase.Pix)-slices.Min(phase.Pix) < math.Pi {
		return 0
	}
	return cliffs
}
