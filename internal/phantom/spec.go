package phantom

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
)

// Kind is a family of objects.
type Kind string

// The kinds of object.
const (
	Blocks   Kind = "blocks"   // overlapping flat rectangles with sharp edges
	Spheres  Kind = "spheres"  // projected balls
	Textured Kind = "textured" // a cell with detail at many scales
	Fibres   Kind = "fibres"   // projected cylinders that leave the frame
	Column   Kind = "column"   // a grainy cylinder, 50 to 80% of the frame wide
	Tip      Kind = "tip"      // the round or conical end of a column
	Tube     Kind = "tube"     // a hollow capillary with particles in it
	Plate    Kind = "plate"    // a slab with a bevelled edge and inclusions, over 30 to 70% of the frame
	Section  Kind = "section"  // tissue that fills the frame and leaves no empty beam
)

// Kinds lists every kind of object.
func Kinds() []Kind { return append([]Kind{Blocks, Spheres, Textured, Fibres}, endlessKinds...) }

// endlessKinds go on beyond the frame as far as its Fresnel numbers need.
var endlessKinds = []Kind{Column, Tip, Tube, Plate, Section}

// Limits on a Spec.
const (
	minSide, maxSide = 8, 16384
	minFresnel       = 1e-6
	maxPhotons       = 1e12
	maxPeak          = 1e4
)

// Spec describes an object and how it is measured.
type Spec struct {
	Kind       Kind
	Rows, Cols int
	// Peak is the phase of largest magnitude in the frame, in radians.
	Peak float64
	// Fresnel has one number, per detector pixel, for each hologram.
	Fresnel []fresnel.Number
	// BetaDelta is β/δ; 0 is a pure phase object. With +Inf the object only
	// absorbs, and Peak and Sample.Truth are −ln of its amplitude.
	BetaDelta float64
	// Photons is the mean count per pixel in the empty beam.
	Photons float64
	// Noiseless gives the expected counts. Photons may then be 0, which stands
	// for 1: a flat-corrected hologram.
	Noiseless bool
	// Seed fixes the object and the noise. The object's shape depends only on
	// it, the kind and the frame's size.
	Seed uint64
}

func (s Spec) validate() error {
	switch {
	case !slices.Contains(Kinds(), s.Kind):
		return fmt.Errorf("unknown kind of object %q; choose one of %v", s.Kind, Kinds())
	case min(s.Rows, s.Cols) < minSide || max(s.Rows, s.Cols) > maxSide:
		return fmt.Errorf("cannot simulate %d × %d pixels; each side must be from %d to %d", s.Rows, s.Cols, minSide, maxSide)
	case !within(s.Peak, -maxPeak, maxPeak):
		return fmt.Errorf("the peak phase is %g; it must be within ±%g rad", s.Peak, maxPeak)
	case !within(s.BetaDelta, -math.MaxFloat64, math.Inf(1)):
		return fmt.Errorf("β/δ is %g; it must be finite, or +Inf for an object that only absorbs", s.BetaDelta)
	case s.Peak*s.BetaDelta < 0:
		return fmt.Errorf("a peak phase of %g with β/δ = %g would amplify the beam; give both the same sign", s.Peak, s.BetaDelta)
	case !within(s.Photons, 0, maxPhotons) || s.Photons == 0 && !s.Noiseless:
		return fmt.Errorf("the photon count is %g; it must be above 0 and at most %g", s.Photons, maxPhotons)
	case len(s.Fresnel) == 0:
		return errors.New("no Fresnel number; give one for each hologram")
	}
	for _, number := range s.Fresnel {
		for _, f := range []float64{number.X, number.Y} {
			if !within(f, minFresnel, math.MaxFloat64) {
				return fmt.Errorf("cannot simulate a Fresnel number of %g; it must be finite and at least %g", f, minFresnel)
			}
		}
	}
	return nil
}

// within is false for NaN.
func within(x, low, high float64) bool { return low <= x && x <= high }
