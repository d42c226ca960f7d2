package tomo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// sinogramRows, spread over the height, average out the errors of single rows.
const sinogramRows = 16

var remedies = map[rotation.Reading]string{
	rotation.Radians: ": give --angle-unit radians", rotation.HorizontalAxis: ": give --horizontal-axis", rotation.ViewsLast: ": give --stack-order views-last",
}

// reviewViews sets aside the views that are plainly no part of the turn, and settles the angles of the others.
func (j *job) reviewViews(thumbnails []data.Frame) {
	review := rotation.ReviewViews(thumbnails, j.angles, j.problem.SpreadAngles)
	if j.advice = review.Advice + remedies[review.Reading]; j.settings.KeepViews {
		return
	}
	copy(j.angles, review.Angles)
	for _, stray := range review.Strays {
		if j.setAside[stray.View] == "" && stray.Reason == rotation.CheckView {
			j.setAside[stray.View], j.omitted[stray.View] = CheckView, true
		}
	}
}

// inUse returns the entries of the views that are not set aside.
func inUse[T any](j *job, all []T) (kept []T) {
	for view, x := range all {
		if j.setAside[view] == "" {
			kept = append(kept, x)
		}
	}
	return kept
}

// firstPose reviews the views, and compares opposite ones. Propagation is symmetric, so holograms serve as well as phases.
func (j *job) firstPose(levels []level) pose {
	// Binning spares noise and time, and the fit refines the guess.
	const mostColumns = 128
	for k := range j.detector.Numbers {
		var totals []float64
		for _, view := range levels[0].views {
			totals = append(totals, view[k].total)
		}
		j.setAsideUnlit(totals)
	}
	l := levels[1+slices.IndexFunc(levels[1:], func(l level) bool { return l.setup.Cols <= mostColumns })]
	p := pose{axis: float64(j.detector.Cols-1) / 2, shifts: j.givenShifts()}
	contrasts := make([]data.Frame, len(l.views))
	for view := range contrasts {
		if contrasts[view] = data.NewFrame(l.setup.Rows, l.setup.Cols); j.setAside[view] == "" && l.ownViews().has(view) {
			contrasts[view] = rolled(l.picture(view, 0).contrast(), Shift{}.plus(p.shifts[view][0], -1/float64(l.bin)))
		}
	}
	l.pool(l.viewsOf(len(contrasts)), func(c *codec, view int) { arrays(c, contrasts[view].Pix) })
	j.reviewViews(contrasts)
	if j.settings.Tilt != nil {
		p.tilt = *j.settings.Tilt * radian
	}
	if j.settings.Axis != nil {
		p.axis = *j.settings.Axis
	} else if axis, found := guessAxis(inUse(j, contrasts), inUse(j, j.angles)); found {
		p.axis = float64(l.bin)*(axis+0.5) - 0.5
	}
	return p
}

// guessAxis matches single views, which is exact on a steady stage, and means of neighbouring ones, which average out its shaking.
func guessAxis(views []data.Frame, angles []float64) (axis float64, found bool) {
	// Neighbours lie within the first, in degrees. Two guesses that differ by less than the second, in binned pixels, agree.
	const arc, agreeing = 5.0, 0.3
	axis, found = matchAxis(views, angles, 0)
	if averaged, ok := matchAxis(views, angles, arc); ok && (!found || math.Abs(averaged-axis) > agreeing) {
		return averaged, true
	}
	return axis, found
}

// matchAxis compares opposite means of the views within an arc.
func matchAxis(views []data.Frame, angles []float64, arc float64) (float64, bool) {
	var groups [][]int
	var means []float64
	for _, view := range byAngle(angles) {
		if last := len(groups) - 1; last < 0 || angles[view]-angles[groups[last][0]] >= arc {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], view)
	}
	sinograms := newSinograms(views[0].Rows, views[0].Cols, len(groups))
	for i, group := range groups {
		means = append(means, stat.Mean(rotation.Pick(angles, group), nil))
		for _, view := range group {
			sinograms.add(i, views[view], 1/float32(len(group)))
		}
	}
	axis, source, err := rotation.FindAxis(sinograms, means)
	return axis, err == nil && source == rotation.OppositeViews
}

// byAngle returns the views in the order of their angles.
func byAngle(angles []float64) []int {
	order := make([]int, len(angles))
	floats.ArgsortStable(slices.Clone(angles), order)
	return order
}

// givenShifts returns one for each view and distance.
func (j *job) givenShifts() [][]Shift {
	all := make([][]Shift, len(j.angles))
	for view := range all {
		if all[view] = make([]Shift, len(j.detector.Numbers)); j.problem.Shifts != nil {
			copy(all[view], j.problem.Shifts[view])
		}
	}
	return all
}

// rolled shifts a frame by the nearest whole pixels, and repeats its edges.
func rolled(f data.Frame, by Shift) data.Frame {
	out, down, across := data.NewFrame(f.Rows, f.Cols), int(math.Round(by.Down)), int(math.Round(by.Across))
	for row := range f.Rows {
		source := f.Row(min(max(row-down, 0), f.Rows-1))
		for col := range source {
			out.Pix[row*f.Cols+col] = source[min(max(col-across, 0), f.Cols-1)]
		}
	}
	return out
}

type sinograms []data.Frame

func newSinograms(rows, cols, views int) sinograms {
	all := make(sinograms, min(sinogramRows, rows))
	for i := range all {
		all[i] = data.NewFrame(views, cols)
	}
	return all
}

// add sums bands of a view's rows.
func (s sinograms) add(view int, frame data.Frame, weight float32) {
	for row := range frame.Rows {
		line := s[row*len(s)/frame.Rows].Row(view)
		kernel.Combine(line, line, frame.Row(row), 1, weight)
	}
}
