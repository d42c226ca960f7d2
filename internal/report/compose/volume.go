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
// colour scale, the Fourier shell correlation, the fit of each view, and the stage.
func (l Layout) Volume(v *result.Volume) (figure.Figure, error) {
	if len(l.Panels)+len(l.Labels)+len(l.Profiles)+l.AtDistance > 0 || l.zooms() {
		return figure.Figure{}, layoutErrorf("the figure of a volume takes only --width, --dpi, --font-size, --colours and --limits")
	}
	images, err := orthogonalSlices(v)
	if err != nil {
		return figure.Figure{}, err
	}
	greyScale := interiorLimits
	if v.Report.UnknownOffset {
		greyScale = airlessLimits
	}
	limits, err := l.overridden(phase, greyScale(images[0].Frame, images[1].Frame, images[2].Frame))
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
	return l.sized(l.volumeRows(images[0], images[1], images[2], plots, stagePlots(v.Report))), nil
}

func (l Layout) volumeRows(level, front, flank figure.Image, plots, stage []figure.Panel) [][]figure.Panel {
	// Vertical slices lower than this share of their width would leave a hole beside the horizontal one.
	const low = 0.6
	switch {
	case l.ems() < narrowFigure:
		return slices.Collect(slices.Chunk(slices.Concat([]figure.Panel{level, front, flank}, plots, stage), 1))
	case float64(front.Frame.Rows) < low*float64(front.Frame.Cols):
		front.NoColourBar, flank.NoColourBar, flank.ScaleBar = true, true, false
		rows := slices.AppendSeq([][]figure.Panel{{front, flank}, {level, plots[0]}}, slices.Chunk(plots[1:], 1))
		return slices.AppendSeq(rows, slices.Chunk(stage, 2))
	default:
		return slices.AppendSeq([][]figure.Panel{figure.SharedScale(level, front, flank), plots}, slices.Chunk(stage, 2))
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
		{Title: fmt.Sprintf("Horizontal, row %d", v.Report.FirstRow+rows/2), Frame: level},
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

// airlessLimits suits a volume in which 0 is no more than some grey. Only the corners outside its circle are exactly that.
func airlessLimits(frames ...data.Frame) figure.Limits {
	var inside []float32
	for _, f := range frames {
		inside = append(inside, slices.DeleteFunc(slices.Clone(f.Pix), func(x float32) bool { return x == 0 })...)
	}
	if len(inside) == 0 {
		return figure.RobustLimits(frames...)
	}
	return figure.RobustLimits(data.Frame{Rows: 1, Cols: len(inside), Pix: inside})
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

// viewFitPlot marks a view that was left out on the axis, since its deviance would dwarf the others.
func viewFitPlot(r result.VolumeReport) figure.Plot {
	fits, leftOut := figure.Curve{Style: figure.Dots}, figure.Curve{Label: "Left out", Style: figure.Rug}
	for _, fit := range r.ViewFits {
		if fit.LeftOut != "" {
			leftOut.X = append(leftOut.X, fit.Angle)
			continue
		}
		fits.X, fits.Y = append(fits.X, fit.Angle), append(fits.Y, float64(fit.Deviance))
	}
	angles := slices.Concat(fits.X, leftOut.X)
	curves := []figure.Curve{{Label: noiseLabel, X: []float64{slices.Min(angles), slices.Max(angles)}, Y: []float64{1, 1}, Style: figure.Guide}, fits}
	if leftOut.X != nil {
		curves = append(curves, leftOut)
	}
	return figure.Plot{Title: "Fit of each view", X: figure.Axis{Label: angleLabel}, Y: fitAxis(fits.Y), Curves: curves}
}

const angleLabel = "Angle (°)"

// stagePlots has x and y in one plot, or with several distances a plot for each of the two.
func stagePlots(r result.VolumeReport) []figure.Panel {
	// A steady stage is to look so, and the legend needs room above the points.
	const leastReach, below, above = 0.5, 1.1, 1.7
	var across, down []figure.Curve
	reach := leastReach
	for _, fit := range r.FitsInUse() {
		for k, s := range fit.Shifts {
			if k == len(across) {
				empty := figure.Curve{Label: fmt.Sprintf("Distance %d", k+1), Style: figure.Dots}
				across, down = append(across, empty), append(down, empty)
			}
			across[k].X, across[k].Y = append(across[k].X, fit.Angle), append(across[k].Y, s.X)
			down[k].X, down[k].Y = append(down[k].X, fit.Angle), append(down[k].Y, s.Y)
			reach = max(reach, math.Abs(s.X), math.Abs(s.Y))
		}
	}
	plot := func(title, label string, curves ...figure.Curve) figure.Panel {
		y := figure.Axis{Label: label + " (voxels)", Limits: figure.Limits{Min: -below * reach, Max: above * reach}}
		return figure.Plot{Title: title, X: figure.Axis{Label: angleLabel}, Y: y, Curves: curves}
	}
	axis, tilt := fmt.Sprintf("axis at column %.2f", r.Axis), "tilt "+r.TiltText()
	switch len(across) {
	case 0:
		return nil
	case 1:
		across[0].Label, down[0].Label = "x (right)", "y (down)"
		return []figure.Panel{plot("Stage: "+axis+", "+tilt, "Shift", across[0], down[0])}
	default:
		return []figure.Panel{plot("Stage in x: "+axis, "Shift right", across...), plot("Stage in y: "+tilt, "Shift down", down...)}
	}
}
