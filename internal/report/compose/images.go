package compose

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/report/figure"
)

const (
	phaseLabel    = "φ (rad)"
	countsLabel   = "Intensity (photons)"
	residualLabel = "Data − fit (standard deviations)"
	truthName     = "Truth"
)

// looks holds each image's default title, label and colours.
var looks = map[kind]figure.Image{
	hologram:      {Title: "Hologram", Label: countsLabel},
	fit:           {Title: "Fit", Label: countsLabel},
	phase:         {Title: "Phase", Label: phaseLabel, Colours: figure.Viridis},
	zoom:          {Title: "Detail", Label: phaseLabel, Colours: figure.Viridis},
	residual:      {Title: "Residual", Label: residualLabel, Colours: figure.Diverging, Noise: true},
	absorption:    {Title: "Absorption", Label: "−ln amplitude", Colours: figure.Magma},
	beamAmplitude: {Title: "Beam amplitude", Label: "Relative amplitude"},
	beamPhase:     {Title: "Beam phase", Label: phaseLabel, Colours: figure.Diverging},
	errorMap:      {Title: "Error", Label: "φ − truth (rad)", Colours: figure.Diverging},
}

// source is a frame and the name of the result that it belongs to, if any.
type source struct {
	name  string
	frame data.Frame
}

func (p *plate) each(frame func(Result) data.Frame) []source {
	sources := make([]source, len(p.Results))
	for i, r := range p.Results {
		sources[i].frame = frame(r)
		if p.compares() || len(p.Labels) > 0 {
			sources[i].name = p.names[i]
		}
	}
	return sources
}

// holograms has one entry if all results were fitted to the same counts.
func (p *plate) holograms() []source {
	all := p.each(func(r Result) data.Frame { return r.Counts[min(p.distance, len(r.Counts)-1)] })
	same := func(a, b float32) bool { return a == b || !finite(a) && !finite(b) }
	if slices.ContainsFunc(all[1:], func(s source) bool { return !slices.EqualFunc(s.frame.Pix, all[0].frame.Pix, same) }) {
		return all
	}
	return []source{{frame: all[0].frame}}
}

func (p *plate) phases() []source {
	all := p.each(func(r Result) data.Frame { return r.Phase })
	if p.hasTruth() {
		return slices.Insert(all, 0, source{truthName, p.Truth})
	}
	return all
}

func (p *plate) sources(k kind) []source {
	switch k {
	case hologram:
		return p.holograms()
	case fit:
		return p.each(func(r Result) data.Frame { return r.Model[p.distance] })
	case residual:
		return p.each(func(r Result) data.Frame { return misfit(r.Counts[p.distance], r.Model[p.distance]) })
	case absorption:
		return p.each(func(r Result) data.Frame { return r.Absorption })
	case beamAmplitude:
		return p.each(func(r Result) data.Frame { return r.Beams[p.distance].Amplitude })
	case beamPhase:
		return p.each(func(r Result) data.Frame { return r.Beams[p.distance].Phase })
	case errorMap:
		return p.each(func(r Result) data.Frame { return difference(r.Phase, p.Truth) })
	default:
		return p.phases()
	}
}

func frames(sources []source) []data.Frame {
	all := make([]data.Frame, len(sources))
	for i, s := range sources {
		all[i] = s.frame
	}
	return all
}

// images returns the images of one kind, on one colour scale.
func (p *plate) images(k kind) ([]figure.Panel, error) {
	look, sources := p.look(k, p.absorbers), p.sources(k)
	var err error
	if look.Limits, err = p.overridden(k, p.limits(k, sources)); err != nil {
		return nil, err
	}
	if k == residual && (p.compares() || p.ems() < narrowFigure) {
		look.Label = "Data − fit (σ)" // The long form would outgrow a small image.
	}
	images := make([]figure.Image, len(sources))
	for i, s := range sources {
		im := look
		im.Title, im.Frame = p.title(k, s.name, i), s.frame
		im.ScaleBar, im.PixelSize = i == 0, p.pixelSize()
		if i == 0 && k == p.profiled() {
			im.Lines = p.lines // On one image, so that they hide nothing in the others.
		}
		p.enlarge(&im, k)
		images[i] = im
	}
	return figure.SharedScale(images...), nil
}

func (p *plate) colours(k kind) figure.ColourMap { return p.look(k, p.absorbers).Colours }

func (p *plate) limits(k kind, sources []source) figure.Limits {
	switch k {
	case residual:
		return residualLimits(frames(sources))
	case fit:
		return p.colours(k).Limits(frames(p.holograms())...)
	default:
		return p.colours(k).Limits(frames(sources)...)
	}
}

