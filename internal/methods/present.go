package methods

import (
	"slices"

	"github.com/phaseret/phaseret/holo"
)

// This file holds all that the paragraph says of the present solver alone.

// presentPenalty returns the penalty's name, and a sentence on how it was applied.
func presentPenalty(penalty holo.Penalty) (name, remark string) {
	const start = "The fit started from a linear reconstruction and went from coarse to fine grids."
	switch penalty {
	case holo.Sobolev:
		return sobolevPenalty, ""
	case holo.TV:
		return "a total-variation penalty", start
	default:
		return "the ℓ1 norms of the slope and the curvature of the phase", start
	}
}

// zero says what fixed the zero of the phase.
func (a Account) zero() string {
	if a.allEarlier() {
		return a.earlierZero()
	}
	// The constraints name a support, which takes the empty beam's place.
	if a.options.Support != "" {
		return ""
	}
	found := a.where(func(f fit) bool { return !f.earlier() && f.emptyBeam.Share > 0 })
	lacking := a.where(func(f fit) bool { return !f.earlier() && f.emptyBeam.Share == 0 })
	var text string
	if len(found.fits) > 0 {
		origin := "found from the data"
		if a.options.EmptyBeam != holo.AutoEdges {
			origin = "stated by the user to lie"
		}
		share := found.span(func(f fit) float64 { return 100 * f.emptyBeam.Share }, func(x float64) string { return digits(x, 2) })
		text = "The empty beam, " + origin + found.edges() + ", covered " + share + "% of the frame and fixed the zero of the phase" + a.among(found) + ". "
	}
	if len(lacking.fits) > 0 {
		cause := "No empty beam was found"
		if a.options.EmptyBeam == holo.NoEdge {
			cause = "The sample was stated to fill the frame"
		}
		text += cause + a.among(lacking) + ", so only differences of the phase are determined."
	}
	return text
}

// edges names those that the user stated, or else those that all views share.
func (a Account) edges() string {
	var names []string
	for _, edge := range [...]holo.Edges{holo.TopEdge, holo.BottomEdge, holo.LeftEdge, holo.RightEdge} {
		shared := !slices.ContainsFunc(a.fits, func(f fit) bool { return f.emptyBeam.Set()&edge == 0 })
		if stated := a.options.EmptyBeam; stated&edge != 0 || stated == holo.AutoEdges && shared {
			names = append(names, edge.String())
		}
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return " at the " + names[0] + " edge"
	default:
		return " at the " + list(names) + " edges"
	}
}

func (a Account) uncertainty() string {
	known := a.where(func(f fit) bool { return f.uncertainty > 0 })
	if len(known.fits) == 0 {
		return ""
	}
	radians := known.span(func(f fit) float64 { return f.uncertainty }, func(x float64) string { return digits(x, 2) })
	return "The uncertainty of the low spatial frequencies was estimated as " + radians + " rad" + a.among(known) + "."
}
