package batch

import (
	"context"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/input/geometry"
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

// UnmovedView returns a view as the detector saw it, at the magnification of the first distance.
// After Survey, several goroutines may call it.
func (s *Scan) UnmovedView(ctx context.Context, view int) (*beamline.View, error) {
	return s.run.UnmovedView(ctx, s.input.shots(view))
}

// RegisteredView is UnmovedView with the other distances brought onto the first.
func (s *Scan) RegisteredView(ctx context.Context, view int) (*beamline.View, error) {
	return s.view(ctx, view)
}

// Shifts returns what the table of --shifts and the Survey say of a view at each distance, in its pixels.
func (s *Scan) Shifts(view int) []beamline.Shift {
	shifts := make([]beamline.Shift, len(s.input.sequences))
	for k := range shifts {
		if s.moves != nil {
			shifts[k] = s.moves[view][min(k, len(s.moves[view])-1)]
		}
		if s.course != nil {
			shifts[k].Down, shifts[k].Across = shifts[k].Down+s.course.at(view)[k].Down, shifts[k].Across+s.course.at(view)[k].Across
		}
	}
	return shifts
}

// DetectorScale returns the size of a detector's pixel at a distance, in those of a view.
func (s *Scan) DetectorScale(distance int) float64 {
	scale := 1 / float64(s.Options.Binning())
	if sizes := s.plan.PixelSizes; !geometry.OneScale(sizes) {
		scale *= sizes[distance] / sizes[0]
	}
	return scale
}
