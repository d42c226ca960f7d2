package result

import (
	"cmp"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/holo"
)

// A Specimen is what a fit took the specimen for. Earlier solvers left it empty.
type Specimen struct {
	Material holo.Material `json:"material,omitempty"`
	Sign     holo.Sign     `json:"sign,omitempty"`
	// DeltaBeta is 0 unless it was fitted and finite.
	DeltaBeta float64 `json:"delta_beta,omitempty"`
}

// SpecimenOf returns that of a result.
func SpecimenOf(r *holo.Result) Specimen {
	s := Specimen{Material: r.Material, Sign: r.Sign}
	// A given δ/β yields no image of the absorption, unless it is 0.
	if ratio := 1 / r.BetaDelta; r.Material == holo.OneMaterial && len(r.Absorption.Pix) > 0 && math.Abs(ratio) <= math.MaxFloat64 {
		s.DeltaBeta = ratio
	}
	return s
}

// BetaDelta is the fitted β/δ, or 0.
func (s Specimen) BetaDelta() float64 {
	if s.DeltaBeta == 0 {
		return 0
	}
	return 1 / s.DeltaBeta
}

// Ratio spells the fitted δ/β to the digits that a fit can give.
func (s Specimen) Ratio() string {
	if math.Abs(s.DeltaBeta) >= 100 {
		return fmt.Sprintf("%.0f", s.DeltaBeta)
	}
	return fmt.Sprintf("%.3g", s.DeltaBeta)
}

// Pin leaves a fit no choice of material or δ/β, nor of a sign that is known.
// With nothing known and nothing asked for, the specimen does not absorb.
func (s Specimen) Pin(problem *holo.Problem, settings *holo.Settings) {
	settings.Sign, problem.BetaDelta = cmp.Or(settings.Sign, s.Sign), cmp.Or(problem.BetaDelta, s.BetaDelta())
	switch {
	case problem.BetaDelta != 0:
		settings.Material = holo.OneMaterial
	case settings.Absorption || s.Material == holo.FreeAbsorption:
		settings.Material, settings.Absorption = holo.FreeAbsorption, true
	default:
		settings.Material = holo.PurePhase
	}
}
