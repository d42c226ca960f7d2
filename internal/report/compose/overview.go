package compose

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
)

// Scan is what the overview of a batch shows.
type Scan struct {
	// Samples are a few phase images of one size.
	Samples []Sample
	// OnlyAbsorbs says that samples and sinogram hold the absorption instead.
	OnlyAbsorbs bool
	// PixelSize is that of the samples in metres, or 0 if unknown.
	PixelSize float64
	// Sinogram has the views, evenly spread, along its rows. It may be empty.
	Sinogram data.Frame
	// The sinogram shows row Row of phase images that have Columns columns.
	Row, Columns int
	// Slice, if not nil, is the back-projection of that row.
	Slice *figure.Image
	// Positions are those of all views in the scan, rising. The sinogram has them at their least step.
	Positions []float64
	// Fit is each view's deviance per pixel, or NaN.
	Fit []float64
	// Outliers and Failed are indices into Positions.
	Outliers, Failed []int
	// Mass is each view's sum, or NaN. It may be nil. OddMass are indices into it.
	Mass    []float64
	OddMass []int
}

// Sample is one view of a scan.
type Sample struct {
	Title string
	Phase data.Frame
}

type overview struct {
	Scan
	colours figure.ColourMap
	label   string
	narrow  bool
}

// Overview returns the figure of a batch: sample views and a sinogram on one
// colour scale, and the fit along the scan.
func (l Layout) Overview(scan Scan) (figure.Figure, error) {
	if len(l.Panels)+len(l.Labels)+len(l.Profiles)+l.AtDistance > 0 || l.zooms() {
		return figure.Figure{}, layoutErrorf("the overview of a batch takes only --width, --dpi, --font-size, --colours and --limits: " +
			"for other panels, solve one view with phaseret reconstruct")
	}
	if len(scan.Positions) == 0 || len(scan.Fit) != len(scan.Positions) {
		return figure.Figure{}, fmt.Errorf("a scan of %d views with %d fits cannot be drawn", len(scan.Positions), len(scan.Fit))
	}
	if scan.OnlyAbsorbs {
		l = l.absorptionAsPhase()
	}
	look := l.look(phase, scan.OnlyAbsorbs)
	s := overview{Scan: scan, colours: look.Colours, label: look.Label, narrow: l.ems() < narrowFigure}
	phases := []data.Frame{s.Sinogram}
	for _, sample := range s.Samples {
		phases = append(phases, sample.Phase)
	}
	limits, err := l.overridden(phase, s.colours.Limits(phases...))
	if err != nil {
		return figure.Figure{}, err
	}
	return l.sized(s.rows(limits)), nil
}

func (s overview) rows(limits figure.Limits) [][]figure.Panel {
	rows := s.sampleRows(limits)
	if len(s.Positions) == 1 && len(rows) == 1 && !s.wide() {
		return [][]figure.Panel{{rows[0][0], s.fitPlot()}}
	}
	if len(s.Positions) > 1 && len(s.Sinogram.Pix) > 0 {
		rows = append(rows, s.sinogramRows(limits)...)
	}
	return append(append(rows, []figure.Panel{s.fitPlot()}), s.massRows()...)
}

// wide reports whether the samples would be mere lines if they stood side by side.
func (s overview) wide() bool { return s.Samples[0].Phase.Cols > wideFrame*s.Samples[0].Phase.Rows }

func (s overview) sampleRows(limits figure.Limits) [][]figure.Panel {
	if len(s.Samples) == 0 {
		return nil
	}
	perRow := max(len(s.Samples), 3) // so that few samples don't fill the page
	switch {
	case s.wide():
		perRow = 1
	case s.narrow:
		perRow = 2
	}
	var rows [][]figure.Panel
	for samples := range slices.Chunk(s.Samples, perRow) {
		row := make([]figure.Panel, perRow)
		for i, sample := range samples {
			row[i] = figure.Image{
				Title: sample.Title, Frame: sample.Phase, Label: s.label, Colours: s.colours, Limits: limits,
				ScaleBar: len(rows)*perRow+i == 0, PixelSize: s.PixelSize,
				// The sinogram has the same scale.
				NoColourBar: i < len(samples)-1 || s.wide() && len(s.Positions) > 1,
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (s overview) viewAxis() figure.Axis {
	first, last, step := s.Positions[0], s.Positions[len(s.Positions)-1], 1.0
	if len(s.Positions) > 1 {
		step = last - first
	}
	for i, position := range s.Positions[1:] {
		step = min(step, position-s.Positions[i])
	}
	return figure.Axis{Label: "View", Whole: true, Limits: figure.Limits{Min: first - step/2, Max: last + step/2}}
}

func (s overview) sinogramRows(limits figure.Limits) [][]figure.Panel {
	switch {
	case s.Slice == nil:
		return [][]figure.Panel{{s.sinogram(limits)}}
	case s.narrow:
		return [][]figure.Panel{{s.sinogram(limits)}, {*s.Slice, nil}} // at full width it would not fit a page
	default:
		return [][]figure.Panel{{s.sinogram(limits), *s.Slice}}
	}
}

func (s overview) sinogram(limits figure.Limits) figure.Map {
	title := fmt.Sprintf("Sinogram of row %d", s.Row)
	if slices.ContainsFunc(s.Sinogram.Pix, func(v float32) bool { return !finite(v) }) {
		title += " (white: no result)"
	}
	return figure.Map{
		Title: title, Frame: s.Sinogram, Label: s.label, Colours: s.colours, Limits: limits,
		X: s.viewAxis(), Y: figure.Axis{Label: "Column", Whole: true, Limits: figure.Limits{Min: -0.5, Max: float64(s.Columns) - 0.5}},
	}
}

// mostDots can be told apart along a plot.
const mostDots = 150

// perView draws one value for each view.
func (s overview) perView(values []float64) figure.Curve {
	c := figure.Curve{X: s.Positions, Y: values}
	if len(s.Positions) <= mostDots {
		c.Style = figure.LineAndDots
	}
	return c
}

func (s overview) fitPlot() figure.Plot {
	x := s.viewAxis()
	curves := []figure.Curve{{Label: noiseLabel, X: []float64{x.Limits.Min, x.Limits.Max}, Y: []float64{1, 1}, Style: figure.Guide}, s.perView(s.Fit)}
	if len(s.Outliers) > 0 {
		curves = append(curves, s.marked("Outlier", s.Fit, s.Outliers, figure.Rings))
	}
	if len(s.Failed) > 0 {
		curves = append(curves, s.marked("Failed", s.Fit, s.Failed, figure.Rug))
	}
	return figure.Plot{Title: "Fit along the scan", X: x, Y: fitAxis(s.Fit), Curves: curves}
}

func (s overview) marked(name string, values []float64, views []int, style figure.CurveStyle) figure.Curve {
	c := figure.Curve{Label: fmt.Sprintf("%s (%d)", name, len(views)), Style: style}
	for _, i := range views {
		c.X, c.Y = append(c.X, s.Positions[i]), append(c.Y, values[i])
	}
	return c
}

// fitAxis holds every fit and 1, with room below for the marks of failures.
func fitAxis(fits []float64) figure.Axis {
	low, high := 1.0, 1.0
	for _, v := range fits {
		if v > 0 && !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
		}
	}
	margin := max(math.Pow(high/low, 0.12), 1.01)
	return figure.Axis{Label: "Deviance per pixel", Log: true, Limits: figure.Limits{Min: low / margin, Max: high * margin}}
}
