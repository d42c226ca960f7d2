package phantom

import (
	"fmt"

	"github.com/phaseret/phaseret/fresnel"
)

// A Condition is one way to record an object. The suite has each for every Kind.
type Condition struct {
	Name                             string
	Side                             int
	Number, Photons, Peak, DeltaBeta float64
}

// Suite lists the conditions of the accuracy suite. A condition's place fixes its
// seed, so new ones go last.
func Suite() []Condition {
	return []Condition{
		{"usual", 256, 0.005, 1e3, 1, 0},
		{"dim", 256, 0.005, 10, 1, 0},
		{"bright", 256, 0.005, 1e5, 1, 0},
		{"weak", 256, 0.005, 1e3, 0.1, 0},
		{"strong", 256, 0.005, 5e3, 5, 0},
		{"thick", 384, 0.003, 5e3, 15, 0},
		{"far", 256, 5e-4, 1e3, 1, 0},
		{"farthest", 384, 1e-4, 1e3, 1, 0},
		{"near", 256, 0.03, 1e3, 2, 0},
		{"absorbing", 256, 0.1, 5e3, 8, 100},
		{"nearest", 256, 1, 1e3, 5, 50},
		{"nano", 512, 1e-5, 1e3, 1, 0},
		// Micro-CT. The thickest part transmits exp(−2·Peak/DeltaBeta): from 9% to 96%.
		{"metal", 256, 0.3, 3e3, 10, 10},
		{"plastic", 384, 1, 3e3, 50, 500},
		{"soft", 256, 3, 5e4, 100, 5000},
		{"mineral", 256, 10, 1e4, 100, 200},
		{"contact", 256, 100, 1e4, 1.2, 1},
	}
}

// Spec returns the simulation of one kind of object under the condition.
func (c Condition) Spec(kind Kind, seed uint64) Spec {
	s := Spec{Kind: kind, Rows: c.Side, Cols: c.Side, Peak: c.Peak, Photons: c.Photons, Seed: seed, Fresnel: []fresnel.Number{fresnel.Isotropic(c.Number)}}
	if c.DeltaBeta > 0 {
		s.BetaDelta = 1 / c.DeltaBeta
	}
	return s
}

func (c Condition) String() string {
	text := fmt.Sprintf("%s: %d², F = %g, %g photons, %g rad", c.Name, c.Side, c.Number, c.Photons, c.Peak)
	if c.DeltaBeta > 0 {
		text += fmt.Sprintf(", δ/β = %g", c.DeltaBeta)
	}
	return text
}
