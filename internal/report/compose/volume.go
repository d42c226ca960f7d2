package compose

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/resolution"
	"github.com/phaseret/phaseret/internal/report/result"
)

// Volume returns the figure of a volume: three orthogonal slices through its middle on one
// colour scale, the Fourier shell correlation, and the fit of each view.
func (l Layout) Volume(v *result.Volume) (figure.Figure, error) {
	if len(l.Panels)+len(l.Labels)+len(l.Profiles)+l.AtDistance > 0 || l.zooms() {
		return figure.Figure{}, layoutErrorf("the figure of a volume takes only --width, --dpi, --font-size, --colours and --limits")
	}
	images, err := orthogonalSlices(v)
	if err != nil {
		return figure.Figure{}, err
	}
	limits, err := l.overridden(phase, interiorLimits(images[0].Frame, images[1].Frame, images[2].Frame))
	if err != nil {
		return figure.Figure{}, err
	}
	for i := range images {
		images[i].Limits = limits
		if name, chosen := setting(l.Colours, phase); chosen {
			images[i].Colours = colourMaps[name]
		}
	}
	plots := []figure.Panel{viewFitPlot(v.Report)}
	if len(v.Report.Shells) > 0 {
		plots = slices.Insert(plots, 0, figure.Panel(shellPlot(v.Report)))
	}
	return l.sized(l.volumeRows(images[0], images[1], images[2], plots)), nil
}

func (l Layout) volumeRows(level, front, flank figure.Image, plots []figure.Panel) [][]figure.Panel {
	// Vertical slices lower than this share of their width would leave a hole beside the horizontal one.
	const low = 0.6
	switch {
	case l.ems() < narrowFigure:
		return slices.Collect(slices.Chunk(append([]figure.Panel{level, front, flank}, plots...), 1))
	case float64(front.Frame.Rows) < low*float64(front.Frame.Cols):
		front.NoColourBar, flank.NoColourBar, flank.ScaleBar = true, true, false
		return slices.AppendSeq([][]figure.Panel{{front, flank}, {level, plots[0]}}, slices.Chunk(plots[1:], 1))
	default:
		return [][]figure.Panel{figure.SharedScale(level, front, flank), plots}
	}
}

func orthogonalSlices(v *result.Volume) ([]figure.Image, error) {
	rows, side := v.Report.Shape[0], v.Report.Shape[2]
	label, factor := v.Report.Quantity.Scale()
	var level, front, flank data.Frame
	err := v.EachSlice(func(row int, slice data.Frame) {
		if row == 0 {
			level, front, flank = data.NewFrame(side, side), data.NewFrame(rows, side), data.NewFrame(rows, side)
		}
		if row == rows/2 {
			copy(level.Pix, slice.Pix)
		}
		copy(front.Row(row), slice.Row(side/2))
		for y := range side {
			flank.Row(row)[y] = slice.Row(y)[side/2]
		}
	})
	images := []figure.Image{
		{Title: fmt.Sprintf("Horizontal, row %d", rows/2), Frame: level},
		{Title: fmt.Sprintf("Vertical, y = %d", side/2), Frame: front},
		{Title: fmt.Sprintf("Vertical, x = %d", side/2), Frame: flank},
	}
	for i := range images {
		images[i].Label, images[i].PixelSize, images[i].ScaleBar = label, v.Report.Voxel(), true
		for p := range images[i].Frame.Pix {
			images[i].Frame.Pix[p] *= factor
		}
	}
	return images, err
}

// interiorLimits spans the values inside the specimen. A scale that reached
// down to the air would leave its faint structure a few shades of grey.
func interiorLimits(frames ...data.Frame) figure.Limits {
	const (
		// Matter has this share of the densest part's value, all along a cross with arms of reach pixels.
		matter, reach = 0.05, 3
		// tail is the share of the interior that may saturate at each end, before room widens the scale.
		tail, room = 0.005, 0.15
		// A grain that is more times denser than the bulk saturates too, or the bulk would be black.
		mostContrast = 4
		leastPixels  = 100
	)
	whole := figure.RobustLimits(frames...)
	densest := whole.Max
	if -whole.Min > whole.Max {
		densest = whole.Min
	}
	var inside []float32
	for _, f := range frames {
		isAir := func(row, col int) bool {
			return float64(f.Row(min(max(row, 0), f.Rows-1))[min(max(col, 0), f.Cols-1)])/densest < matter
		}
		for i, x := range f.Pix {
			row, col, deep := i/f.Cols, i%f.Cols, true
			for d := -reach; deep && d <= reach; d++ {
				deep = !isAir(row+d, col) && !isAir(row, col+d)
			}
			if deep {
				inside = append(inside, x)
			}
		}
	}
	if len(inside) < leastPixels {
		return whole
	}
	slices.Sort(inside)
	cut := int(tail * float64(len(inside)))
	low, high := float64(inside[cut]), float64(inside[len(inside)-1-cut])
	bulk := math.Abs(float64(inside[len(inside)/2]))
	low, high = max(low, -mostContrast*bulk), min(high, mostContrast*bulk)
	// A specimen without structure is not to show its rounding errors.
	margin := max(room*(high-low), 0.02*bulk)
	limits := figure.Limits{Min: low - margin, Max: high + margin}
	// Where the air is that near, it is shown too, and with it any faint matter.
	if min(math.Abs(limits.Min), math.Abs(limits.Max)) < room*(limits.Max-limits.Min) {
		limits = figure.Limits{Min: min(limits.Min, 0), Max: max(limits.Max, 0)}
	}
	return limits
}

func shellPlot(r result.VolumeReport) figure.Plot {
	const nyquist, threshold = 0.5, 1.0 / 3
	unit, scale := "cycles/voxel", 1.0
	if r.Voxel() > 0 {
		unit, scale = resolution.FrequencyUnit(r.Voxel())
	}
	curve, low := figure.Curve{Label: "Two halves of the views"}, 0.0
	for _, shell := range r.Shells {
		c := float64(shell.Correlation)
		curve.X, curve.Y = append(curve.X, shell.Frequency*scale), append(curve.Y, c)
		if c-0.03 < low {
			low = c - 0.03
		}
	}
	legend := "1/3"
	if r.Period != nil {
		legend += ": full period " + resolution.Period(*r.Period, r.Voxel())
	}
	return figure.Plot{
		Title:  "Fourier shell correlation",
		X:      figure.Axis{Label: "Spatial frequency (" + unit + ")", Limits: figure.Limits{Max: nyquist * scale}},
		Y:      figure.Axis{Label: "Correlation", Limits: figure.Limits{Min: low, Max: 1.05}},
		Curves: []figure.Curve{curve, {Label: legend, X: []float64{0, nyquist * scale}, Y: []float64{threshold, threshold}, Style: figure.Guide}},
	}
}

func viewFitPlot(r result.VolumeReport) figure.Plot {
	fits := figure.Curve{Style: figure.Dots}
	for _, fit := range r.ViewFits {
		fits.X, fits.Y = append(fits.X, fit.Angle), append(fits.Y, float64(fit.Deviance))
	}
	noise := figure.Curve{Label: noiseLabel, X: []float64{slices.Min(fits.X), slices.Max(fits.X)}, Y: []float64{1, 1}, Style: figure.Guide}
	return figure.Plot{Title: "Fit of each view", X: figure.Axis{Label: "Angle (°)"}, Y: fitAxis(fits.Y), Curves: []figure.Curve{noise, fits}}
}
