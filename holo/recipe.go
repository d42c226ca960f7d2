package holo

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/grid"
)

// A recipe is the prior of one fit, in the pixels of its level. With N photons
// per pixel over all distances, α = weight·√N multiplies the three terms.
type recipe struct {
	weight                     float64
	slope, curvature, sparsity float64
	// The terms yield where the local slope and curvature exceed their knees.
	// With a slopeKnee of 0 nothing adapts.
	slopeKnee, curvatureKnee float64
	// airKnee is the noise of the phase, within which a pixel counts as empty beam.
	airKnee  float64
	interval interval
	// Below the angular frequency cutoff only the share bulk of slope and
	// curvature acts. The Bregman step gives back what they take at scales above
	// unbiased pixels. Each is off at 0.
	cutoff, bulk, unbiased float64
	continued              continuation
	grain                  grain
	// paddingCurvature is the least share of the curvature beyond the frame, along a grain.
	paddingCurvature float64
	// stride scales the dual steps of slope and curvature, and firmness is that of the bounds.
	stride, firmness float64
	// brisk lengthens the data's dual step, and leaves the primal one to the guard alone.
	brisk bool
}

const (
	// usualWeight removes the noise from a flat region and no more.
	usualWeight = 1.7
	// holographic is the Fresnel number below which a point spreads over several pixels.
	holographic = 0.1
	// The local roughness is averaged over roughnessWidth pixels, and the phase
	// over airWidth before it is compared with 0.
	roughnessWidth, airWidth = 1.5, 1
	// A phase within airKneeShare of the specimen's height, plus airKneeNoise/√N, is empty beam.
	airKneeShare, airKneeNoise = 0.03, 0.25
	// The dual steps of the data and, per √N as α is, of slope, curvature and bounds.
	dataStep, slopeStep, curvatureStep, boundsStep = 0.13, 50, 10, 0.2
	// airSparsity weighs the sparsity term where the holograms show the whole specimen.
	airSparsity = 0.1
	// fineMisfit is the share of contrast² that a fine level cannot explain before it has gained its detail.
	fineMisfit = 0.5
)

// stepSizes returns the dual step of the data, and the largest primal step.
func (r recipe) stepSizes() (data, tau float64) {
	// τ usually stays a tenth below its bound for the worst direction, which few steps take.
	const usualTau, briskTau, briskDataStep = 0.9, 1.3, 0.18
	if r.brisk {
		return briskDataStep, briskTau
	}
	return dataStep, usualTau
}

// kept returns the share of slope and curvature that acts at a squared angular frequency.
func (r recipe) kept(square float64) float64 {
	if r.cutoff == 0 {
		return 1
	}
	ratio := square / (r.cutoff * r.cutoff)
	return 1 - (1-r.bulk)/(1+ratio*ratio*ratio)
}

// transfer bounds half the contrast of a weak unknown of 1, at a chirp phase χ.
func transfer(setup fresnel.Setup, chi float64) float64 {
	phase, absorption := setup.Response()
	return phase*chi + math.Abs(absorption)
}

// nearness is 1 for a hologram, and falls close to the object. Most of the phase
// then lies in frequencies that hardly show in the counts, and the prior must be lighter.
func nearness(detector fresnel.Setup) float64 {
	const exponent = 0.85 // the best over the micro-CT conditions of the accuracy suite
	return min(1, math.Pow(transfer(detector, holographic/leastNumber(detector)), exponent))
}

func defaultWeight(detector fresnel.Setup) float64 { return usualWeight * nearness(detector) }

// transferAt returns half the contrast of a weak phase of 1 rad, whose period is a multiple of the frame's side.
func (l level) transferAt(sides float64) float64 {
	period := sides * side(l.setup)
	return transfer(l.setup, math.Pi/(leastNumber(l.setup)*period*period))
}

// reach is 1 if the holograms show a specimen that spans much of the frame, and
// falls as they show less. The sparsity term must then be gentler, or it would
// hollow such a specimen out.
func (l level) reach() float64 {
	const ample, least = 0.025, 0.01
	return min(1, max(least, l.transferAt(0.5)/ample))
}

// firmness grows with the contrast: a strong object drags the empty beam along, unless that is held.
func (l level) firmness() float64 {
	const perContrast = 5
	return boundsStep * (1 + perContrast*l.measured.strength) * math.Sqrt(l.reach())
}

// misfit returns the error of a binned model, share·contrast², in units of the
// noise and together with it. Fringes finer than its pixels cause it.
func (l level) misfit(share float64) float64 {
	return math.Hypot(1, share*l.measured.strength*l.measured.strength*math.Sqrt(l.measured.dose()))
}

// bulkShare returns the part of the prior that may act on the low frequencies of
// a specimen of the given height: what the data can hold against, at the scale of the frame.
func (l level) bulkShare(weight, height float64) float64 {
	const tolerated, least = 4, 0.008
	t := l.transferAt(2)
	return min(1, max(least, tolerated*math.Sqrt(l.measured.dose())*t*t*side(l.setup)*height/weight))
}

