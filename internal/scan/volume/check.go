package volume

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

// A cone that moves the rim by more than notedConeError voxels blurs it.
// Beyond mostConeError, no fit of a parallel beam explains the fringes there.
const notedConeError, mostConeError = 1.0, 4.0

// check picks the views, and refuses what would fail or mislead only after the work.
func (j *Job) check() error {
	if err := j.pickViews(); err != nil {
		return err
	}
	if err := j.pickRows(); err != nil {
		return err
	}
	cols := j.scan.Setup().Cols
	if axis := j.orders.Axis; axis != nil && !(*axis >= 0 && *axis <= float64(cols-1)) {
		return usagef("--axis is %g, but must be a column from 0 to %d, counted from the left edge after --roi and --bin", *axis, cols-1)
	}
	if err := j.checkCone(); err != nil {
		return err
	}
	if err := j.openScratch(); err != nil {
		return err
	}
	switch {
	case j.orders.Elsewhere != nil:
		return j.request()
	case j.orders.Task != nil:
		return nil // Its share is not known yet.
	}
	return j.reserve()
}

// pickViews takes the selected views that have an angle.
func (j *Job) pickViews() error {
	angles := j.scan.Angles()
	if told := j.orders.Angles; told.SeemRadians(angles) {
		return usagef("%s", told.UnitWarnings(angles)[0])
	}
	var unknown []int
	for _, view := range j.scan.Positions() {
		if view >= len(angles) || math.IsNaN(angles[view]) {
			unknown = append(unknown, view)
			continue
		}
		j.positions, j.angles = append(j.positions, view), append(j.angles, angles[view])
	}
	if len(j.positions) == 0 {
		return usagef("the scan has no rotation angles: give --angles FIRST:LAST in degrees, or --angles FILE")
	}
	if len(unknown) > 0 {
		j.Warnings = append(j.Warnings, fmt.Sprintf("The volume leaves out %s, for lack of an angle.", batch.ListViews(unknown)))
	}
	return nil
}

func (j *Job) checkCone() error {
	setup, distances := j.scan.Setup(), j.scan.Options.SourceDistance
	if len(distances) == 0 {
		return nil
	}
	nearest := math.Inf(1)
	for _, d := range distances {
		nearest = min(nearest, float64(d))
	}
	const remedy = "Crop with --roi, coarsen with --bin, or give the file of batch --nxtomo to a cone-beam program such as nabu"
	switch off := coneError(j.band.span(), setup.Cols, nearest/setup.PixelSize); {
	case off > mostConeError:
		return usagef("the cone is too wide for the parallel beam that volume assumes: the rim would be %.1f voxels off, and the limit is %g. %s", off, mostConeError, remedy)
	case off > notedConeError:
		j.Warnings = append(j.Warnings, fmt.Sprintf("The cone is taken for a parallel beam, which puts the rim of the volume up to %.1f voxels off. %s.", off, remedy))
	}
	return nil
}

// coneError is how far, in voxels, a parallel beam misplaces the worst point of the volume's
// cylinder. source is in voxels too. A point's image grows by its depth over that distance.
func coneError(rows, cols int, source float64) float64 {
	radius, height := float64(cols)/2, float64(rows)/2
	// At an azimuth a from the beam, the error is radius·cos a·hypot(radius·sin a, height)/source.
	if height >= radius {
		return radius * height / source
	}
	return (radius*radius + height*height) / (2 * source)
}