// overridden applies the layout's limits for k to the automatic ones.
func (l Layout) overridden(k kind, limits figure.Limits) (figure.Limits, error) {
	ends, chosen := setting(l.Limits, k)
	if !chosen {
		return limits, nil
	}
	if limits = ends.over(limits); limits.Min >= limits.Max {
		return limits, layoutErrorf("--limits %s=%s leaves a scale from %.3g to %.3g: give both ends", k, ends, limits.Min, limits.Max)
	}
	return limits, nil
}

func (p *plate) title(k kind, name string, index int) string {
	title := p.look(k, p.absorbers).Title
	switch {
	case k == errorMap:
		percent, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", 100*phantom.Error(p.Results[index].Phase, p.Truth)), 64)
		return fmt.Sprintf("%s, error %g%%", name, percent)
	case k == phase:
		return cmp.Or(name, title+p.Results[0].fitted())
	case name != "":
		title = name + ", " + strings.ReplaceAll(string(k), "-", " ")
	}
	if k.scale() == hologram || k == residual || k == beamAmplitude || k == beamPhase {
		title += p.whichDistance()
	}
	return title
}

func (p *plate) whichDistance() string {
	count := len(p.Results[0].Counts)
	switch {
	case slices.ContainsFunc(p.Results, func(r Result) bool { return len(r.Counts) != count }):
		return fmt.Sprintf(", distance %d", p.distance+1)
	case count > 1:
		return fmt.Sprintf(", distance %d of %d", p.distance+1, count)
	}
	return ""
}

// profiled returns the image that marks the profiles: the phase, or else the first whole frame.
func (p *plate) profiled() kind {
	for _, k := range slices.Concat(p.Panels...) {
		if k != zoom && slices.Contains(imageKinds, k) && !p.shows(phase) {
			return k
		}
	}
	return phase
}

// enlarge puts the zoom on the phase, or on every image if no phase is shown.
func (p *plate) enlarge(im *figure.Image, k kind) {
	switch {
	case k == zoom:
		im.Frame = excerpt.Crop(im.Frame, p.region)
	case k != phase && p.shows(phase):
	case p.shows(zoom):
		im.Outline = p.region
	default:
		im.Inset = p.region
	}
}

func (l Layout) zooms() bool { return l.Zoom != options.Region{} }

func (p *plate) placeZoom() error {
	if !p.zooms() {
		return nil
	}
	rows, cols := p.shape()
	z := p.Zoom
	p.region = image.Rectangle{Min: image.Pt(z.Left, z.Top), Max: image.Pt(cmp.Or(z.Right, cols), cmp.Or(z.Bottom, rows))}
	if p.region.Empty() || !p.region.In(image.Rect(0, 0, cols, rows)) {
		return layoutErrorf("--zoom %s leaves the frame of %d rows and %d columns: choose a region within 0:%[2]d,0:%[3]d", z, rows, cols)
	}
	return nil
}

// difference leaves out the constant, which no hologram shows.
func difference(found, truth data.Frame) data.Frame {
	out := data.NewFrame(truth.Rows, truth.Cols)
	offset := float32(spectrum.Mean(found.Pix) - spectrum.Mean(truth.Pix))
	for i, v := range truth.Pix {
		out.Pix[i] = found.Pix[i] - v - offset
	}
	return out
}

// misfit returns counts − model in standard deviations of the photon noise.
func misfit(counts, model data.Frame) data.Frame {
	const leastVariance = 0.1 // keeps it finite where the model is dark
	out := data.NewFrame(counts.Rows, counts.Cols)
	parallel.For(parallel.Threads(0), out.Rows, func(_, row int) {
		measured, line := counts.Row(row), out.Row(row)
		for col, m := range model.Row(row) {
			line[col] = (measured[col] - m) / float32(math.Sqrt(float64(max(m, leastVariance))))
		}
	})
	return out
}

// residualLimits are ±4 for every good fit, so that figures compare, and wider for a poor one.
func residualLimits(misfits []data.Frame) figure.Limits {
	const usual, clipped = 4, 0.01
	reach := float32(usual)
	for _, frame := range misfits {
		var beyond []float32
		measured := 0
		for _, v := range frame.Pix {
			if finite(v) {
				measured++
				if size := max(v, -v); size > usual {
					beyond = append(beyond, size)
				}
			}
		}
		if kept := len(beyond) - int(clipped*float64(measured)); kept > 0 {
			slices.Sort(beyond)
			reach = max(reach, beyond[kept-1])
		}
	}
	return figure.Limits{Min: -float64(reach), Max: float64(reach)}
}
