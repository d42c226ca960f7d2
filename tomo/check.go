package tomo

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/system/memory"
	"github.com/phaseret/phaseret/radon"
)

const (
	// leastViews leave each half of them the three that fix a circle about the axis.
	leastViews = 6
	// leastColumns leave the search for the axis something to compare.
	leastColumns = 16
	// mostColumns leave the projector room for the margins.
	mostColumns = radon.MaxSide - 2*margin
	// Beyond mostTilt, in degrees, the two shears that turn a view stretch it by over 1.5%.
	mostTilt = 10.0
)

func checkAngles(angles []float64) error {
	switch {
	case len(angles) < leastViews:
		return fmt.Errorf("a volume needs at least %d views, but the scan has %d: choose more", leastViews, len(angles))
	case slices.ContainsFunc(angles, func(a float64) bool { return a-a != 0 }):
		return errors.New("an angle is not finite: give each view its own, in degrees")
	case slices.Max(angles)-slices.Min(angles) < rotation.SameAngle:
		return fmt.Errorf("every view has the angle %g°: give each its own", angles[0])
	}
	return nil
}

// Check returns an error if the settings do not suit a scan of this shape, or if it has too few views or
// would not fit in memory. Reconstruct calls it; call it earlier to spare reading the frames.
func Check(rows, cols int, angles []float64, numbers []fresnel.Number, s Settings) error {
	detector := fresnel.Setup{Rows: rows, Cols: cols, Numbers: numbers}
	view := holo.Settings{Method: s.Method, Material: s.Material, Sign: s.Sign, Flat: s.Flat, Photons: s.Photons, Weight: s.Weight}
	if err := cmp.Or(checkAngles(angles), detector.Check(), view.Check()); err != nil {
		return err
	}
	switch {
	case cols < leastColumns || cols > mostColumns:
		return fmt.Errorf("the views have %d columns, but a volume needs %d to %d: crop or bin them otherwise", cols, leastColumns, mostColumns)
	case s.Material == holo.FreeAbsorption:
		return errors.New("a volume is of one material or a pure phase: choose one of those, or solve the views one by one")
	case s.Axis != nil && !(*s.Axis >= 0 && *s.Axis <= float64(cols-1)):
		return fmt.Errorf("the axis is at %g, but must be a column from 0 to %d, counted from the left edge", *s.Axis, cols-1)
	case s.Tilt != nil && !(math.Abs(*s.Tilt) <= mostTilt):
		return fmt.Errorf("the axis leans by %g°, but the limit is %g° either way: turn the frames first", *s.Tilt, mostTilt)
	}
	return checkSize(detector, extent{}, len(angles), s)
}

func checkSize(detector fresnel.Setup, e extent, views int, s Settings) error {
	const gib = 1 << 30
	if e.span > mostColumns {
		return fmt.Errorf("the half acquisition is %d voxels wide, but the limit is %d: bin the frames", e.span, mostColumns)
	}
	need := memoryNeed(detector, e, views, s)
	if have, known := memory.Available(); known && need > have {
		return fmt.Errorf("not enough memory: %d views of %d × %d pixels need about %.2f GiB and %.2f GiB are available; choose fewer rows, bin the frames, or use a larger machine",
			views, detector.Rows, detector.Cols, float64(need)/gib, float64(have)/gib)
	}
	return nil
}

// memoryNeed bounds the peak memory in bytes.
func memoryNeed(detector fresnel.Setup, e extent, views int, s Settings) uint64 {
	// The fit holds this many volumes. Counts and flats take a third more for the coarser levels.
	const fitVolumes, linearVolumes, frameCopies, sampleWeights, overhead = 21, 4, 3, 11, 128 << 20
	l := newGrid(detector, 1, e)
	volumes, width := fitVolumes, l.width
	if s.Method != "" && s.Method != holo.IRNM {
		volumes, width = linearVolumes, radon.Width(2*detector.Cols)
	}
	slabs := min(parallel.Threads(s.Threads), (l.rows+fft.Element-1)/fft.Element)
	floats := volumes*l.voxels() + views*width*(l.rows+sampleWeights) + slabs*4*l.side*l.side*fft.Element +
		frameCopies*views*len(detector.Numbers)*detector.Rows*detector.Cols
	return 4*uint64(floats) + overhead
}

func (j *job) checkShifts() error {
	if j.problem.Shifts != nil && len(j.problem.Shifts) != len(j.angles) {
		return fmt.Errorf("there are shifts for %d views, but angles for %d: give both for each", len(j.problem.Shifts), len(j.angles))
	}
	beyond := func(s Shift) bool {
		return !(math.Abs(s.Down) < float64(j.detector.Rows) && math.Abs(s.Across) < float64(j.detector.Cols))
	}
	for view, shifts := range j.problem.Shifts {
		if len(shifts) != len(j.detector.Numbers) || slices.ContainsFunc(shifts, beyond) {
			return fmt.Errorf("view %d needs one shift for each distance, within the frame, but has %v", view, shifts)
		}
	}
	return nil
}
