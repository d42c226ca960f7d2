package batch

import (
	"context"
	"fmt"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/options"
)

// The methods here serve a job that takes the views together, and attaches no folder.

// Plan is what the completed Options ask for, before any autofocus.
func (s *Scan) Plan() options.Plan { return s.plan }

// Setup is the calibration that the views share.
func (s *Scan) Setup() *beamline.Setup { return s.run }

// Numbers returns the Fresnel numbers before any autofocus, per pixel of a view.
func (s *Scan) Numbers() []fresnel.Number {
	return scaleNumbers(s.plan.Fresnel, func(k int) float64 {
		side := float64(s.Options.Binning())
		if sizes := s.plan.PixelSizes; sizes[k] > 0 {
			side *= sizes[0] / sizes[k]
		}
		return side * side
	})
}

// IsHalfAcquisition reports that the input says so of itself.
func (s *Scan) IsHalfAcquisition() bool { return s.manifest.Stage.Half }

// Angles returns the angle of each view of the whole scan in degrees, NaN where it
// is unknown, or nothing if all are. They are those of the orders, else the input's.
func (s *Scan) Angles() []float64 {
	if given := s.angles; given != nil {
		return given.Each(s.Len(), s.manifest.Places)
	}
	return s.manifest.Angles
}

// Survey does the autofocus, if that is asked for, and follows the shifts between the
// distances along the scan. focus has the factors on the Fresnel numbers, or is nil.
func (s *Scan) Survey(ctx context.Context) (focus []float64, warnings []string, err error) {
	var settled Settlement
	err = s.survey(ctx, &settled)
	return settled.Focus, settled.Warnings, err
}

// SteadyView returns a view with the sample moved back by its entry of --shifts.
// After Survey, several goroutines may call it.
func (s *Scan) SteadyView(ctx context.Context, view int) (*beamline.View, error) {
	v, err := s.view(ctx, view)
	if err != nil || s.moves == nil {
		return v, err
	}
	if v.Problem, err = s.moves[view][0].UndoCounts(ctx, v.Problem); err != nil {
		return nil, fmt.Errorf("%s: %w", s.manifest.Names[view], err)
	}
	return v, nil
}