// surveyRecipe makes flat whatever the data allow, and so shows where the beam is empty.
func (j *job) surveyRecipe(l level) recipe {
	const (
		share, curvature         = 0.5, 0.075
		slopeKnee, curvatureKnee = 5, 20 // per √N
		// Nothing is bounded, so this only damps the lowest frequencies.
		damping = 0.1
	)
	misfit := l.misfit(1)
	noise := misfit / math.Sqrt(l.measured.dose())
	return recipe{
		weight: defaultWeight(j.levels[0].setup) * share * misfit, slope: 1, curvature: curvature, slopeKnee: slopeKnee * noise, curvatureKnee: curvatureKnee * noise,
		interval: anyValue, continued: mayGoOn, stride: share, firmness: damping * l.firmness(),
	}
}

// A specimen is what the coarsest level has shown.
type specimen struct {
	weight, nearness float64
	// bulk is its bulkShare, and noise 1/√N on the detector's pixels.
	bulk, noise float64
	// interval is anyValue, and hasAir false, if nothing fixes the phase's zero.
	interval interval
	hasAir   bool
	grain    grain
	// isolated reports a compact specimen with wide fringes. They and the empty
	// beam fix the padding and the low frequencies, so the fit needs fewer steps.
	isolated bool
	// curved is false for the penalty TV.
	curved bool
}

// coarseRecipe settles the low frequencies. Its prior is as weak as they need.
func (l level) coarseRecipe(s specimen) recipe {
	const (
		slope, curvature         = 2, 0.5
		slopeKnee, curvatureKnee = 1.6, 64 // per √N
		alongGrain               = 5
		misfitShare, unbiased    = 0.15, 4
		// The empty beam of the survey is held this much more firmly than the fine levels hold theirs.
		hold, firmness = 20, 0.3
	)
	misfit := l.misfit(misfitShare)
	noise := misfit / math.Sqrt(l.measured.dose())
	r := recipe{
		weight: s.weight * s.bulk, slope: slope * misfit, curvature: curvature * misfit, sparsity: hold * airSparsity * l.reach() / s.bulk,
		slopeKnee: slopeKnee * noise, curvatureKnee: curvatureKnee * noise, airKnee: airKneeNoise * s.noise,
		unbiased: unbiased, stride: s.bulk, firmness: firmness * math.Sqrt(s.bulk),
	}
	s.grain.weight = alongGrain
	if !s.hasAir {
		// A texture has no flat parts to tell from rough ones, and nothing but its slope ties it together.
		const curvature, slopeKnee = 0.1, 16
		root := math.Sqrt(l.measured.dose())
		r.slope, r.curvature, r.slopeKnee, r.curvatureKnee = slope, curvature, slopeKnee/root, curvatureKnee/root
	}
	return s.complete(r)
}

// fineRecipe adds detail, and leaves the low frequencies to the data.
func (l level) fineRecipe(s specimen) recipe {
	const (
		curvature                = 0.3
		slopeKnee, curvatureKnee = 0.7, 1 // per √N
		alongGrain               = 0.3
		cutoff, unbiased         = 0.3, 3
		// With less, the padding would fit the noise.
		paddingCurvature = 0.6
		// A texture has detail down to the pixel, whose loss would darken the model.
		unbiasedTexture = 1
	)
	// A binned level gets the same prior as the next finer, in its own pixels.
	bin := float64(min(l.measured.bin, 2))
	noise := bin / math.Sqrt(l.measured.dose())
	r := recipe{
		weight: s.weight, slope: 1, curvature: curvature / bin, sparsity: airSparsity * l.reach() * bin * l.misfit(fineMisfit),
		slopeKnee: slopeKnee * noise * bin, curvatureKnee: curvatureKnee * noise * bin * bin, airKnee: airKneeNoise * s.noise,
		bulk: s.bulk, unbiased: unbiased, paddingCurvature: paddingCurvature, stride: s.nearness * s.nearness, firmness: l.firmness(),
	}
	if !s.hasAir {
		r.unbiased = unbiasedTexture
	}
	// Only the low frequencies of a column are alike along it.
	s.grain.uniformity, s.grain.weight = 0, alongGrain
	if l.measured.bin == 1 && l.hasWideFringes() {
		// The data then show the finest detail well, and a shorter stride lets them act sooner.
		r.stride, r.brisk = r.stride/2, s.isolated
	}
	if s.bulk < 1 {
		r.cutoff = cutoff * bin
	}
	return s.complete(r)
}

func (s specimen) complete(r recipe) recipe {
	// Without bounds, firmness only damps the lowest frequencies.
	const damping = 0.1
	if r.interval, r.continued = s.interval, goesOn; !s.hasAir {
		r.continued, r.firmness = mayGoOn, damping*r.firmness
	}
	if s.grain.along != (grid.Direction{}) {
		r.grain, r.continued = s.grain, goesAlong
	}
	if !s.curved {
		r.curvature = 0
	}
	return r
}

// absorptionShowsBulk reports that absorption outweighs refraction well below the size of the frame.
func (l level) absorptionShowsBulk() bool {
	const sides = 0.5
	return l.transferAt(sides) < 2*transfer(l.setup, 0)
}
