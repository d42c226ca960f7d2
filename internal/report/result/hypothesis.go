package result

import (
	"math"

	"github.com/phaseret/phaseret/holo"
)

// hypothesis is how report.json stores a holo.Hypothesis.
type hypothesis struct {
	Material  holo.Material   `json:"material"`
	DeltaBeta number          `json:"delta_beta"`
	Light     holo.Light      `json:"light"`
	Flat      *holo.FlatModel `json:"flat_model"`
	Sign      holo.Sign       `json:"sign"`
	Focus     number          `json:"focus_factor"`
	Score     number          `json:"score"`
	RuledOut  bool            `json:"ruled_out"`
	Chosen    bool            `json:"chosen"`
}

func newHypothesis(h holo.Hypothesis) hypothesis {
	return hypothesis{
		Material: h.Material, DeltaBeta: number(1 / h.BetaDelta), Light: h.Light, Flat: nullIfZero(h.Flat), Sign: h.Sign,
		Focus: number(h.Focus), Score: number(h.Score), RuledOut: h.RuledOut, Chosen: h.Chosen,
	}
}

func (h hypothesis) unpack() holo.Hypothesis {
	unpacked := holo.Hypothesis{
		Material: h.Material, Light: h.Light, Sign: h.Sign, Focus: float64(h.Focus), Score: float64(h.Score), RuledOut: h.RuledOut, Chosen: h.Chosen,
	}
	if !math.IsNaN(float64(h.DeltaBeta)) {
		unpacked.BetaDelta = 1 / float64(h.DeltaBeta)
	}
	if h.Flat != nil {
		unpacked.Flat = *h.Flat
	}
	return unpacked
}
