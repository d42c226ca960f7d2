package slices

import (
	"context"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/system/memory"
)

const (
	// leastViews fix the three unknowns of a circle about the axis.
	leastViews = 3
	// leastColumns leave the search for the axis something to compare.
	leastColumns = 8
	// axisRows, spread over the height, average out the errors of single rows.
	axisRows = 16
)

// A Scan is the views that have a result.
type Scan struct {
	Rows, Cols int
	// Angles has one entry per view, in degrees.
	Angles []float64
	// Read returns a new sinogram for each of the rows.
	Read func(ctx context.Context, rows []int) ([]Sinogram, error)
	// PixelSize and Wavelength are in metres, or 0 if unknown.
	PixelSize, Wavelength float64
	// OnlyAbsorbs says that the views hold −ln of the amplitude, and Negative that matter has a negative phase.
	OnlyAbsorbs, Negative bool
}

// Settings choose the slices. The zero value gives the defaults.
type Settings struct {
	// Rows are by default at a quarter, half and three quarters of the height.
	Rows []int
	// Axis is a column, with 0 at the centre of the first. If nil, it is found.
	Axis    *float64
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
	Views         int                 `json:"views"`
	WidestGap     float64             `json:"widest_gap_deg"`
	Filter        Filter              `json:"filter"`
	Rings         bool                `json:"rings_suppressed"`
	Warnings      []string            `json:"warnings"`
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
	r := &Result{FormatVersion: 1, PixelSize: scan.PixelSize, Rows: s.Rows, Views: len(scan.Angles), Filter: s.Filter, Rings: s.Rings}
	var err error
	if r.Axis, r.AxisSource, err = scan.axis(ctx, s.Axis); err != nil {
		return nil, err
	}
	_, r.WidestGap = rotation.Shares(scan.Angles)
	r.Warnings = r.doubts()
	sinograms, err := scan.Read(ctx, s.Rows)
	if err != nil {
		return nil, err
	}
	var factor float64
	r.Quantity, factor = result.QuantityOf(scan.PixelSize, scan.Wavelength, scan.OnlyAbsorbs, scan.Negative)
	for _, sinogram := range sinograms {
		if s.Rings {
			suppressRings(sinogram)
		}
		slice, err := backProject(ctx, sinogram, scan.Angles, r.Axis, s.Filter, s.Threads)
		if err != nil {
			return nil, err
		}
		for i := range slice.Pix {
			slice.Pix[i] *= float32(factor)
		}
		r.Slices = append(r.Slices, slice)
	}
	return r, nil
}

func (scan Scan) check(s Settings) error {
	switch {
	case len(scan.Angles) < leastViews:
		return fmt.Errorf("a slice needs at least %d views with a result and an angle, but the scan has %d: solve more with phaseret batch", leastViews, len(scan.Angles))
	case scan.Cols < leastColumns:
		return fmt.Errorf("a slice needs at least %d columns, but the views have %d: widen the scan's --roi", leastColumns, scan.Cols)
	case slices.Max(scan.Angles)-slices.Min(scan.Angles) < rotation.SameAngle:
		return fmt.Errorf("every view has the angle %g°: give --angles FIRST:LAST", scan.Angles[0])
	case slices.Min(s.Rows) < 0 || slices.Max(s.Rows) >= scan.Rows:
		return SettingsError{fmt.Errorf("--rows must lie from 0 to %d, the rows of the scan's images", scan.Rows-1)}
	case s.Axis != nil && !(*s.Axis >= 0 && *s.Axis <= float64(scan.Cols-1)):
		return SettingsError{fmt.Errorf("--axis is %g, but must be a column from 0 to %d, counted from the left edge", *s.Axis, scan.Cols-1)}
	}
	const pixelBytes, mebibyte = 4, 1 << 20
	needed := pixelBytes * uint64(scan.Cols) * uint64(len(s.Rows)*(scan.Cols+len(scan.Angles))+axisRows*len(scan.Angles))
	if room, known := memory.Available(); known && needed > room {
		return fmt.Errorf("%d slices need %d MiB of memory, but %d MiB are free: choose fewer --rows", len(s.Rows), needed/mebibyte, room/mebibyte)
	}
	return nil
}

// axis does not depend on the chosen rows, so that slices of separate runs fit together.
func (scan Scan) axis(ctx context.Context, chosen *float64) (float64, rotation.AxisSource, error) {
	if chosen != nil {
		return *chosen, rotation.Given, nil
	}
	rows := make([]int, min(axisRows, scan.Rows))
	for i := range rows {
		rows[i] = (2*i + 1) * scan.Rows / (2 * len(rows))
	}
	sinograms, err := scan.Read(ctx, rows)
	if err != nil {
		return 0, "", err
	}
	return rotation.FindAxis(sinograms, scan.Angles)
}

func (r *Result) doubts() []string {
	doubts := []string{}
	if r.WidestGap > rotation.WidestGap+rotation.SameAngle {
		doubts = append(doubts, fmt.Sprintf("the views leave a gap of %.3g°, so the slices have streaks and their values are not reliable", r.WidestGap))
	}
	if r.AxisSource == rotation.CentreOfMass {
		doubts = append(doubts, "no views lie opposite each other, so the axis is from the centre of mass and may be off by pixels: finish the scan, or give --axis")
	}
	return doubts
}
