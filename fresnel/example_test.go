package fresnel_test

import (
	"fmt"
	"log"
	"math"

	"github.com/phaseret/phaseret/fresnel"
)

// A weak phase grating has its greatest contrast, twice its phase, where the
// Fresnel number per pixel is 2/period².
func Example() {
	const side, period, peak = 32, 8, 0.01
	setup := fresnel.Setup{Rows: side, Cols: side, Numbers: []fresnel.Number{fresnel.Isotropic(2.0 / (period * period))}, Periodic: true}
	operator, err := fresnel.NewOperator(setup)
	if err != nil {
		log.Fatal(err)
	}

	// The phase covers the Grid, which is larger than the detector unless the Setup is Periodic.
	rows, cols := setup.Grid()
	phase := make([]float32, rows*cols)
	for i := range phase {
		phase[i] = float32(peak * math.Cos(2*math.Pi*float64(i%cols)/period))
	}

	// A data vector has an order of its own. Unpack gives the image of one distance.
	dataLen, _ := operator.Dims()
	intensity, hologram := make([]float32, dataLen), make([]float32, side*side)
	operator.Linearize(intensity, phase)
	operator.Unpack(hologram, 0, intensity)

	fmt.Printf("behind a crest %.3f, behind a trough %.3f\n", hologram[0], hologram[period/2])
	// Output: behind a crest 0.980, behind a trough 1.020
}

func ExampleGeometry() {
	cone := fresnel.Geometry{Wavelength: fresnel.Wavelength(8000), PixelSize: 6.5e-6, Distance: 4.95, SourceDistance: 0.05}
	if err := cone.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("magnification %.0f, pixel %.0f nm, Fresnel number %.2e\n", cone.Magnification(), 1e9*cone.EffectivePixelSize(), cone.Number().X)
	// Output: magnification 100, pixel 65 nm, Fresnel number 5.51e-04
}
