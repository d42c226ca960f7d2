package holo

import (
	"math"

	"github.com/phaseret/phaseret/cpbs"
)

// A span locates one image in an unknown that holds phase and absorption.
type span struct{ lo, hi int }

func (s span) of(x []float32) []float32 { return x[s.lo:s.hi] }

// A partTerm is a term of one image.
type partTerm struct {
	span
	cpbs.WatchedTerm[float32]
}

func (t partTerm) Ascend(xHat []float32, sigma float64) { t.WatchedTerm.Ascend(t.of(xHat), sigma) }
func (t partTerm) AddAdjoint(dst []float32)             { t.WatchedTerm.AddAdjoint(t.of(dst)) }
func (t partTerm) Gain(d []float32) float64             { return t.WatchedTerm.Gain(t.of(d)) }

type partSpace struct {
	span
	space cpbs.Space[float32]
}

// A productSpace is the product of one Hilbert space for each image.
type productSpace []partSpace

func (productSpace) Convexity() float64 { return 1 }

func (p productSpace) Norm(x []float32) float64 {
	norm := 0.0
	for _, part := range p {
		norm = math.Hypot(norm, part.space.Norm(part.of(x)))
	}
	return norm
}

func (p productSpace) Duality(dst, x []float32) {
	for _, part := range p {
		part.space.Duality(part.of(dst), part.of(x))
	}
}

func (p productSpace) Dual() cpbs.Space[float32] {
	var dual productSpace
	for _, part := range p {
		dual = append(dual, partSpace{part.span, part.space.Dual()})
	}
	return dual
}
