package resolution

import (
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
)

func TestHalvesKeepTheSpecimenOfTheResult(t *testing.T) {
	meta, image := result.Metadata{Options: options.Default()}, data.NewFrame(8, 8)
	meta.Options.FresnelNumber = []float64{0.1}
	for _, r := range []*holo.Result{
		{Material: holo.OneMaterial, Sign: holo.Negative, BetaDelta: -0.125, Absorption: image},
		{Material: holo.FreeAbsorption, Sign: holo.Positive, Absorption: image},
		{Material: holo.PurePhase, Sign: holo.Negative},
	} {
		problem, settings, err := restore(t.Context(), r, meta)
		if err != nil || settings.Material != r.Material || settings.Sign != r.Sign || problem.BetaDelta != r.BetaDelta {
			t.Errorf("%s: got %+v, β/δ = %g, %v", r.Material, settings, problem.BetaDelta, err)
		}
	}
}
