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
	// BetaDelta is β/δ of a homogeneous object, or 0 if it does not absorb.
	BetaDelta float64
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

// The penalties: total variation, and the paper's ½‖φ‖² in H^{1,1.1}.
const (
	TV      Penalty = "tv"
	Sobolev Penalty = "sobolev"
)

// Sign says on which side of the background the object's phase lies.
type Sign string

// The signs. Matter has positive phase for X-rays.
const (
	Positive Sign = "positive"
	Negative Sign = "negative"
	AnySign  Sign = "any"
)

// Settings steer a reconstruction. The zero value selects IRNM, TV and
// Positive, and takes everything else from the data.
type Settings struct {
	Method  Method
	Penalty Penalty
	Sign    Sign
	// Photons is the photon count per pixel in the empty beam.
	Photons float64
	// Weight is the regularisation weight, in the unit of Result.Weight.
	Weight float64
	// Threads limits the cores used. The result does not depend on it.
	Threads int
	// Progress, if set, is told the fraction of the work done, from 0 to 1.
	Progress func(fraction float64)
}
