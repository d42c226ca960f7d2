package tomo

import (
	"context"
	"errors"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

// Views gives the views of a scan. All have one shape, one set of Fresnel numbers and one BetaDelta.
type Views interface {
	// View returns the view at an index of Problem.Angles. It is called from several goroutines, and more than once.
	View(ctx context.Context, index int) (holo.Problem, error)
}

// ErrUnlit is what an error of Views wraps if the view has no beam. It is then left out.
var ErrUnlit = errors.New("a view has no beam")

// Problem is a specimen that turns about a nearly vertical axis in a parallel beam.
type Problem struct {
	Views Views
	// Angles has one entry for each view, in degrees, in any order.
	Angles []float64
	// SpreadAngles says that they are merely even steps from the first to the last. If the scan ends with check views, they are spread again.
	SpreadAngles bool
	// Shifts is nil, or holds the known movements of each view at each distance.
	Shifts [][]Shift
	// Flats are those that the views' own are interpolated from, in the order of the scan. Without them the beam is not fitted.
	Flats []Flat
}

// A Shift is where something lies against its usual place, in pixels.
type Shift struct{ Down, Across float64 }

// A Flat is the mean of the empty beam at one point of a scan.
type Flat struct {
	// Frames has one for each distance, as in [holo.Problem].
	Frames []data.Frame
	// At is an index of the views: −0.5 lies before the first. Count is the number of frames that would be as free of noise.
	At, Count float64
}

// A Reason says why a view was left out.
type Reason string

// A Stray is a view that the volume of the others does not explain.
const (
	Unlit     Reason = "no beam"
	CheckView Reason = "check view"
	Stray     Reason = "does not fit"
)

// Settings steer a reconstruction. The zero value takes everything from the data.
type Settings struct {
	// Method is IRNM, which fits the volume to the counts, or CTF or Paganin, which back-project each view's phase.
	Method holo.Method
	// Material and Sign are those of [holo.Settings]. A volume is of one material or a pure phase.
	Material holo.Material
	Sign     holo.Sign
	// Axis, if set, is the column at which the rotation axis crosses the middle row, with 0 at the centre of the first.
	// Tilt, if set, is in degrees, and positive if its lower end leans left.
	Axis, Tilt *float64
	// PinShifts holds the shifts at those of the Problem. KeepViews leaves out only views with no beam.
	PinShifts, KeepViews bool
	// Flat says whether the beam is a wave. By default it is if that explains the views better.
	Flat holo.FlatModel
	// Photons is the count per pixel in the empty beam. It overrides the views' Gain.
	Photons float64
	// Weight, if not 0, is the regularisation weight, in the unit of Result.Weight.
	Weight float64
	// Workspace is nil for a reconstruction in memory that cannot be resumed.
	Workspace Workspace
	// Crew is nil for a process that works alone. Of several, member 0 gets the Result, and the others an empty one.
	// The linear methods leave all the work to it.
	Crew Crew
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
	// Axis and Tilt are as in Settings, and BetaDelta is β/δ, each given or found.
	Axis, Tilt, BetaDelta float64
	// Shifts has the specimen's movement in each view at each distance.
	Shifts [][]Shift
	// Angles are those that were used, and LeftOut is empty for each view that was.
	Angles  []float64
	LeftOut []Reason
	// BeamDrift has the beam's movement in each view at the first distance, or is nil unless the beam was taken for a wave.
	BeamDrift []Shift
	// UnknownOffset reports a specimen that is wider than the scan shows, so that the Volume lacks a constant.
	UnknownOffset bool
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
