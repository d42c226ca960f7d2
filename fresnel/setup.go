// Package fresnel is the forward model of near-field holography.
//
// A phase φ, positive in matter, makes the wave O = exp(−(i + β/δ)φ). The
// propagator P multiplies its spectrum by exp(−iπ|ν|²/F), with ν in cycles per
// pixel, and the expected counts are T(φ) = I₀|PO|². The detector sees the
// top left corner of a larger periodic grid.
package fresnel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
)

// Setup describes a detector and the distances at which it records.
type Setup struct {
	// Rows and Cols give the detector's shape.
	Rows, Cols int
	Numbers    []Number
	// BetaDelta is β/δ of a homogeneous object, or 0 if it does not absorb. It
	// may be negative. If it is +Inf the object only absorbs: O = exp(−φ).
	BetaDelta float64
	// Blur is the standard deviation of the detector's Gaussian blur, in pixels.
	Blur float64
	// Absorbing adds a second unknown image μ, so that O = exp(−(i + β/δ)φ − μ).
	Absorbing bool
	// Transport replaces the wave by a model that is linear in the transmitted
	// intensity: T(φ) = I₀(1 + (cos χ + δ/β·sin χ)∗(|O|² − 1)). It holds for
	// a weak phase, and for any phase that deflects the beam by less than a pixel,
	// even one that steps by more than π. It excludes Absorbing.
	Transport bool
	// Periodic leaves out the padding, for objects that repeat with the frame.
	// The sides must then be of the form 2^a·3^b·5^c with a ≥ 4.
	Periodic bool
	// Padding, if not 0, replaces the least padding of 64 pixels along each axis.
	Padding int
	// GridRows and GridCols are the least sides of a padded Grid, so that several Setups can share one.
	GridRows, GridCols int
	// Reach, if between 0 and 1, limits the padding to that share of the frame's side
	// instead of the whole. The finest fringes, which would travel beyond it, are dropped.
	Reach float64
	// Threads limits the cores used; 0 means all.
	Threads int
}

const (
	// MaxSide is the largest number of rows or columns of a detector.
	MaxSide = 1 << 15
	// MinNumber is the smallest Fresnel number. Below it a single fringe is
	// wider than a detector.
	MinNumber = 1e-7
	// MaxNumber is the largest. Above it a hologram shows no phase at all.
	MaxNumber = 1e4
	// MaxBlur is the widest blur, in pixels.
	MaxBlur = 32

	maxBetaDelta = math.MaxFloat32
)

// Check returns an error that names what is wrong with s, if anything is.
func (s Setup) Check() error {
	switch {
	case min(s.Rows, s.Cols) < 1 || max(s.Rows, s.Cols) > MaxSide:
		return fmt.Errorf("a frame of %d × %d pixels is out of range: each side must be 1 to %d", s.Rows, s.Cols, MaxSide)
	case s.Periodic && (s.Rows != fft.Size(s.Rows) || s.Cols != fft.Size(s.Cols)):
		return fmt.Errorf("a periodic frame cannot be %d × %d: the next possible size is %d × %d", s.Rows, s.Cols, fft.Size(s.Rows), fft.Size(s.Cols))
	case !(s.Reach >= 0 && s.Reach <= 1):
		return fmt.Errorf("a reach of %g is out of range: it must be 0 to 1", s.Reach)
	case s.Padding < 0 || s.Padding > MaxSide:
		return fmt.Errorf("a padding of %d pixels is out of range: it must be 0 to %d", s.Padding, MaxSide)
	case min(s.GridRows, s.GridCols) < 0 || max(s.GridRows, s.GridCols) > 2*MaxSide:
		return fmt.Errorf("a grid of %d × %d pixels is out of range: each side must be 0 to %d", s.GridRows, s.GridCols, 2*MaxSide)
	case s.Transport && s.Absorbing:
		return errors.New("the transport model has no separate absorption: choose one of the two")
	case len(s.Numbers) == 0:
		return errors.New("no Fresnel number: give one for each distance")
	case !(math.Abs(s.BetaDelta) <= maxBetaDelta || math.IsInf(s.BetaDelta, 1)):
		return fmt.Errorf("β/δ is %g: it must be within ±%g, or +Inf for an object that only absorbs", s.BetaDelta, float64(maxBetaDelta))
	case !(s.Blur >= 0 && s.Blur <= MaxBlur):
		return fmt.Errorf("a blur of %g pixels is out of range: it must be 0 to %d; bin the frames if it is wider", s.Blur, MaxBlur)
	}
	for _, n := range s.Numbers {
		for _, f := range [...]float64{n.X, n.Y} {
			if !(f >= MinNumber && f <= MaxNumber) {
				return fmt.Errorf("the Fresnel number %g is out of range: it must be %g to %g; check the geometry's units", f, MinNumber, MaxNumber)
			}
		}
	}
	return nil
}

// Response returns the phase and the absorption that a unit of the unknown makes: O = exp(−(i·phase + absorption)φ).
func (s Setup) Response() (phase, absorption float64) {
	if math.IsInf(s.BetaDelta, 1) {
		return 0, 1
	}
	return 1, s.BetaDelta
}

// Grid returns the shape of the periodic grid on which the phase lives. It
// panics if the Setup lacks the sides or the Fresnel numbers that decide it.
func (s Setup) Grid() (rows, cols int) {
	unset := func(n Number) bool { return !(n.X > 0 && n.Y > 0) }
	if min(s.Rows, s.Cols) < 1 || !s.Periodic && (len(s.Numbers) == 0 || slices.ContainsFunc(s.Numbers, unset)) {
		panic("fresnel: " + s.Check().Error())
	}
	if s.Periodic {
		return s.Rows, s.Cols
	}
	for _, n := range s.Numbers {
		rows, cols = max(rows, s.Rows+s.padding(s.Rows, n.Y)), max(cols, s.Cols+s.padding(s.Cols, n.X))
	}
	return fft.Size(max(rows, s.GridRows)), fft.Size(max(cols, s.GridCols))
}

// padding keeps waves from wrapping round. The frequency ν travels ν/F pixels,
// so 0.5/F is always enough. When that is more than the frame, the frequencies
// that travel farther miss the detector anyway, and chirp drops them.
func (s Setup) padding(side int, f float64) int {
	const least, fringes = 64, 8
	return int(max(float64(cmp.Or(s.Padding, least)), min(0.5/f, max(cmp.Or(s.Reach, 1)*float64(side), fringes/math.Sqrt(f)))))
}

// chirp returns one factor of the propagator, along an axis with the given padding.
func (s Setup) chirp(f float64, padding int) func(frequency float64) complex128 {
	return func(frequency float64) complex128 {
		return cmplx.Rect(s.aperture(f, padding, frequency), -math.Pi*frequency*frequency/f)
	}
}

// aperture fades out the frequencies that would wrap round.
func (s Setup) aperture(f float64, padding int, frequency float64) float64 {
	const fadeWidth = 0.3
	excess := (math.Abs(frequency)/f/float64(padding) - 1) / fadeWidth
	if s.Periodic || excess <= 0 {
		return 1
	}
	return (1 + math.Cos(math.Pi*min(excess, 1))) / 2
}

// Chi returns the chirp's phase π|ν|²/F at a frequency in cycles per pixel.
func (n Number) Chi(down, across float64) float64 {
	return math.Pi * (down*down/n.Y + across*across/n.X)
}
