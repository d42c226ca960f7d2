package holo_test

import (
	"testing"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

func TestOtherMethodsWarnWhereTheyLoseTheLowFrequencies(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		settings          holo.Settings
		number, betaDelta float64
		wrong             bool
	}{
		{holo.Settings{Method: holo.CTF}, 0.01, 0, true},
		{holo.Settings{Penalty: holo.Sobolev}, 0.01, 0, true},
		{holo.Settings{Method: holo.CTF}, 0.5, 0.2, false},
		{holo.Settings{Method: holo.Paganin}, 0.5, 0.2, false},
	} {
		spec := phantom.Spec{
			Kind: phantom.Column, Rows: 128, Cols: 128, Peak: 1, Photons: 1000, Seed: 1,
			Fresnel: []fresnel.Number{fresnel.Isotropic(c.number)}, BetaDelta: c.betaDelta,
		}
		problem, truth := simulate(t, spec)
		r := solve(t, problem, c.settings)
		doubted := warned(r, "low spatial frequencies differ")
		if miss := phantom.Error(r.Phase, truth); miss > 0.2 != c.wrong || doubted != c.wrong {
			t.Errorf("%+v: the error is %.2f, with the warnings %q", c, miss, r.Warnings)
		}
	}
}
