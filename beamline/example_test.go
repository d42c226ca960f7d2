package beamline_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// The sample is a hologram of spheres whose phase peaks at 1.5 rad.
func Example() {
	measurement := beamline.Measurement{
		Holograms: []beamline.Images{beamline.Path("../testdata/sample/hologram1.npy")},
		Geometry:  []fresnel.Geometry{{Wavelength: fresnel.Wavelength(11e3), PixelSize: 100e-9, Distance: 20e-3}},
	}
	result, err := beamline.Reconstruct(context.Background(), measurement, holo.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f rad, %d warnings\n", slices.Max(result.Phase.Pix), len(result.Warnings))
	// Output: 1.5 rad, 0 warnings
}

// Frames in memory come from a camera with a gain of 3 and a dark level of 100.
func ExampleLoad() {
	raw := record(1, 0.01)
	view, err := beamline.Load(context.Background(), beamline.Measurement{
		Holograms: []beamline.Images{beamline.Frames(raw.holograms...)},
		Flats:     []beamline.Images{beamline.Frames(raw.flats...)},
		Darks:     []beamline.Images{beamline.Frames(raw.darks...)},
		Fresnel:   []fresnel.Number{fresnel.Isotropic(0.01)},
	}, holo.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	camera := view.Calibrations[0]
	fmt.Printf("gain %.0f, dark level %.0f, %d hot pixel\n", camera.Gain, camera.DarkLevel, view.Unmeasured.Hot)

	result, err := view.Reconstruct(context.Background(), holo.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("converged:", result.Converged)
	// Output:
	// gain 3, dark level 100, 1 hot pixel
	// converged: true
}
