package tomo

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/internal/rotation"
)

// axisWarnings are for a linear volume, whose axis no fit mends.
var axisWarnings = map[rotation.AxisSource]string{
	rotation.CentreOfMass: "No views lie opposite each other, so the axis is from the centre of mass and may be off by pixels: finish the scan, or give --axis.",
	rotation.Assumed:      "The rotation axis cannot be found, so the middle of the frame stood in for it, and edges may be doubled or smeared into arcs: check the angles, or give --axis.",
}

// judge warns of what makes a volume wrong, with the likely cause. It is converged if its fit is sound.
func (j *job) judge(r *Result) {
	warnf := func(format string, args ...any) { r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...)) }
	r.UnknownOffset = j.outer != nil || r.Volume.Side == j.detector.Cols && j.survey.most(lacksAirBeside)
	if j.advice != "" {
		r.Converged = false
		warnf("%s%s.", strings.ToUpper(j.advice[:1]), j.advice[1:])
	}
	if !r.Converged && j.advice == "" {
		warnf("The fit ended before it had settled, so the volume may lack detail and density.")
	}
	// The samples took the flats for an intensity. In a wave, another focus makes up for that.
	if factor := j.survey.betterFocus(); factor != 0 && !j.beam.wave {
		r.Converged = false
		warnf("Single views fit better at %.2f times the Fresnel number, so edges will ring and the density is off. Check the geometry, or add --autofocus.", factor)
	} else if r.Deviance > j.acceptableDeviance() {
		r.Converged = false
		warnf("The volume does not explain the data: its deviance is %.3g per pixel, and photon noise alone gives 1. %s", r.Deviance, j.remedy())
	} else if j.ripples(r) && !r.UnknownOffset && j.advice == "" {
		r.Converged = false
		warnf("The volume explains the data only with ripples that reach below the density of air. The Fresnel number is probably wrong, or the views do not match: check the angles, the geometry and its units.")
	}
	if j.settings.Flat == holo.FlatWave && r.BeamDrift == nil {
		warnf("The flats were taken for an intensity, since they show no wave at this distance or the method has none.")
	}
	halves := split(j.angles, j.omitted)
	if _, gap := rotation.Shares(rotation.Pick(j.angles, slices.Concat(halves[:]...))); gap > rotation.WidestGap+rotation.SameAngle {
		var ofAxis string
		if j.settings.Method == holo.IRNM && j.settings.Axis == nil {
			ofAxis = " The axis may be off by pixels too: give --axis."
		}
		warnf("The views leave a gap of %.3g°, so the volume is smeared along it and its density is not reliable.%s", gap, ofAxis)
	}
	if r.UnknownOffset {
		warnf("The specimen is wider than the frame, so δ has an unknown offset: only its differences hold. For δ itself, record a wider field. " +
			"If the specimen does fit in the frame, the Fresnel number is probably far off.")
	}
	if found := j.survey.otherRatio; found != 0 {
		warnf("The specimen absorbs as if its δ/β were %.3g, and not %.3g. If it has several materials, those that absorb more come out too dense and blurred. "+
			"Check δ/β, or solve the views with --absorption.", 1/found, 1/r.BetaDelta)
	}
	if j.hasHeavyInclusions(r.Volume) {
		warnf("The specimen probably has several materials: parts of it come out over %d times as dense as the rest. If they absorb more than δ/β says, "+
			"they are too dense and raise the density far around them. Only the outlines hold then.", heavy)
	}
	if j.noisy {
		warnf("Two halves of the views give volumes that differ by more than their common detail, so most of the fine structure is noise or streaks. " +
			"A larger weight, more views or more photons help.")
	}
	if j.settings.Method != holo.IRNM && j.survey.most(func(r *holo.Result) bool { return len(r.Warnings) > 0 }) {
		warnf("Single views come with warnings, such as: %s", slices.MaxFunc(j.survey.samples, func(a, b *holo.Result) int { return len(a.Warnings) - len(b.Warnings) }).Warnings[0])
	} else if j.survey.ratioIsOpen {
		warnf("At this distance δ/β is found only roughly, and the density goes with it. Give --delta-beta.")
	}
}

