package tomo

import (
	"context"

	"github.com/phaseret/phaseret/holo"
)

// Views gives the views of a scan. All have one shape, one set of Fresnel numbers and one BetaDelta.
type Views interface {
	// View returns the view at an index of Problem.Angles. It is called from several goroutines, and more than once.
	View(ctx context.Context, index int) (holo.Problem, error)
}

// Problem is a specimen that turns about a vertical axis in a parallel beam.
type Problem struct {
	Views Views
	// Angles has one entry for each view, in degrees, in any order.
	Angles []float64
}

// Settings steer a reconstruction. The zero value takes everything from the data.
type Settings struct {
	// Method is IRNM, which fits the volume to the counts, or CTF or Paganin, which back-project each view's phase.
	Method holo.Method
	// Material and Sign are those of [holo.Settings]. A volume is of one material or a pure phase.
	Material holo.Material
	Sign     holo.Sign
	// Axis, if set, is the column of the rotation axis, with 0 at the centre of the first.
	Axis *float64
	// Photons is the count per pixel in the empty beam. It overrides the views' Gain.
	Photons float64
	// Weight, if not 0, is the regularisation weight, in the unit of Result.Weight.
	Weight float64
	// Threads limits the cores used. The result does not depend on it.
	Threads int
	// Progress, if set, is told the fraction of the work done, from 0 to 1.
	Progress func(fraction float64)
}

// A Volume holds the voxel (row, y, x) at Voxels[(row·Side + y)·Side + x]. The axis runs through the middle of each
// slice. At 0° the detector's columns run along x, and at 90° against y. Outside the inscribed circle it is 0.
type Volume struct {
	Rows, Side int
	Voxels     []float32
}

// Result is a reconstructed scan.
type Result struct {
	// Volume is the phase that one voxel adds, in radians. If the specimen only absorbs, it is −ln of the amplitude.
	Volume Volume
	// Axis is the column of the rotation axis, and BetaDelta is β/δ, each given or found.
	Axis, BetaDelta float64
	// Sign is that of matter in the Volume, given or found.
	Sign holo.Sign
	// Photons is the count per pixel in the empty beam, and Weight the regularisation weight that was used.
	Photons, Weight float64
	// Deviance is the Poisson deviance per measured pixel, which is near 1 if the volume explains the
	// counts up to their noise. ViewDeviances has it for each view. For a linear method they are those of each view's own phase.
	Deviance      float64
	ViewDeviances []float64
	// Correlation is the Fourier shell correlation of volumes from two halves of the views, inside
	// the specimen. Of n shells, number k is centred on (k + ½)/2n cycles per voxel, and is averaged with its neighbours.
	Correlation []float64
	// Period is the resolution as a full period in voxels: that at which Correlation falls to 1/3.
	Period float64
	// Passes counts how often all views were projected and propagated, on any grid.
	Passes int
	// Converged reports that the method ended by its own rule and that its result explains the data.
	Converged bool
	// Warnings are whole sentences for the user.
	Warnings []string
}
