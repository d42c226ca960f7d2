package holo

import (
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// Problem is one view of an object, recorded at one or more distances.
type Problem struct {
	// Holograms holds one frame per distance, all of one shape: photon
	// counts, camera values or flat-corrected intensities. Negative and
	// non-finite pixels count as unmeasured.
	Holograms []data.Frame
	// Fresnel holds the Fresnel number of each hologram.
	Fresnel []fresnel.Number
	// BetaDelta is β/δ of a homogeneous object, or 0 to leave that to Settings.Material. It
	// is negative if the phase is, as for visible light, and +Inf if the object
	// only absorbs: the phase is then 0 and the result is in Result.Absorption.
	BetaDelta float64

	// Flats, if not nil, holds the empty beam at each distance, in the unit of
	// the holograms and with their dark level subtracted. A pixel whose flat is
	// not positive and finite is unmeasured. The overall level may be off.
	Flats []data.Frame
	// BeamDrift is the share by which the beam's level may differ from that of the
	// flats, or 0 if unknown. With BetaDelta, that level fixes the zero of a phase that has no empty beam.
	BeamDrift float64
	// Gain is the number of units of a hologram that one photon makes, or 0 if unknown.
	Gain float64
	// ReadNoise is the camera's own noise, as a standard deviation in the unit
	// of the holograms. With it, slightly negative pixels count as measured.
	ReadNoise float64
	// Blur is the standard deviation of the detector's Gaussian blur, in pixels.
	Blur float64
	// NoiseBlur is the width of the part of Blur that spreads each photon over
	// several pixels, as a scintillator does, and so blurs the noise too. It may
	// not exceed Blur. Gain is then what a photon makes over all those pixels.
	NoiseBlur float64
	// WhiteNoise is the power of whatever noise, other than ReadNoise, that blur
	// leaves white, as a share of the photon noise at low frequencies.
	WhiteNoise float64
	// Support, unless it is the zero Frame, is non-zero where the object may be.
	Support data.Frame
}

// Method names a way to retrieve the phase.
type Method string

// The methods. CTF and Paganin are linear, for a quick look.
const (
	IRNM    Method = "irnm"
	CTF     Method = "ctf"
	Paganin Method = "paganin"
)

// Penalty names the regulariser of the IRNM.
type Penalty string

// The penalties: curvature beside slope, slope alone (the total variation),
// and the paper's ½‖φ‖² in H^{1,1.1}.
const (
	Curvature Penalty = "curvature"
	TV        Penalty = "tv"
	Sobolev   Penalty = "sobolev"
)

// Sign says on which side of the background the object's phase lies.
type Sign string

// The signs. Matter has positive phase for X-rays.
const (
	Positive Sign = "positive"
	Negative Sign = "negative"
	AnySign  Sign = "any"
)

// Material says how the specimen's absorption goes with its phase.
type Material string

// PurePhase does not absorb. OneMaterial absorbs in proportion to its phase, by
// Problem.BetaDelta or else by a ratio that is fitted. FreeAbsorption has the
// absorption as a second image. AutoMaterial takes whichever scores best.
const (
	AutoMaterial   Material = "auto"
	PurePhase      Material = "phase"
	OneMaterial    Material = "single"
	FreeAbsorption Material = "mixed"
)

// Light says what to assume of the illumination, beyond any flat.
type Light string

// Even illumination has one level. Smooth illumination may vary slowly across the
// frame, and is fitted. AutoLight takes whichever scores better.
const (
	AutoLight   Light = "auto"
	EvenLight   Light = "even"
	SmoothLight Light = "smooth"
)

// FlatModel says what the structure in the flats is taken for.
type FlatModel string

// FlatIntensity multiplies the counts, as dust on the camera does. FlatWave
// retrieves the beam's complex wave from the flats, and multiplies the specimen's
// wave by it. AutoFlat takes whichever scores better.
const (
	AutoFlat      FlatModel = "auto"
	FlatIntensity FlatModel = "intensity"
	FlatWave      FlatModel = "wave"
)

// Settings steer a reconstruction. The zero value selects IRNM and Curvature, and
// takes everything else from the data.
type Settings struct {
	Method  Method
	Penalty Penalty
	// Sign, if empty, is Positive (or Negative, with a negative BetaDelta) unless the default method scores better with the other.
	Sign     Sign
	Material Material
	Light    Light
	Flat     FlatModel
	// EmptyBeam names the edges of the frame that the specimen leaves free.
	// Problem.Support takes precedence.
	EmptyBeam Edges
	// MinPhase and MaxPhase bound the phase in radians, if they are not 0. The
	// background is at 0, so MinPhase must be negative and MaxPhase positive.
	MinPhase, MaxPhase float64
	// Absorption is the same as the Material FreeAbsorption. It needs the
	// penalty Curvature or TV, and no BetaDelta.
	Absorption bool
	// Photons is the photon count per pixel in the empty beam. It overrides Problem.Gain.
	Photons float64
	// Weight is the regularisation weight, in the unit of Result.Weight.
	Weight float64
	// Plain makes one fit on the detector's pixels, under a penalty that does
	// not adapt, with no removal of its bias and no fresh start after a failure.
	// The phase is less accurate, but the objectives of two fits can be compared.
	Plain bool
	// Checked says that other views have borne out the sign and the Fresnel
	// numbers, which are then not questioned again. The phase is the same.
	Checked bool
	// Threads limits the cores used. The result does not depend on it.
	Threads int
	// Progress, if set, is told the fraction of the work done, from 0 to 1.
	Progress func(fraction float64)
}

// adapts reports the default method, whose prior adapts to the specimen from coarse to fine.
func (s Settings) adapts() bool { return s.Method == IRNM && s.Penalty != Sobolev && !s.Plain }
