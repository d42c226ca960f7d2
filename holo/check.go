package holo

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A FrameError is a fault of one hologram.
type FrameError struct {
	// Index is the hologram's position in Problem.Holograms.
	Index int
	Err   error
}

func (e *FrameError) Error() string { return fmt.Sprintf("hologram %d: %v", e.Index+1, e.Err) }

// Unwrap returns the fault itself.
func (e *FrameError) Unwrap() error { return e.Err }

// minSide leaves enough pixels to tell noise from fringes.
const minSide = 8

func (p Problem) check() error {
	if len(p.Holograms) == 0 {
		return errors.New("no hologram: give one for each distance")
	}
	if len(p.Holograms) != len(p.Fresnel) {
		return fmt.Errorf("%d holograms but %d Fresnel numbers: give one of each per distance", len(p.Holograms), len(p.Fresnel))
	}
	first := p.Holograms[0]
	for i, h := range p.Holograms {
		var err error
		switch {
		case min(h.Rows, h.Cols) < 1 || max(h.Rows, h.Cols) < minSide:
			err = fmt.Errorf("the frame is only %d × %d pixels: one side must be at least %d, and the other at least 1", h.Rows, h.Cols, minSide)
		case len(h.Pix) != h.Rows*h.Cols:
			err = fmt.Errorf("the frame claims %d × %d pixels but holds %d", h.Rows, h.Cols, len(h.Pix))
		case h.Rows != first.Rows || h.Cols != first.Cols:
			err = fmt.Errorf("the frame is %d × %d but the first is %d × %d: crop all distances to one shape", h.Rows, h.Cols, first.Rows, first.Cols)
		default:
			continue
		}
		return &FrameError{Index: i, Err: err}
	}
	return p.checkCalibration()
}

func (p Problem) checkCalibration() error {
	misfit := func(f data.Frame) bool {
		return f.Rows != p.Holograms[0].Rows || f.Cols != p.Holograms[0].Cols || len(f.Pix) != f.Rows*f.Cols
	}
	rows, cols := p.Holograms[0].Rows, p.Holograms[0].Cols
	hasSupport := p.Support.Pix != nil || p.Support.Rows != 0 || p.Support.Cols != 0
	switch odd := slices.IndexFunc(p.Flats, misfit); {
	case p.Flats != nil && len(p.Flats) != len(p.Holograms):
		return fmt.Errorf("the flats do not match the holograms: there are %d for %d; give one for each", len(p.Flats), len(p.Holograms))
	case odd >= 0:
		return fmt.Errorf("the flats do not match the holograms: flat %d is %s; give it their shape, %d × %d", odd+1, describe(p.Flats[odd]), rows, cols)
	case hasSupport && misfit(p.Support):
		return fmt.Errorf("the support is %s: give it the holograms' shape, %d × %d", describe(p.Support), rows, cols)
	case p.Support.Pix != nil && !slices.ContainsFunc(p.Support.Pix, supported):
		return errors.New("the support is empty: make it non-zero where the object may be")
	case !(p.NoiseBlur >= 0 && p.WhiteNoise >= 0 && p.WhiteNoise <= math.MaxFloat32) || p.NoiseBlur > max(p.Blur, 0):
		return fmt.Errorf("the noise's blur %g must be from 0 to the signal's, %g, and the white noise %g finite and not negative", p.NoiseBlur, p.Blur, p.WhiteNoise)
	case !(p.BeamDrift >= 0 && p.BeamDrift <= math.MaxFloat64):
		return fmt.Errorf("the beam's drift %g must be finite and not negative", p.BeamDrift)
	case !(p.Gain >= 0 && p.ReadNoise >= 0) || math.IsInf(p.Gain+p.ReadNoise, 0):
		return fmt.Errorf("the gain %g and the read noise %g must be finite and not negative", p.Gain, p.ReadNoise)
	}
	return nil
}

func describe(f data.Frame) string {
	if len(f.Pix) != f.Rows*f.Cols {
		return fmt.Sprintf("%d × %d but holds %d pixels", f.Rows, f.Cols, len(f.Pix))
	}
	return fmt.Sprintf("%d × %d", f.Rows, f.Cols)
}

// checkCounts refuses what calibration or sharpening has left of a hologram, if the Poisson term cannot take it.
func (m measurement) checkCounts(p Problem) error {
	const largest = 1e30 // leaves room in float32 for the sums of binning
	for i, counts := range m.counts {
		var err error
		switch {
		case !(m.backgrounds[i] <= largest):
			err = fmt.Errorf("the read noise %g drowns the signal: give it in the unit of the holograms", p.ReadNoise)
		case slices.ContainsFunc(counts.Pix, func(c float32) bool { return c > largest }):
			err = errors.New("the counts overflow: check the frame and its flat for wild values")
		case !slices.ContainsFunc(counts.Pix, func(c float32) bool { return c >= 0 }):
			err = fmt.Errorf("a noise blur of %g pixels leaves no pixel of the %d × %d frame clear of its edges and gaps: give a smaller blur or a larger frame",
				p.NoiseBlur, counts.Rows, counts.Cols)
		default:
			continue
		}
		return &FrameError{Index: i, Err: err}
	}
	return nil
}

