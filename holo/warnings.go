package holo

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// Relative to the specimen, these limits go with errors of about a fifth in the accuracy suite.
const uncertain, noisy, unseen = 0.17, 0.3, 0.37

// judge decides whether a result can be trusted, and warns if it cannot. It is
// converged if the fit is sound; what the data leave open is only warned of.
func (j *job) judge(r *Result, s solution) error {
	if math.IsNaN(r.Deviance) || slices.ContainsFunc(r.Phase.Pix, func(x float32) bool { return x-x != 0 }) {
		return errors.New("the reconstruction is not finite: check the geometry, δ/β and the photon count")
	}
	cautions := j.cautions(r, s)
	faults := j.faults(r, s)
	r.Converged = len(faults) == 0
	if doubt := j.secondOpinion(r, s); doubt != "" {
		cautions = append(cautions, doubt)
	}
	r.Warnings = slices.Concat(r.Warnings, faults, cautions)
	return nil
}

func (j *job) faults(r *Result, s solution) (faults []string) {
	warnf := func(format string, args ...any) { faults = append(faults, fmt.Sprintf(format, args...)) }
	// What was suspected of a fit that had slipped does not hold for the next.
	if s.search != nil && !s.unwrapped {
		faults = s.search.objections()
	}
	if deviance := j.copies * r.Deviance; deviance > acceptableDeviance(j.copies*r.Photons, s.view.measured.strength) {
		warnf("The fit does not explain the data: its deviance is %.3g per pixel, and photon noise alone gives 1. %s", deviance, j.remedy(s))
	}
	if !s.view.setup.Transport && j.settings.Method == IRNM && !j.levels[0].onlyAbsorbs() {
		if cliffs := countSteps(r.Phase, math.Pi); cliffs > 0 {
			warnf("The phase jumps by more than π between %d pairs of neighbouring pixels. These holograms cannot show such jumps, so regions behind them may be off by 2π. A higher energy or smaller pixels help.", cliffs)
		}
	}
	if len(faults) == 0 && j.isAdrift(r, s) {
		warnf("The specimen is thick and its fit has not found one shape, so parts of it may be off by 2π. A shorter distance or a higher energy helps.")
	}
	if !s.finished {
		warnf("The iteration ended before the phase had settled (%s). A larger weight usually helps.", r.Status)
	}
	return faults
}

// isAdrift reports a thick specimen whose low frequencies are uncertain, or which has
// spread into the survey's empty beam. After a sound fit that beam has grown instead.
func (j *job) isAdrift(r *Result, s solution) bool {
	if s.first.Pix == nil || s.scene.shading != nil || s.view.setup.Transport || !j.mayHaveSlipped(s.scene) {
		return false
	}
	return r.EmptyShare > 0 && (r.Uncertainty > uncertain*spread(r.Phase) || r.EmptyShare < s.scene.air.Share())
}

func (j *job) remedy(s solution) string {
	switch {
	case j.settings.Method != IRNM && !s.view.setup.Transport:
		return "At this distance a linear method holds only for weak objects; try the IRNM."
	case j.settings.Method == IRNM && j.mayHaveSlipped(s.scene):
		return "The specimen may be too thick for this distance: a shorter one or a higher energy helps. Check δ/β and the geometry too."
	}
	return "Check the geometry, δ/β, the flats and the photon count."
}

