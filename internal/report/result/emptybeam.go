package result

import "github.com/phaseret/phaseret/holo"

// EmptyBeam is how report.json and a scan's records store where the empty beam lay.
type EmptyBeam struct {
	// Edges holds single edges. Scripts loop over it, so it is never nil.
	Edges []holo.Edges `json:"edges"`
	// Share is the part of the frame, from 0 to 1.
	Share float64 `json:"share"`
}

// EmptyBeamOf returns what the solver found.
func EmptyBeamOf(r *holo.Result) EmptyBeam {
	beam := EmptyBeam{Edges: []holo.Edges{}, Share: r.EmptyShare}
	for _, edge := range [...]holo.Edges{holo.TopEdge, holo.BottomEdge, holo.LeftEdge, holo.RightEdge} {
		if r.EmptyBeam&edge != 0 {
			beam.Edges = append(beam.Edges, edge)
		}
	}
	return beam
}

// Set joins the edges, as --empty-beam takes them.
func (b EmptyBeam) Set() holo.Edges {
	if len(b.Edges) == 0 {
		return holo.NoEdge
	}
	var set holo.Edges
	for _, edge := range b.Edges {
		set |= edge
	}
	return set
}
