// Package detector turns raw frames into what package holo wants: holograms
// less their dark level and with NaN where unmeasured, flats, gain and read
// noise.
//
// [Calibrate] reads the flats and darks once. The [Calibration] then serves any
// number of views, from several goroutines at once. Several distances need one
// Calibration each, unless they share their flats.
package detector

import (
	"github.com/phaseret/phaseret/data"
)

// Frames is a series that is read on demand, perhaps more than once. A
// *source.Sequence is one, also when it is nil.
type Frames interface {
	Len() int
	// Name identifies frame i in messages.
	Name(i int) string
	// Frame returns frame i. It is not written to.
	Frame(i int) (data.Frame, error)
	// Saturation is the value at which frame i clips, or 0 if unknown.
	Saturation(i int) float64
}

// Setup describes a detector. Only Rows and Cols are required.
type Setup struct {
	// Rows and Cols are the shape of all raw frames, and of Mask.
	Rows, Cols int
	// Flats show the empty beam, and Darks no beam.
	Flats, Darks Frames
	// FlatPositions, if not nil, holds for each flat the number of views taken
	// before it, in rising order. [Calibration.ApplyAt] interpolates between them.
	FlatPositions []int
	// Mask, if it has pixels, is non-zero where the detector is bad.
	Mask data.Frame
	// Gain is the number of camera units per photon. If 0, the flats tell.
	Gain float64
	// Blur is the standard deviation of the detector's blur, in raw pixels.
	Blur float64
	// NoiseBlur is the width of the blur that spreads the noise too, in raw
	// pixels. If nil, the flats tell, up to Blur if that is given.
	NoiseBlur *float64
	// Saturation is the raw value from which pixels are clipped, or 0 if
	// unknown: the user's, or else that of the holograms' sample type.
	Saturation float64
	// Region is the part of the raw frames to keep. The zero value keeps all.
	Region Region
	// Bin sums Bin × Bin pixels of the region, and drops the rows and columns
	// left over. 0 means 1. The caller multiplies Fresnel numbers by Bin².
	Bin int
	// Lenient omits the judging of frames against each other, and the search for
	// hits and piles. It reproduces the counts of results that were made without them.
	Lenient bool
	// SmoothFlats denoises the mean of many flats too.
	SmoothFlats bool
}

// Region is a rectangle of raw pixels. Rows or Cols of 0 reach to the frame's edge.
type Region struct{ Top, Left, Rows, Cols int }

// A View is one frame, cropped and binned, as the fields of holo.Problem want it.
type View struct {
	// Hologram has the dark level subtracted, and NaN where unmeasured.
	Hologram data.Frame
	// Flat is the empty beam for this view. It has no pixels if there are no
	// flats. Views may share it, so it must not be written to.
	Flat data.Frame
	// Gain is 0 if unknown. It includes the noise of the flat, and so exceeds
	// the camera's own, which is in the Summary.
	Gain float64
	// ReadNoise, Blur and NoiseBlur are those of a binned pixel. Blur is at least NoiseBlur.
	ReadNoise, Blur, NoiseBlur float64
	// WhiteNoise is that of the Summary, since binning leaves the share as it is.
	WhiteNoise float64
	// Bad counts the raw pixels of the region that were left out.
	Bad Census
	// Struck counts those of the hot pixels that lie in this view's own clusters and tracks.
	Struck int
	// Cancelled says that the flat leaves nothing of the hologram but noise.
	Cancelled bool
}

// Census counts unmeasured pixels. Each counts once, under the first kind that applies.
type Census struct {
	// Masked pixels are non-zero in the mask.
	Masked int `json:"masked"`
	// Gap pixels lie in rows or columns that measure nothing.
	Gap int `json:"gap"`
	// NonFinite pixels are NaN or infinite.
	NonFinite int `json:"non_finite"`
	// Saturated pixels are at the top of the detector's range.
	Saturated int `json:"saturated"`
	// Negative pixels are further below zero than read noise explains.
	Negative int `json:"negative"`
	// Dead pixels do not respond to the beam.
	Dead int `json:"dead"`
	// Hot pixels stand far above their neighbours in the darks, the flats or the view.
	Hot int `json:"hot"`
}

// Total returns the number of unmeasured pixels.
func (c Census) Total() int {
	return c.Masked + c.Gap + c.NonFinite + c.Saturated + c.Negative + c.Dead + c.Hot
}

// Plus returns the sum of two counts, as for the distances of one view.
func (c Census) Plus(d Census) Census {
	return Census{
		c.Masked + d.Masked, c.Gap + d.Gap, c.NonFinite + d.NonFinite, c.Saturated + d.Saturated,
		c.Negative + d.Negative, c.Dead + d.Dead, c.Hot + d.Hot,
	}
}

// Summary records what a calibration found, in camera units per raw pixel.
type Summary struct {
	Flats int `json:"flats"`
	Darks int `json:"darks"`
	// Gain is the camera's, given or estimated, or 0 if unknown.
	Gain      float64 `json:"gain"`
	DarkLevel float64 `json:"dark_level"`
	ReadNoise float64 `json:"read_noise"`
	// NoiseBlur is the width of the Gaussian that blurs the photon noise, or 0
	// if that is white. Gain is then what a photon makes over all pixels.
	NoiseBlur float64 `json:"noise_blur"`
	// WhiteNoise bounds the noise power that neither this Gaussian nor the read
	// noise describes, as a share of the photon noise at low frequencies.
	WhiteNoise float64 `json:"white_noise"`
	// Components is the number of principal components that follow the beam.
	Components int `json:"components"`
}
