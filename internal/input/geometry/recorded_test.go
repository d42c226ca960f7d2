package geometry

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/internal/format/facility"
)

func TestARecordedPixelGivesTheSameBeamInEitherPlane(t *testing.T) {
	// The magnification is 4.
	atDetector := facility.Geometry{Wavelength: 1e-10, PixelSize: 4e-6, Distance: 3, SourceDistance: 1}
	atSample := atDetector
	atSample.PixelSize, atSample.PixelAtSample = 1e-6, true
	for _, recorded := range []facility.Geometry{atDetector, atSample} {
		for _, g := range []Geometry{{}, {FresnelNumber: []float64{1.0 / 75}}} {
			if _, err := g.Complete([]facility.Geometry{recorded}); err != nil {
				t.Fatal(err)
			}
			beam, err := g.Beam()
			if err != nil || !(math.Abs(beam.PixelSizes[0]/1e-6-1) < 1e-12 && math.Abs(75*beam.Fresnel[0].X-1) < 1e-12) {
				t.Errorf("%+v gives %+v and %v, want a pixel of 1 µm and the Fresnel number 1/75", recorded, beam, err)
			}
		}
	}
}
