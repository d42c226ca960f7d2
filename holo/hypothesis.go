package holo

import (
	"slices"

	"github.com/phaseret/phaseret/fresnel"
)

// A Hypothesis is one account of the holograms, and how well it did on the coarsest level.
type Hypothesis struct {
	// Material is PurePhase, OneMaterial or FreeAbsorption, and BetaDelta is β/δ of OneMaterial, given or fitted.
	Material  Material
	BetaDelta float64
	// Light is EvenLight or SmoothLight.
	Light Light
	// Flat is FlatWave or FlatIntensity, and empty without flats.
	Flat FlatModel
	Sign Sign
	// Focus is the factor on the Fresnel numbers.
	Focus float64
	// Score is the length of a description of the counts in nats per pixel: the
	// residual, the specimen and the hypothesis's own freedom. Lower is better.
	Score float64
	// RuledOut reports that the settings or the geometry say otherwise. It was fitted only to check them.
	RuledOut bool
	// Chosen marks the one that the result rests on.
	Chosen bool
}

// A hypothesis is the discrete choices of a Hypothesis, and so can be compared.
type hypothesis struct {
	material Material
	light    Light
	flat     FlatModel
	sign     Sign
	focus    float64
}

// simplest returns the hypothesis that assumes no more than the settings demand.
func (j *job) simplest() hypothesis {
	s, detector := j.asked, j.levels[0]
	h := hypothesis{material: PurePhase, light: EvenLight, sign: j.settings.Sign, focus: 1}
	if s.Material != AutoMaterial {
		h.material = s.Material
	}
	if s.Light == SmoothLight {
		h.light = SmoothLight
	}
	if detector.measured.flats != nil {
		h.flat = FlatIntensity
	}
	if s.Flat == FlatWave && !detector.setup.Transport {
		h.flat = FlatWave
	}
	return h
}

// allows reports whether a hypothesis agrees with all that the user has said.
func (s Settings) allows(h hypothesis) bool {
	return h.focus == 1 && (s.Sign == "" || s.Sign == h.sign) &&
		(s.Material == AutoMaterial || s.Material == h.material) && (s.Light == AutoLight || s.Light == h.light)
}

// fitsRatio reports that β/δ is an unknown under a hypothesis.
func (j *job) fitsRatio(h hypothesis) bool { return h.material == OneMaterial && !j.ratioGiven }

// under returns the job with a hypothesis as its model. A material whose β/δ is not given takes ratio.
func (j *job) under(h hypothesis, ratio float64, beams []beamWave) *job {
	k := *j
	k.hypothesis, k.settings.Sign, k.levels = h, h.sign, slices.Clone(j.levels)
	for i := range k.levels {
		l := &k.levels[i]
		l.measured.beams, l.setup.Absorbing = beams, h.material == FreeAbsorption
		l.setup.Numbers = slices.Clone(l.setup.Numbers)
		for d, n := range l.setup.Numbers {
			l.setup.Numbers[d] = fresnel.Number{X: max(h.focus*n.X, fresnel.MinNumber), Y: max(h.focus*n.Y, fresnel.MinNumber)}
		}
		// The transport model has no second image.
		l.setup.Transport = l.setup.Transport && !l.setup.Absorbing
	}
	if j.fitsRatio(h) {
		k.setRatio(ratio)
	}
	return &k
}

func (j *job) setRatio(ratio float64) {
	for i := range j.levels {
		j.levels[i].setup.BetaDelta = ratio
	}
}

func (s Sign) other() Sign {
	if s == Positive {
		return Negative
	}
	return Positive
}
