package compose

import (
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

// An object that only absorbs has a blank phase, so its absorption stands in
// wherever a figure would show that: in images, details, errors and profiles.

func (r Result) onlyAbsorbs() bool { return r.Options.OnlyAbsorbs() }

// fitted qualifies the phase's title by what was fitted with it.
func (r Result) fitted() string {
	switch specimen := result.SpecimenOf(r.Result); {
	case specimen.DeltaBeta != 0:
		return ", fitted δ/β = " + specimen.Ratio()
	case specimen.Material == holo.FreeAbsorption:
		return ", absorption fitted"
	}
	return ""
}

// showAbsorption makes the panels phase and absorption one, if no result has a phase.
func (p *plate) showAbsorption() {
	p.absorbers = !slices.ContainsFunc(p.Results, func(r Result) bool { return !r.onlyAbsorbs() })
	if !p.absorbers {
		return
	}
	p.Layout, p.Results = p.absorptionAsPhase(), slices.Clone(p.Results)
	for i, r := range p.Results {
		shown := *r.Result
		shown.Phase = r.Absorption
		p.Results[i].Result = &shown
	}
}

// absorptionAsPhase returns a copy in which what was asked of the absorption applies to the phase's panel.
func (l Layout) absorptionAsPhase() Layout {
	l.Panels, l.Colours, l.Limits = slices.Clone(l.Panels), slices.Clone(l.Colours), slices.Clone(l.Limits)
	rename := func(k *kind) {
		if *k == absorption {
			*k = phase
		}
	}
	for i := range l.Panels {
		l.Panels[i] = slices.Clone(l.Panels[i])
		for j := range l.Panels[i] {
			rename(&l.Panels[i][j])
		}
	}
	for i := range l.Colours {
		rename(&l.Colours[i].panel)
	}
	for i := range l.Limits {
		rename(&l.Limits[i].panel)
	}
	return l
}

// look returns an image's title, label and colours, for objects that only absorb or for others.
func (l Layout) look(k kind, absorbers bool) figure.Image {
	look := looks[k]
	switch {
	case !absorbers:
	case k == phase:
		look = looks[absorption]
	case k == zoom:
		look.Label, look.Colours = looks[absorption].Label, looks[absorption].Colours
	case k == errorMap:
		look.Label = "Absorption − truth"
	}
	if name, chosen := setting(l.Colours, k); chosen {
		look.Colours = colourMaps[name]
	}
	return look
}
