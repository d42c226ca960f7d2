package holo

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/holo/internal/air"
)

// Edges is a set of the frame's edges, at which the empty beam lies. As text
// it is "auto", "none", "all", or a list such as "left,right".
type Edges uint8

// AutoEdges leaves the search to the data. NoEdge says that the specimen fills
// the frame. The others can be combined with |.
const (
	AutoEdges Edges = 0
	TopEdge   Edges = 1 << (iota - 1)
	BottomEdge
	LeftEdge
	RightEdge
	NoEdge

	allEdges = TopEdge | BottomEdge | LeftEdge | RightEdge
)

var edgeNames = []string{"top", "bottom", "left", "right"}

func (e Edges) valid() bool { return e <= NoEdge }

func (e Edges) String() string {
	switch e {
	case AutoEdges:
		return "auto"
	case NoEdge:
		return "none"
	case allEdges:
		return "all"
	}
	if !e.valid() {
		return fmt.Sprintf("Edges(%d)", uint8(e))
	}
	var names []string
	for i, name := range edgeNames {
		if e&(TopEdge<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// MarshalText implements encoding.TextMarshaler.
func (e Edges) MarshalText() ([]byte, error) {
	if !e.valid() {
		return nil, fmt.Errorf("%v is no set of edges: give NoEdge alone, or combine the other four", e)
	}
	return []byte(e.String()), nil
}

// UnmarshalText implements encoding.TextUnmarshaler. It ignores case and spaces.
func (e *Edges) UnmarshalText(text []byte) error {
	words := strings.Fields(strings.ReplaceAll(strings.ToLower(string(text)), ",", " "))
	for _, whole := range [...]Edges{AutoEdges, NoEdge, allEdges} {
		if len(words) == 1 && words[0] == whole.String() {
			*e = whole
			return nil
		}
	}
	var edges Edges
	for _, word := range words {
		i := slices.Index(edgeNames, word)
		if i < 0 {
			edges = AutoEdges
			break
		}
		edges |= TopEdge << i
	}
	if edges == AutoEdges {
		return fmt.Errorf("%q names no edges: give auto, none, all, or some of %s, separated by commas", text, strings.Join(edgeNames, ", "))
	}
	*e = edges
	return nil
}

// each returns whether the top, bottom, left and right are in the set.
func (e Edges) each() air.Sides {
	return air.Sides{e&TopEdge != 0, e&BottomEdge != 0, e&LeftEdge != 0, e&RightEdge != 0}
}

func edgesOf(sides air.Sides) Edges {
	var e Edges
	for i, free := range sides {
		if free {
			e |= TopEdge << i
		}
	}
	return cmp.Or(e, NoEdge)
}
