package batch

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	// leastTurn, in degrees, tells a rotation from a time series on a stage that creeps or rocks.
	leastTurn = 30
	// mostOpening is the angle of a cone, in radians, and so the share by which a
	// grain's mass can seem to change as it turns. Fits scatter by about twice this.
	mostOpening = 0.005
	// In units of a fit's error, the masses of rigid specimens had a standard
	// deviation of up to 0.8. These bound that of the samples, and the departure of one view.
	mostScatter, mostDeparture = 1.5, 3
)

const noAngles = "the input records no rotation angles"

// A premise is what the input says on whether every view has the same mass.
type premise struct {
	// angles are those that the input records, in degrees. The angles of a flag
	// do not count: a later run may add them, and no view may depend on that.
	angles   []float64
	followed bool
	// opening is the angle at which the source sees the frame, or NaN if unknown.
	opening float64
}

func (s *Scan) premise() premise {
	return premise{angles: s.input.angles(), followed: s.folder.Followed, opening: s.opening()}
}

func (s *Scan) opening() float64 {
	o, width := s.Options, float64(max(s.manifest.Rows, s.manifest.Cols))*s.manifest.PixelSize
	switch {
	case o.ParallelBeam:
		return 0
	case len(o.SourceDistance) > 0:
		return width / float64(slices.Min(o.SourceDistance))
	case len(o.Distance) == 0:
		return math.NaN()
	case s.input.sequences[0].Geometry(0).Effective:
		// The source is at least as far away as the equivalent parallel beam's detector.
		return width / float64(slices.Min(o.Distance))
	}
	return 0
}

// doubt says why the samples may truly differ in mass, or is empty.
func (p premise) doubt(samples []sample) string {
	switch {
	case p.followed:
		return "a followed scan has only its first views to go by"
	case len(p.angles) == 0:
		return noAngles
	case p.turn(samples) < leastTurn:
		return fmt.Sprintf("the sample views are at most %.3g° apart", p.turn(samples))
	case math.IsNaN(p.opening):
		return "a Fresnel number does not tell whether the beam is parallel"
	case p.opening > mostOpening:
		return fmt.Sprintf("the beam is a cone of up to %.2g°", p.opening*180/math.Pi)
	}
	var masses []float64
	for _, s := range samples {
		masses = append(masses, floats.Sum(s.masses))
	}
	mean, deviation := stat.MeanStdDev(masses, nil)
	switch scatter, allowed := deviation/math.Abs(mean), massErrorOf(samples); {
	case allowed == 0:
		return "this method does not estimate its error"
	case scatter > mostScatter*allowed:
		return fmt.Sprintf("the masses of the sample views scatter by %.2g%%, and their fits err by only %.2g%%", 100*scatter, 100*allowed)
	}
	return ""
}

// turn is the largest angle between two samples, in degrees.
func (p premise) turn(samples []sample) (widest float64) {
	for _, a := range samples {
		for _, b := range samples {
			widest = max(widest, math.Abs(math.Remainder(p.angles[a.View]-p.angles[b.View], 360)))
		}
	}
	return widest
}

// massErrorOf is the share of its mass by which a typical fit errs, or 0 if unknown.
func massErrorOf(samples []sample) float64 {
	var shares []float64
	for _, s := range samples {
		shares = append(shares, s.massError/math.Abs(floats.Sum(s.masses)))
	}
	return stats.Median(shares)
}
