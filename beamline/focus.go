package beamline

import (
	"context"

	"github.com/phaseret/phaseret/internal/beamline/focus"
)

// Focus refines the Fresnel number of each shot from its own pixels. Numbers are per unbinned pixel.
func (s *Setup) Focus(ctx context.Context, shots Shots) ([]Focus, error) {
	v, err := s.calibrated(ctx, shots)
	if err != nil {
		return nil, err
	}
	s.m.tell(v.Warnings)
	estimates, err := focus.Refine(ctx, v.Problem, s.settings)
	for k, e := range estimates {
		for _, numbers := range [...][]float64{e.Scan.Numbers, e.Fit.Numbers} {
			for i := range numbers {
				numbers[i] *= s.m.Fresnel[k].X / s.numbers[k].X
			}
		}
		estimates[k].Number = scaled(s.m.Fresnel[k], e.Factor)
	}
	return estimates, v.explain(err)
}

func (s *Setup) refocus(ctx context.Context, v *View) error {
	estimates, err := focus.Refine(ctx, v.Problem, s.settings)
	for k, e := range estimates {
		v.Problem.Fresnel[k] = e.Number
		v.Refined = append(v.Refined, s.m.Fresnel[k].X*e.Factor)
		v.Warnings = append(v.Warnings, e.Warnings(v.shots[k].Name())...)
	}
	return err
}