// suits returns an error if the settings ask for what the problem cannot give.
func (s Settings) suits(p Problem) error {
	switch {
	case s.Flat == FlatWave && (p.Flats == nil || s.Method != IRNM):
		return errors.New("the beam's wave needs flats and the IRNM: give both, or let the flat be an intensity")
	case p.BetaDelta < 0 && s.Method == Paganin:
		return errors.New("the Paganin method needs a positive δ/β: choose another method")
	case s.Sign.factor()*float32(p.BetaDelta) < 0 && s.Sign != AnySign && (p.BetaDelta < 0 || math.IsInf(p.BetaDelta, 1)):
		return fmt.Errorf("with this δ/β, a specimen of the sign %q would brighten the beam: leave the sign out", s.Sign)
	case s.Absorption && p.BetaDelta != 0:
		return errors.New("δ/β already fixes the absorption: leave it out to recover the absorption as an image")
	case s.Material == PurePhase && p.BetaDelta != 0:
		return errors.New("a pure phase object has no δ/β: leave out one of the two")
	case s.Material == OneMaterial && p.BetaDelta == 0 && !s.adapts():
		return errors.New("only the IRNM with the penalty curvature or tv can fit δ/β: choose those, or give δ/β")
	case s.Method != IRNM && p.Support.Pix != nil:
		return errors.New("a linear method cannot use a support: choose the IRNM, or leave the support out")
	}
	return nil
}

func (s Settings) checkConstraints() error {
	bounded := s.MinPhase != 0 || s.MaxPhase != 0
	switch {
	case !s.EmptyBeam.valid():
		return errors.New("the empty beam cannot lie at some edges and at none: give NoEdge alone")
	case !(s.MinPhase <= 0 && s.MaxPhase >= 0):
		return fmt.Errorf("the phase bounds %g and %g leave out the background, which is at 0: the lower must be negative and the upper positive", s.MinPhase, s.MaxPhase)
	case s.Sign == Positive && s.MinPhase != 0, s.Sign == Negative && s.MaxPhase != 0:
		return fmt.Errorf("a phase bound lies on the side that the sign %q rules out: choose the sign %q", s.Sign, AnySign)
	case s.Method != IRNM && (bounded || s.Absorption || s.Light == SmoothLight):
		return errors.New("phase bounds, absorption and smooth illumination need the IRNM: choose that method, or leave them out")
	case s.Absorption && s.Material != FreeAbsorption:
		return fmt.Errorf("the material %q has no absorption of its own to recover: choose one of the two", s.Material)
	case s.Absorption && s.Penalty == Sobolev:
		return errors.New("absorption can be recovered only with the penalties curvature and tv")
	}
	return nil
}

// Beyond these limits single precision no longer resolves the noise, or the signal.
const (
	minPhotons, maxPhotons = 1e-3, 1e9
	minWeight, maxWeight   = 1e-9, 1e9
)

// Check returns an error that names each setting that is out of range.
func (s Settings) Check() error {
	_, err := s.complete()
	return err
}

// complete fills in the defaults and checks the rest.
func (s Settings) complete() (Settings, error) {
	s.Method, s.Penalty, s.Sign = cmp.Or(s.Method, IRNM), cmp.Or(s.Penalty, Curvature), cmp.Or(s.Sign, Positive)
	s.Light, s.Flat = cmp.Or(s.Light, AutoLight), cmp.Or(s.Flat, AutoFlat)
	if s.Material = cmp.Or(s.Material, AutoMaterial); s.Absorption && s.Material == AutoMaterial {
		s.Material = FreeAbsorption
	}
	s.Absorption = s.Absorption || s.Material == FreeAbsorption
	if s.Progress == nil {
		s.Progress = func(float64) {}
	}
	return s, errors.Join(
		oneOf("method", s.Method, IRNM, CTF, Paganin),
		oneOf("penalty", s.Penalty, Curvature, TV, Sobolev),
		oneOf("sign", s.Sign, Positive, Negative, AnySign),
		oneOf("material", s.Material, AutoMaterial, PurePhase, OneMaterial, FreeAbsorption),
		oneOf("illumination", s.Light, AutoLight, EvenLight, SmoothLight),
		oneOf("flat model", s.Flat, AutoFlat, FlatIntensity, FlatWave),
		s.checkConstraints(),
		unsetOrWithin("photon count", s.Photons, minPhotons, maxPhotons),
		unsetOrWithin("weight", s.Weight, minWeight, maxWeight),
	)
}

func oneOf[S ~string](name string, value S, choices ...S) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("unknown %s %q: choose one of %q", name, value, choices)
}

func unsetOrWithin(name string, value, low, high float64) error {
	if value == 0 || value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("the %s %g is out of range: give %g to %g, or leave it to be estimated", name, value, low, high)
}

func supported(x float32) bool { return x > 0 || x < 0 }
