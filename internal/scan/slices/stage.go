package slices

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/rotation"
)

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
	j.whole.Views = rotation.Pick(images, j.Views)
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

// findStage does not depend on the chosen rows, so that slices of separate runs fit together.
func (j *job) findStage(ctx context.Context) (err error) {
	r, s := j.result, j.settings
	if _, r.WidestGap = rotation.Shares(j.angles()); r.WidestGap > rotation.WidestGap+rotation.SameAngle {
		j.warn(fmt.Sprintf("the views leave a gap of %.3g°, so the slices have streaks and their values are not reliable", r.WidestGap))
	}
	alignment := rotation.Alignment{Scan: j.inUse(s.Threads), Axis: s.Axis, Tilt: s.Tilt, PinShifts: s.PinShifts, Inside: j.inside(), Scale: j.scale}
	if !s.Unchecked && len(j.doubts) == 0 {
		alignment.Copies = func(axis float64) ([]rotation.Copy, error) { return j.copies(ctx, axis) }
	}
	if j.stage, r.AxisSource, err = alignment.Find(ctx); err != nil {
		// What is wrong with the angles is the likely cause.
		for _, warning := range j.doubts {
			err = fmt.Errorf("%w. %s", err, strings.ToUpper(warning[:1])+warning[1:])
		}
		return err
	}
	if r.Axis, r.Tilt = j.stage.Axis, j.stage.Tilt; j.stage.Shifts != nil {
		if r.Motion[0], r.Motion[1] = j.stage.Scatter(); !s.PinShifts && j.Detector != nil {
			j.tabulate(j.stage.Shifts)
		}
	}
	if r.AxisSource == rotation.CentreOfMass {
		j.warn("no views lie opposite each other, so the axis is from the centre of mass and may be off by pixels: finish the scan, or give --axis")
	}
	return nil
}

// copies are those of the whole frame, and then of a band if that is finer.
func (j *job) copies(ctx context.Context, axis float64) ([]rotation.Copy, error) {
	copies, b := j.whole.Pyramid(), j.fineBand(j.whole, rotation.Span(j.angles(), j.Cols, axis))
	if float64(b.across) >= j.whole.Across {
		return copies, nil
	}
	fine, err := j.copyOf(ctx, b, j.settings.Threads)
	if err != nil {
		return nil, err
	}
	if 3*fine.Across <= j.whole.Across {
		copies = append(copies, fine.Halved())
	}
	return append(copies, fine), nil
}

// tabulate adds the shifts that were found to those that the scan had undone.
func (j *job) tabulate(found []rotation.Shift) {
	total := make([]rotation.Shift, len(j.Angles))
	copy(total, j.Table)
	for i, view := range j.Views {
		total[view].X, total[view].Y = total[view].X+found[i].X, total[view].Y+found[i].Y
	}
	if j.Table != nil {
		if advice := rotation.RereadTable(rotation.Pick(j.Table, j.Views), rotation.Pick(total, j.Views), j.angles()); advice != "" {
			j.warn(advice + ". These slices are corrected, but the scan's images are not")
		}
	}
	for view, shift := range total {
		total[view] = j.Detector(shift)
	}
	j.result.shifts = total
}
