package rotation

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

const (
	// axisBands, spread over the height, average out the errors of single rows.
	axisBands = 16
	// leastMatched views, with no gap of over widestMatched degrees, make a volume that each can be compared with.
	leastMatched, widestMatched = 16, 2 * WidestGap
)

// An Alignment finds what the user has not given of a scan's stage: first the axis, then tilt and shifts by a Search.
type Alignment struct {
	Scan
	// Axis and Tilt are nil unless given.
	Axis, Tilt *float64
	PinShifts  bool
	// Copies returns those of a Search about an axis. If it is nil, only the axis is sought.
	Copies func(axis float64) ([]Copy, error)
	// Inside is that of a Search.
	Inside bool
	// Scale, unless 0, turns the angles into those that the views show, by which the axis is sought.
	Scale float64
	// AllRows seeks the axis in the sum of each band's rows, and not in one of them.
	AllRows bool
	// OrMiddle goes on from the frame's middle where Find would return an AxisError. The source is then Assumed.
	OrMiddle bool
}

// An AxisError says that the views do not show the axis.
type AxisError struct{ error }

// Find keeps the first axis, which is found at full size, if the stage is upright and steady. Shifts are nil unless there was a Search.
func (a Alignment) Find(ctx context.Context) (stage Stage, source AxisSource, err error) {
	if stage.Axis = float64(a.Cols-1) / 2; a.Tilt != nil {
		stage.Tilt = *a.Tilt
	}
	if a.Axis != nil {
		stage.Axis, source = *a.Axis, Given
	} else if axis, from, err := a.axisOn(ctx, stage); err == nil {
		stage.Axis, source = axis, from
	} else if _, lost := errors.AsType[AxisError](err); lost && a.OrMiddle {
		source = Assumed
	} else {
		return stage, "", err
	}
	if _, gap := Shares(a.Angles); a.Copies == nil || a.PinShifts && a.Tilt != nil || len(a.Angles) < leastMatched || gap > widestMatched {
		return stage, source, nil
	}
	copies, err := a.Copies(stage.Axis)
	if err != nil {
		return stage, source, err
	}
	found, err := Search{
		Copies: copies, Angles: a.Angles, Axis: stage.Axis, Tilt: stage.Tilt, Middle: a.middle(),
		PinTilt: a.Tilt != nil, PinShifts: a.PinShifts, Inside: a.Inside, Threads: a.Threads,
	}.Find(ctx)
	if err != nil || !found.Moves() && found.Tilt == stage.Tilt {
		return Stage{stage.Axis, stage.Tilt, found.Shifts}, source, err
	}
	// Opposite views, once aligned, give the axis more sharply. Without them, nothing vouches for a search from an assumed axis.
	if axis, from, err := a.axisOn(ctx, found); err == nil && from == OppositeViews {
		found.Axis, source = axis, Matching
	} else if source != Assumed {
		source = Matching
	}
	if a.Axis == nil {
		return found, source, nil
	}
	if across, _ := found.Scatter(); across > 0 {
		// Shifts need not average to 0 about the axis that the user knows.
		for view := range found.Shifts {
			found.Shifts[view].X += found.Axis - stage.Axis
		}
	}
	return Stage{stage.Axis, found.Tilt, found.Shifts}, Given, nil
}

// axisOn seeks the axis in the views with a stage undone. If there are seams, it reads only their views.
func (a Alignment) axisOn(ctx context.Context, stage Stage) (axis float64, source AxisSource, err error) {
	angles := slices.Clone(a.Angles)
	floats.Scale(cmp.Or(a.Scale, 1), angles)
	scan, seams := a.Scan, findSeams(angles)
	if len(seams) > 0 {
		views := renumber(seams)
		scan.Angles, scan.Read = Pick(a.Angles, views), func(dst data.Frame, i int, rows []int) error { return a.Read(dst, views[i], rows) }
		if stage.Shifts != nil {
			stage.Shifts = Pick(stage.Shifts, views)
		}
	}
	sinograms := make([]data.Frame, min(axisBands, a.Rows))
	for band := range sinograms {
		sinograms[band] = data.NewFrame(len(scan.Angles), a.Cols)
	}
	rows := a.SpreadRows(len(sinograms))
	if a.AllRows {
		rows = a.SpreadRows(a.Rows)
	}
	err = scan.Undo(ctx, stage, rows, func(view, k int, pixels []float32) {
		sum := sinograms[k*len(sinograms)/len(rows)].Row(view)
		kernel.Combine(sum, sum, pixels, 1, 1)
	})
	if err != nil {
		return 0, "", err
	}
	if axis, source, err = axisBy(seams, sinograms, angles); err != nil {
		err = AxisError{err}
	}
	return axis, source, err
}

// renumber returns the views that the seams name, and has them name positions in that list.
func renumber(seams []seam) (views []int) {
	for i := range seams {
		for _, view := range []*int{&seams[i].view, &seams[i].sides[0].view, &seams[i].sides[1].view} {
			if !slices.Contains(views, *view) {
				views = append(views, *view)
			}
			*view = slices.Index(views, *view)
		}
	}
	return views
}
