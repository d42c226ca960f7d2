package figure

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// Scan is what the overview of a batch shows.
type Scan struct {
	// Samples are a few phase images of one size.
	Samples []Sample
	// PixelSize is that of the samples in metres, or 0 if unknown.
	PixelSize float64
	// Sinogram has the views, evenly spread, along its rows. It may be empty.
	Sinogram data.Frame
	// The sinogram shows row Row of phase images that have Columns columns.
	Row, Columns int
	// Positions are those of all views in the scan, evenly spaced and rising.
	Positions []float64
	// Fit is each view's deviance per pixel, or NaN.
	Fit []float64
	// Outliers and Failed are indices into Positions.
	Outliers, Failed []int
}

// Sample is one view of a scan.
type Sample struct {
	Title string
	Phase data.Frame
}

// Overview writes the PNG that goes with a batch: sample views and a sinogram
// on one colour scale, and the fit along the scan.
func Overview(w io.Writer, s Scan) error {
	f, err := s.overview()
	if err != nil {
		return err
	}
	return f.WritePNG(w)
}

func (s Scan) overview() (Figure, error) {
	if len(s.Positions) == 0 || len(s.Fit) != len(s.Positions) {
		return Figure{}, fmt.Errorf("figure: a scan of %d views with %d fits cannot be drawn", len(s.Positions), len(s.Fit))
	}
	frames := []data.Frame{s.Sinogram}
	for _, sample := range s.Samples {
		frames = append(frames, sample.Phase)
	}
	limits := RobustLimits(frames...)
	rows := s.sampleRows(limits)
	if len(s.Positions) == 1 && len(rows) == 1 && !s.wide() {
		return Figure{DPI: summaryDPI, Rows: [][]Panel{{rows[0][0], s.fitPlot()}}}, nil
	}
	if len(s.Positions) > 1 && len(s.Sinogram.Pix) > 0 {
		rows = append(rows, []Panel{s.sinogram(limits)})
	}
	return Figure{DPI: summaryDPI, Rows: append(rows, []Panel{s.fitPlot()})}, nil
}

// wide reports whether the samples would be mere lines if they stood side by side.
func (s Scan) wide() bool { return s.Samples[0].Phase.Cols > 3*s.Samples[0].Phase.Rows }

func (s Scan) sampleRows(limits Limits) [][]Panel {
	if len(s.Samples) == 0 {
		return nil
	}
	perRow := max(len(s.Samples), 3) // so that few samples don't fill the page
	if s.wide() {
		perRow = 1
	}
	var rows [][]Panel
	for samples := range slices.Chunk(s.Samples, perRow) {
		row := make([]Panel, perRow)
		for i, sample := range samples {
			row[i] = Image{
				Title: sample.Title, Frame: sample.Phase, Label: phaseLabel, Colours: Viridis, Limits: limits,
				ScaleBar: len(rows)*perRow+i == 0, PixelSize: s.PixelSize,
				// The sinogram has the same scale.
				NoColourBar: i < len(samples)-1 || s.wide() && len(s.Positions) > 1,
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (s Scan) viewAxis() Axis {
	first, last, step := s.Positions[0], s.Positions[len(s.Positions)-1], 1.0
	if len(s.Positions) > 1 {
		step = (last - first) / float64(len(s.Positions)-1)
	}
	return Axis{Label: "View", Whole: true, Limits: Limits{first - step/2, last + step/2}}
}

func (s Scan) sinogram(limits Limits) Map {
	title := fmt.Sprintf("Sinogram of row %d", s.Row)
	if slices.ContainsFunc(s.Sinogram.Pix, func(v float32) bool { return !measured(v) }) {
		title += " (white: no result)"
	}
	return Map{
		Title: title, Frame: s.Sinogram, Label: phaseLabel, Colours: Viridis, Limits: limits,
		X: s.viewAxis(), Y: Axis{Label: "Column", Whole: true, Limits: Limits{-0.5, float64(s.Columns) - 0.5}},
	}
}

func (s Scan) fitPlot() Plot {
	const mostDots = 150
	fit := Curve{X: s.Positions, Y: s.Fit}
	if len(s.Positions) <= mostDots {
		fit.Style = LineAndDots
	}
	x := s.viewAxis()
	curves := []Curve{{Label: "Photon noise", X: []float64{x.Limits.Min, x.Limits.Max}, Y: []float64{1, 1}, Style: Guide}, fit}
	if len(s.Outliers) > 0 {
		curves = append(curves, s.marked("Outlier", s.Outliers, Rings))
	}
	if len(s.Failed) > 0 {
		curves = append(curves, s.marked("Failed", s.Failed, Rug))
	}
	return Plot{Title: "Fit along the scan", X: x, Y: fitAxis(s.Fit), Curves: curves}
}

func (s Scan) marked(name string, views []int, style CurveStyle) Curve {
	c := Curve{Label: fmt.Sprintf("%s (%d)", name, len(views)), Style: style}
	for _, i := range views {
		c.X, c.Y = append(c.X, s.Positions[i]), append(c.Y, s.Fit[i])
	}
	return c
}

// fitAxis holds every fit and 1, with room below for the marks of failures.
func fitAxis(fits []float64) Axis {
	low, high := 1.0, 1.0
	for _, v := range fits {
		if finite(v) && v > 0 {
			low, high = min(low, v), max(high, v)
		}
	}
	margin := max(math.Pow(high/low, 0.12), 1.01)
	return Axis{Label: "Deviance per pixel", Log: true, Limits: Limits{low / margin, high * margin}}
}