// ripples reports negative density. A specimen that looks alike from all sides can explain the fringes of a wrong distance by shells.
func (j *job) ripples(r *Result) bool {
	// Sound fits stay below a third of this root mean square, in typical densities. The transport model rings at steep flanks itself.
	const most = 0.018
	if j.settings.Method != holo.IRNM || r.Sign == holo.AnySign || leastNumber(j.detector) >= transportNumber {
		return false
	}
	squares := 0.0
	for _, x := range r.Volume.Voxels {
		if x < 0 == (r.Sign == holo.Positive) {
			squares += float64(x * x)
		}
	}
	return math.Sqrt(squares/float64(len(r.Volume.Voxels))) > most*r.Volume.grid(j.settings.Threads).typical(r.Volume.Voxels)
}

// heavy exceeds the ratio in δ of any two materials that share a δ/β.
const heavy = 4

// hasHeavyInclusions looks close to the specimen, where the counts fit any absorption as a phase, blurred over many voxels.
func (j *job) hasHeavyInclusions(v Volume) bool {
	// Of about so many voxels, matter is what exceeds a share of the typical density, and the densest are a share of that.
	const samples, leastMatter, densest = 1 << 20, 0.2, 1e-3
	if leastNumber(j.detector) < transportNumber || absorptionShowsEdges(j.detector) {
		return false
	}
	var matter []float32
	least := float32(leastMatter * v.grid(j.settings.Threads).typical(v.Voxels))
	for i := 0; i < len(v.Voxels); i += len(v.Voxels)/samples | 1 {
		if x := max(v.Voxels[i], -v.Voxels[i]); x > least {
			matter = append(matter, x)
		}
	}
	return matter != nil && stats.Rank(matter, int((1-densest)*float64(len(matter)))) > heavy*stats.Median(matter)
}

func lacksAirBeside(r *holo.Result) bool {
	return r.EmptyBeam&(holo.LeftEdge|holo.RightEdge) == 0 || r.EmptyShare == 0
}

// betterFocus returns the factor on the Fresnel numbers that most samples prefer, or 0.
func (s survey) betterFocus() float64 {
	preferred := func(r *holo.Result) float64 {
		if len(r.Hypotheses) == 0 || r.Converged {
			return 1
		}
		return r.Hypotheses[0].Focus
	}
	for _, sample := range s.samples {
		if factor := preferred(sample); factor != 1 && s.most(func(r *holo.Result) bool { return preferred(r) == factor }) {
			return factor
		}
	}
	return 0
}

// acceptableDeviance allows for the noise, and for the error of a model that has voxels. That grows with the contrast.
func (j *job) acceptableDeviance() float64 {
	const noise, least, perContrast = 1.25, 0.01, 0.04
	modelError := least + perContrast*j.contrast
	if j.outer != nil {
		// The fine structure outside the volume is not in the model.
		modelError += j.contrast / 2
	}
	return noise + modelError*modelError*j.survey.photons
}

func (j *job) remedy() string {
	// A flank of a column that is this thick, in radians, is steeper than the pixels can hold.
	const thick = 2 * math.Pi
	switch {
	case j.settings.Method != holo.IRNM:
		return "At this distance a linear method holds only for weak objects; try the IRNM."
	case j.survey.most(lacksAirBeside):
		return "What lies outside the frame is modelled only coarsely."
	case leastNumber(j.detector) < transportNumber && j.survey.most(func(r *holo.Result) bool { return slices.Max(r.Phase.Pix)-slices.Min(r.Phase.Pix) > thick }):
		return "The specimen is probably too thick for this distance: a shorter one or a higher energy helps."
	case j.survey.most(func(r *holo.Result) bool { return r.Converged }):
		return "Single views fit well, so they disagree with each other: check the angles and the axis, and whether the specimen has moved."
	}
	return "Single views fit badly too: check the Fresnel number, δ/β and the flats."
}

// absorptionShowsEdges reports that absorption outweighs refraction down to a length of two pixels.
func absorptionShowsEdges(setup fresnel.Setup) bool {
	const pixels = 2
	return 4*math.Pi*leastNumber(setup)*math.Abs(setup.BetaDelta)*pixels*pixels > 1
}
