package slices

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/rotation"
)

// leastMatched views, with no gap of over widestMatched degrees, make a volume that each can be compared with.
const leastMatched, widestMatched = 16, 2 * rotation.WidestGap

// review leaves out the views that don't belong, and checks the angles against the rest.
func (j *job) review(ctx context.Context) (err error) {
	if j.settings.Unchecked {
		return nil
	}
	if j.whole, err = j.copyOf(ctx, j.wholeBand(), j.settings.Threads); err != nil {
		return err
	}
	images := make([]data.Frame, len(j.Angles))
	for i, view := range j.Views {
		images[view] = j.whole.Views[i]
	}
	review := rotation.ReviewViews(images, j.Angles, j.Spread && !slices.ContainsFunc(j.Angles, math.IsNaN))
	r := j.result
	r.LeftOut = append(append(r.LeftOut, j.Dim...), review.Strays...)
	slices.SortStableFunc(r.LeftOut, func(a, b rotation.Stray) int { return a.View - b.View })
	r.LeftOut = slices.CompactFunc(r.LeftOut, func(a, b rotation.Stray) bool { return a.View == b.View })
	j.warn(rotation.Describe(r.LeftOut)...)
	j.Angles = review.Angles
	j.Views = slices.DeleteFunc(slices.Clone(j.Views), func(view int) bool {
		return slices.ContainsFunc(review.Strays, func(s rotation.Stray) bool { return s.View == view })
	})
	j.whole.Views = pick(images, j.Views)
	return j.heed(review)
}

// heed refuses what would give no slice at all, unless the user insists on an axis.
func (j *job) heed(review rotation.Review) error {
	switch review.Reading {
	case rotation.AsGiven:
		j.doubts = j.Unit
	case rotation.Radians:
		if len(j.Unit) == 0 { // The user has said that they are degrees.
			j.doubts = []string{review.Advice + ": give --angle-unit radians"}
			break
		}
		for view := range j.Angles {
			j.Angles[view] *= review.Scale
		}
		j.warn(review.Advice + ", and are taken so. Say it with --angle-unit radians")
	case rotation.OtherTurn:
		j.doubts, j.scale = []string{review.Advice}, review.Scale
	case rotation.HorizontalAxis, rotation.ViewsLast:
		advice := review.Advice + ": solve the scan again with batch --horizontal-axis"
		if review.Reading == rotation.ViewsLast {
			advice = review.Advice + ": solve the scan again with batch --stack-order views-last"
		}
		if j.settings.Axis == nil {
			return errors.New(advice)
		}
		j.doubts = []string{advice}
	}
	j.warn(j.doubts...)
	return nil
}

// findAxis does not depend on the chosen rows, so that slices of separate runs fit together.
func (j *job) findAxis(ctx context.Context) error {
	r := j.result
	if _, r.WidestGap = rotation.Shares(j.angles()); r.WidestGap > rotation.WidestGap+rotation.SameAngle {
		j.warn(fmt.Sprintf("the views leave a gap of %.3g°, so the slices have streaks and their values are not reliable", r.WidestGap))
	}
	if j.settings.Tilt != nil {
		r.Tilt = *j.settings.Tilt
	}
	var err error
	if j.settings.Axis != nil {
		r.Axis, r.AxisSource = *j.settings.Axis, rotation.Given
	} else if r.Axis, r.AxisSource, err = j.axisOn(ctx, rotation.Stage{Axis: float64(j.Cols-1) / 2, Tilt: r.Tilt}); err != nil {
		// What is wrong with the angles is the likely cause.
		for _, warning := range j.doubts {
			err = fmt.Errorf("%w. %s", err, strings.ToUpper(warning[:1])+warning[1:])
		}
	}
	j.stage = rotation.Stage{Axis: r.Axis, Tilt: r.Tilt}
	return err
}

func (j *job) axisOn(ctx context.Context, stage rotation.Stage) (float64, rotation.AxisSource, error) {
	rows := make([]int, min(axisRows, j.Rows))
	for i := range rows {
		rows[i] = (2*i + 1) * j.Rows / (2 * len(rows))
	}
	sinograms, err := j.sinograms(ctx, rows, stage, j.settings.Threads)
	if err != nil {
		return 0, "", err
	}
	angles := j.angles()
	floats.Scale(j.scale, angles)
	return rotation.FindAxis(sinograms, angles)
}

// findStage keeps the axis of opposite views, which is found at full size, if the stage is upright and steady.
func (j *job) findStage(ctx context.Context) error {
	r, s, angles := j.result, j.settings, j.angles()
	defer func() {
		if r.AxisSource == rotation.CentreOfMass {
			j.warn("no views lie opposite each other, so the axis is from the centre of mass and may be off by pixels: finish the scan, or give --axis")
		}
	}()
	if s.Unchecked || len(j.doubts) > 0 || s.PinShifts && s.Tilt != nil || len(angles) < leastMatched || r.WidestGap > widestMatched {
		return nil
	}
	search := rotation.Search{
		Copies: j.whole.Pyramid(), Angles: angles, Axis: r.Axis, Tilt: r.Tilt, Middle: j.middle(),
		PinTilt: s.Tilt != nil, PinShifts: s.PinShifts, Inside: j.inside(), Threads: s.Threads,
	}
	if b := j.fineBand(j.whole, rotation.Span(angles, j.Cols, r.Axis)); float64(b.across) < j.whole.Across {
		fine, err := j.copyOf(ctx, b, s.Threads)
		if err != nil {
			return err
		}
		if 3*fine.Across <= j.whole.Across {
			search.Copies = append(search.Copies, fine.Halved())
		}
		search.Copies = append(search.Copies, fine)
	}
	found, err := search.Find(ctx)
	if err != nil {
		return err
	}
	if found.Moves() || found.Tilt != r.Tilt {
		// Opposite views, once aligned, give the axis more sharply.
		if axis, source, err := j.axisOn(ctx, found); err == nil && source == rotation.OppositeViews {
			found.Axis = axis
		}
		if s.Axis == nil {
			r.Axis, r.AxisSource = found.Axis, rotation.Matching
		} else if across, _ := found.Scatter(); across > 0 {
			// Shifts need not average to 0 about the axis that the user knows.
			for i := range found.Shifts {
				found.Shifts[i].X += found.Axis - r.Axis
			}
		}
		r.Tilt, j.stage = found.Tilt, rotation.Stage{Axis: r.Axis, Tilt: found.Tilt, Shifts: found.Shifts}
		r.Motion[0], r.Motion[1] = found.Scatter()
	}
	if !s.PinShifts && j.Detector != nil {
		j.tabulate(found.Shifts)
	}
	return nil
}

// tabulate adds the shifts that were found to those that the scan had undone.
func (j *job) tabulate(found []rotation.Shift) {
	total := make([]rotation.Shift, len(j.Angles))
	copy(total, j.Table)
	for i, view := range j.Views {
		total[view].X, total[view].Y = total[view].X+found[i].X, total[view].Y+found[i].Y
	}
	if j.Table != nil {
		if advice := rotation.RereadTable(pick(j.Table, j.Views), pick(total, j.Views), j.angles()); advice != "" {
			j.warn(advice + ". These slices are corrected, but the scan's images are not")
		}
	}
	for view, shift := range total {
		total[view] = j.Detector(shift)
	}
	j.result.shifts = total
}