// cautions also sets the result's uncertainty.
func (j *job) cautions(r *Result, s solution) (cautions []string) {
	const fewestPhotons = 0.5
	warnf := func(format string, args ...any) { cautions = append(cautions, fmt.Sprintf(format, args...)) }
	if r.Photons < fewestPhotons {
		warnf("With only %.2g photons per pixel, noise can pass for phase. Bin the frames.", r.Photons)
	}
	size := spread(r.Phase)
	if doubt := j.zeroDoubt(r, s); doubt != "" {
		cautions = append(cautions, doubt)
	}
	if s.first.Pix == nil || size == 0 {
		return cautions
	}
	coarse := s.estimate.on(j.coarsest().grid(), j.settings.Threads).phase()
	limits := j.limitsOf(coarse, r)
	r.Uncertainty = math.Hypot(j.movement(coarse, s), limits.lowNoise)
	if s.scene.empty && size < limits.noise+airKneeNoise/math.Sqrt(r.Photons) {
		return cautions // there is no specimen to be wrong about
	}
	switch {
	case r.Absorbing && leastNumber(j.levels[0].setup) >= holographic: // The search says that the phase hardly shows.
	case limits.noise > noisy*size:
		warnf("The specimen is faint for this dose: noise leaves about %.2g rad open, beside its standard deviation of %.2g rad. More photons or a longer distance help.", limits.noise, size)
	case r.Uncertainty > uncertain*size:
		warnf("The data leave the low spatial frequencies open by about %.2g rad, beside the specimen's standard deviation of %.2g rad. Its detail is more certain than its overall shape. %s", r.Uncertainty, size, j.anchorAdvice(s))
	case s.scene.air.Share() == 0 && len(s.view.setup.Numbers) == 1 && !s.view.setup.Transport && !j.coarsest().absorptionShowsBulk() && j.mayHaveSlipped(s.scene):
		warnf("The specimen is thick, and many shapes of it explain one hologram. %s", j.anchorAdvice(s))
	}
	cautions = append(cautions, s.search.doubts(r.Phase)...)
	if limits.unseen > unseen*size {
		warnf("The detector is too small for this distance: much of the radiation that the specimen scatters passes it by, so detail is missing. A shorter distance or a wider frame helps.")
	}
	if j.bleeds(r, s) {
		warnf("The specimen's edges spread into the empty beam. They are probably steps of more than π within a pixel, which show only in the absorption and come out blurred. Smaller pixels or a higher energy help.")
	}
	return cautions
}

func (j *job) anchorAdvice(s solution) string {
	switch {
	case s.scene.shading != nil && j.levels[0].measured.flats != nil:
		return "The beam differs smoothly from its flat, or the specimen is wider than the frame: if it is, give --light even."
	case s.scene.shading != nil:
		return "The illumination is uneven, and unknown behind the specimen: record flats."
	case s.scene.air.Share() == 0:
		return "No empty beam was found: leave some in the frame, name the edges at which it lies, or add distances."
	}
	return "More empty beam in the frame, more photons or a longer distance help."
}

// bleeds reports a thick absorbing specimen whose empty beam has not grown up to
// its edges. The survey keeps clear of them, so after a sound fit it has.
func (j *job) bleeds(r *Result, s solution) bool {
	const leastGrowth = 0.01
	l := j.levels[0]
	// An edge spreads only over the length within which refraction outweighs absorption.
	spreads := 4*math.Pi*leastNumber(l.setup)*math.Abs(l.setup.BetaDelta) < 1
	return l.setup.BetaDelta != 0 && spreads && leastNumber(l.setup) >= holographic && s.scene.air.Share() >= scant &&
		height(r.Phase.Pix) > 2*math.Pi && r.EmptyShare < s.scene.air.Share()+leastGrowth
}

// acceptableDeviance allows for photon noise, whose deviance peaks at 1.16
// near one photon, and for the error of a model that has pixels. That is 1% of
// the counts, and more for an object whose steep edges give a strong contrast.
func acceptableDeviance(photons, contrast float64) float64 {
	const noise, least, perContrast = 1.25, 0.01, 0.04
	modelError := least + perContrast*contrast
	return noise + modelError*modelError*photons
}

// countSteps counts the neighbours that differ by more than a step. It ignores too
// few for a region of any size to hide behind.
func countSteps(phase data.Frame, step float32) int {
	const shortestWall = 0.25 // sides of the frame
	cliffs := 0
	for row := 1; row < phase.Rows; row++ {
		above, here := phase.Row(row-1), phase.Row(row)
		for col := 1; col < len(here); col++ {
			if down, across := here[col]-above[col], here[col]-here[col-1]; down*down > step*step || across*across > step*step {
				cliffs++
			}
		}
	}
	if float64(cliffs) <= shortestWall*math.Sqrt(float64(len(phase.Pix))) {
		return 0
	}
	return cliffs
}
