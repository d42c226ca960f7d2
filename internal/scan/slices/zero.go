package slices

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// An outline is a view's mass, and which of its sides show empty beam.
type outline struct {
	mass        float64
	left, right bool
	// inside says that at least the outermost columns do, and thin that some column is near 0.
	inside, thin bool
}

func outlineOf(f data.Frame) (o outline) {
	// The rim is a share of the columns, and counts as empty below a share of the heaviest.
	const rimWidth, empty, thin = 1.0 / 16, 0.03, 0.3
	columns := make([]float64, f.Cols)
	for row := range f.Rows {
		for x, v := range f.Row(row) {
			columns[x] += float64(v)
		}
	}
	for x, sum := range columns {
		o.mass, columns[x] = o.mass+sum, math.Abs(sum)
	}
	rim, limit := int(math.Ceil(rimWidth*float64(f.Cols))), empty*slices.Max(columns)
	return outline{
		mass: math.Abs(o.mass), left: slices.Max(columns[:rim]) < limit, right: slices.Max(columns[f.Cols-rim:]) < limit,
		inside: max(columns[0], columns[f.Cols-1]) < limit, thin: slices.Min(columns) < thin*slices.Max(columns),
	}
}

func (j *job) outlines() []outline {
	outlines := make([]outline, len(j.whole.Views))
	for i, f := range j.whole.Views {
		outlines[i] = outlineOf(f)
	}
	return outlines
}

// inside reports that nearly all views have empty beam on both sides.
func (j *job) inside() bool {
	return len(slices.DeleteFunc(j.outlines(), func(o outline) bool { return o.inside })) <= len(j.Views)/20
}

// mendZeros deals with views that the specimen fills, and warns where their zero stays open.
func (j *job) mendZeros(sinograms []Sinogram) {
	r := j.result
	if j.Half && !r.Half {
		j.warn("the input calls itself a half acquisition, but that needs a full turn about an axis near an edge: these slices show only the middle of the specimen")
	}
	outlines := j.outlines()
	if r.Half {
		// The specimen is meant to cross the edge near the axis.
		open := slices.DeleteFunc(outlines, func(o outline) bool {
			return o.left && r.Axis > float64(j.Cols)/2 || o.right && r.Axis < float64(j.Cols)/2
		})
		if len(open) > len(j.Views)/10 {
			j.warn(j.Wide...)
		}
		return
	}
	anchors, floating := anchorsOf(outlines)
	if len(floating) == 0 {
		j.warn(j.Wide...)
		return
	}
	for _, s := range sinograms {
		restoreMass(s, anchors, floating)
	}
	j.warn(fmt.Sprintf("the specimen fills the frame in %d of %d views. Their zero is set by the mass of %d views with empty beam on both sides, "+
		"so values may be off by a tenth: record a wider field", len(floating), len(outlines), len(anchors)))
}

// anchorsOf returns the views that show the whole specimen, and those that have lost mass for want of empty beam.
func anchorsOf(outlines []outline) (anchors, floating []int) {
	// Sound fits agree on the mass to well within a share.
	const share = 0.1
	var masses []float64
	for _, o := range outlines {
		if o.left && o.right {
			masses = append(masses, o.mass)
		}
	}
	if len(masses) < leastViews {
		return nil, nil
	}
	// The thinnest part of a specimen can pass for empty beam, and such views are light.
	whole, filled := stats.Rank(masses, len(masses)*3/4), 0
	for view, o := range outlines {
		switch {
		case o.left && o.right && math.Abs(o.mass-whole) < share*whole:
			anchors = append(anchors, view)
		case o.thin && o.mass < (1-2*share)*whole:
			if floating = append(floating, view); !o.left && !o.right {
				filled++
			}
		}
	}
	// Without many filled views, the specimen has changed or has left the frame on one side.
	if len(anchors) < leastViews || filled < max(leastViews, len(floating)/2) {
		return nil, nil
	}
	return anchors, floating
}

// restoreMass adds what a view lacks as a dome, since a fit with no empty beam misses the curvature too.
func restoreMass(s Sinogram, anchors, floating []int) {
	mass := func(view int) (sum float64) {
		for _, v := range s.Row(view) {
			sum += float64(v)
		}
		return sum
	}
	masses, dome, area := make([]float64, len(anchors)), make([]float64, s.Cols), 0.0
	for i, view := range anchors {
		masses[i] = mass(view)
	}
	for x := range dome {
		u := (2*float64(x)+1)/float64(s.Cols) - 1
		dome[x] = 1 - u*u/2
		area += dome[x]
	}
	whole := stats.Median(masses)
	for _, view := range floating {
		height := (whole - mass(view)) / area
		for x, share := range dome {
			s.Row(view)[x] += float32(height * share)
		}
	}
}
