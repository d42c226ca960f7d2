package compose

import (
	"cmp"
	"image"
	"io"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

// plate is a layout that has been fitted to its input.
type plate struct {
	Layout
	Input
	names []string
	// absorbers says that the results only absorb, and that their absorption stands for the phase.
	absorbers bool
	// distance counts from 0.
	distance int
	region   image.Rectangle
	lines    []figure.ProfileLine
}

// Summary writes the PNG that goes with a reconstruction, which is that of the zero Layout.
func Summary(w io.Writer, r *holo.Result, meta result.Metadata) error {
	f, err := Layout{}.Compose(Input{Results: []Result{{Result: r, Metadata: meta}}})
	if err != nil {
		return err
	}
	return f.WritePNG(w)
}

// Compose returns the figure of the input.
func (l Layout) Compose(in Input) (figure.Figure, error) {
	if err := in.check(); err != nil {
		return figure.Figure{}, err
	}
	p := &plate{Layout: l, Input: in, distance: max(l.AtDistance-1, 0)}
	p.showAbsorption()
	if err := p.name(); err != nil {
		return figure.Figure{}, err
	}
	if len(p.Panels) == 0 {
		p.Panels = p.defaultRows()
	}
	if err := cmp.Or(p.checkPanels(), p.checkSettings(), p.placeZoom(), p.placeLines()); err != nil {
		return figure.Figure{}, err
	}
	var rows [][]figure.Panel
	for _, r := range p.Panels {
		panels, err := p.row(r)
		if err != nil {
			return figure.Figure{}, err
		}
		rows = append(rows, panels)
	}
	return p.arrange(rows), nil
}

func (p *plate) shows(wanted ...kind) bool {
	return slices.ContainsFunc(slices.Concat(p.Panels...), func(k kind) bool { return slices.Contains(wanted, k) })
}

func (p *plate) name() error {
	switch p.names = p.Labels; len(p.Labels) {
	case 0:
		p.names = p.Input.names()
	case len(p.Results):
	default:
		return layoutErrorf("the number of labels is %d, and that of results %d: give --label once for each, in order", len(p.Labels), len(p.Results))
	}
	return nil
}

// checkPanels reports a panel for which the input lacks the data.
func (p *plate) checkPanels() error {
	switch {
	case p.shows(errorMap) && !p.hasTruth():
		return layoutErrorf("the panel error needs the true phase: add --truth FILE")
	case p.shows(correlation) && len(p.Results) != 2:
		return layoutErrorf("the panel frc correlates two results, not %d: for one hologram, use phaseret resolution", len(p.Results))
	case p.shows(zoom) && !p.zooms():
		return layoutErrorf("the panel zoom needs a region: add --zoom TOP:BOTTOM,LEFT:RIGHT")
	case p.shows(convergence) && !slices.ContainsFunc(p.Results, func(r Result) bool { return len(r.Steps) > 0 }):
		return layoutErrorf("the panel convergence needs Newton steps, which ctf and paganin do not take: choose distribution instead")
	}
	for _, r := range p.Results {
		if p.distance >= len(r.Counts) {
			return layoutErrorf("--at-distance is %d, but the last distance of %s is %d", p.AtDistance, r.Dir, len(r.Counts))
		}
		if p.shows(beamAmplitude, beamPhase) && len(r.Beams) == 0 {
			return layoutErrorf("%s has no wave of the beam to show: reconstruct it with flats and --flat-model wave", r.Dir)
		}
		if r.onlyAbsorbs() && !p.absorbers && p.shows(phase, zoom, errorMap, profile, correlation) {
			return layoutErrorf("%s only absorbs, so it has no phase to compare: choose --panels absorption, or draw a figure of each", r.Dir)
		}
		if p.shows(absorption) && len(r.Absorption.Pix) == 0 {
			return layoutErrorf("%s has no absorption to show: reconstruct it with --absorption", r.Dir)
		}
	}
	return nil
}

// checkSettings reports a mark that no panel would show.
func (p *plate) checkSettings() error {
	switch {
	case p.zooms() && !p.shows(imageKinds...):
		return layoutErrorf("--zoom needs an image: add phase or zoom to --panels")
	case len(p.Profiles) > 0 && !p.shows(profile):
		return layoutErrorf("--profile needs its panel: add profile to --panels")
	}
	return nil
}

// row returns the panels of one row, with one image for each result.
func (p *plate) row(kinds row) (panels []figure.Panel, err error) {
	if len(kinds) == 1 && p.underResults(kinds[0]) {
		panels = append(panels, nil)
	}
	for _, k := range kinds {
		more, err := p.panels(k)
		if err != nil {
			return nil, err
		}
		panels = append(panels, more...)
	}
	return panels, nil
}

// underResults reports whether a row of k must skip the truth's column to line up.
func (p *plate) underResults(k kind) bool {
	if p.aspect() < tallFrame && p.ems() < narrowFigure {
		return false // The titles need that room, and a broken row would double the height.
	}
	return p.hasTruth() && p.shows(phase, zoom) && slices.Contains([]kind{fit, residual, absorption, beamAmplitude, beamPhase, errorMap}, k)
}

func (p *plate) panels(k kind) ([]figure.Panel, error) {
	switch k {
	case blank:
		return []figure.Panel{nil}, nil
	case convergence:
		return []figure.Panel{p.convergence()}, nil
	case distribution:
		return []figure.Panel{p.distribution()}, nil
	case profile:
		return p.profiles(), nil
	case power:
		plot, err := p.spectrum()
		return []figure.Panel{plot}, err
	case correlation:
		plot, err := p.correlation()
		return []figure.Panel{plot}, err
	default:
		return p.images(k)
	}
}
