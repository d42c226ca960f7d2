package slices

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/system/memory"
)

const (
	// leastViews fix the three unknowns of a circle about the axis.
	leastViews = 3
	// leastColumns leave the search for the axis something to compare.
	leastColumns = 8
)

// Settings choose the slices. The zero value gives the defaults.
type Settings struct {
	// Rows are by default at a quarter, half and three quarters of the height.
	Rows []int
	// Axis is a column, with 0 at the centre of the first. If nil, it is found.
	Axis *float64
	// Tilt is in degrees, as in rotation.Pose. If nil, it is found.
	Tilt *float64
	// PinShifts moves no view. Unchecked also takes the angles and the tilt as given, and so reads only a few rows.
	PinShifts, Unchecked bool

	Filter  Filter
	Rings   bool
	Threads int
}

// A Result is slices and, as JSON, their report.
type Result struct {
	Slices        []data.Frame        `json:"-"`
	FormatVersion int                 `json:"format_version"`
	Quantity      result.Quantity     `json:"quantity"`
	PixelSize     float64             `json:"pixel_size_m,omitempty"`
	Rows          []int               `json:"rows"`
	Axis          float64             `json:"axis_column"`
	AxisSource    rotation.AxisSource `json:"axis_from"`
	Tilt          float64             `json:"tilt_deg"`
	// Motion is the root mean square of the shifts that were undone, along x and y.
	Motion     [2]float64       `json:"shift_rms_pixels"`
	ShiftsFile string           `json:"shifts_file,omitempty"`
	Half       bool             `json:"half_acquisition"`
	LeftOut    []rotation.Stray `json:"left_out"`
	Views      int              `json:"views"`
	WidestGap  float64          `json:"widest_gap_deg"`
	Filter     Filter           `json:"filter"`
	Rings      bool             `json:"rings_suppressed"`
	Warnings   []string         `json:"warnings"`
	// shifts is a table for --shifts, or nil if none were sought.
	shifts []rotation.Shift
}

// A SettingsError says that the settings do not suit the scan.
type SettingsError struct{ error }

// Reconstruct back-projects the chosen rows. The result does not depend on the threads.
func Reconstruct(ctx context.Context, scan Scan, s Settings) (*Result, error) {
	if len(s.Rows) == 0 {
		s.Rows = slices.Compact([]int{scan.Rows / 4, scan.Rows / 2, 3 * scan.Rows / 4})
	}
	if s.Filter == "" {
		s.Filter = Ramp
	}
	if err := scan.check(s); err != nil {
		return nil, err
	}
	r := &Result{FormatVersion: 1, PixelSize: scan.PixelSize, Rows: s.Rows, Filter: s.Filter, Rings: s.Rings, LeftOut: []rotation.Stray{}, Warnings: []string{}}
	j := job{Scan: scan, settings: s, result: r}
	for _, step := range []func(context.Context) error{j.review, j.findStage, j.backProject} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// A job is a scan, less the views that are left out, and what has been found of it so far.
type job struct {
	Scan
	settings Settings
	result   *Result
	// whole has all of each view, unless the scan is unchecked.
	whole rotation.Copy
	stage rotation.Stage
	// doubts are the warnings that the views contradict their angles.
	doubts []string
	// scale is that of a rotation.Alignment.
	scale float64
}

func (j *job) warn(sentences ...string) { j.result.Warnings = append(j.result.Warnings, sentences...) }

func (j *job) backProject(ctx context.Context) error {
	r, angles := j.result, j.angles()
	plan := rotation.BackProjection{
		Rows: len(r.Rows), Cols: j.Cols, Side: rotation.Span(angles, j.Cols, r.Axis), Axis: r.Axis,
		Angles: angles, Window: r.Filter.response(), Threads: parallel.Threads(j.settings.Threads),
	}
	if err := fitMemory(&plan); err != nil {
		return err
	}
	size, views := plan.Overlaid()
	room := kernel.Alloc(size)
	sinograms, err := j.sinograms(ctx, room[views:], r.Rows, j.stage, j.settings.Threads)
	if err != nil {
		return err
	}
	r.Views, r.Half = len(angles), plan.Side > j.Cols
	j.mendZeros(sinograms)
	var factor float64
	r.Quantity, factor = result.QuantityOf(j.PixelSize, j.Wavelength, j.OnlyAbsorbs, j.Negative)
	plan.Shares, _ = rotation.Shares(angles)
	floats.Scale(factor, plan.Shares)
	if r.Rings {
		parallel.For(plan.Threads, len(sinograms), func(_, k int) { suppressRings(sinograms[k], j.stage.Shifts) })
	}
	volume := room[:plan.Rows*plan.Side*plan.Side]
	err = plan.Into(ctx, volume, func(view, row int) []float32 { return sinograms[row].Row(view) })
	for pixels := range slices.Chunk(volume, plan.Side*plan.Side) {
		r.Slices = append(r.Slices, data.Frame{Rows: plan.Side, Cols: plan.Side, Pix: pixels})
		rotation.ClearCorners(r.Slices[len(r.Slices)-1])
	}
	return err
}

// fitMemory gives up threads until the plan fits.
func fitMemory(plan *rotation.BackProjection) error {
	const pixelBytes, mebibyte = 4, 1 << 20
	room, known := memory.Available()
	for ; known; plan.Threads /= 2 {
		size, _ := plan.Overlaid()
		needed := plan.Bytes() + pixelBytes*uint64(size)
		if needed <= room {
			break
		}
		if plan.Threads == 1 {
			return fmt.Errorf("%d slices need %d MiB of memory, but %d MiB are free: choose fewer --rows", plan.Rows, needed/mebibyte, room/mebibyte)
		}
	}
	return nil
}

func (scan Scan) check(s Settings) error {
	switch angles := scan.angles(); {
	case len(angles) < leastViews:
		return fmt.Errorf("a slice needs at least %d views with a result and an angle, but the scan has %d: solve more with phaseret batch", leastViews, len(angles))
	case scan.Cols < leastColumns:
		return fmt.Errorf("a slice needs at least %d columns, but the views have %d: widen the scan's --roi", leastColumns, scan.Cols)
	case slices.Max(angles)-slices.Min(angles) < rotation.SameAngle:
		return fmt.Errorf("every view has the angle %g°: give --angles FIRST:LAST", angles[0])
	case slices.Min(s.Rows) < 0 || slices.Max(s.Rows) >= scan.Rows:
		return SettingsError{fmt.Errorf("--rows must lie from 0 to %d, the rows of the scan's images", scan.Rows-1)}
	case s.Axis != nil && !(*s.Axis >= 0 && *s.Axis <= float64(scan.Cols-1)):
		return SettingsError{fmt.Errorf("--axis is %g, but must be a column from 0 to %d, counted from the left edge", *s.Axis, scan.Cols-1)}
	case s.Tilt != nil && !(math.Abs(*s.Tilt) <= rotation.MostTilt):
		return SettingsError{fmt.Errorf("--tilt is %g, but must be from -%g to %[2]g degrees: for a camera on its side, use batch --horizontal-axis", *s.Tilt, rotation.MostTilt)}
	}
	return nil
}
