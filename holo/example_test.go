package holo_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

// The default settings retrieve a disc of 0.5 rad from one hologram.
func Example() {
	numbers := []fresnel.Number{fresnel.Isotropic(0.02)}
	hologram := hologramOfDisc(numbers) // a measured one comes from data.ReadFrame

	problem := holo.Problem{Holograms: []data.Frame{hologram}, Fresnel: numbers}
	result, err := holo.Reconstruct(context.Background(), problem, holo.Settings{Photons: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("converged:", result.Converged)
	fmt.Println("warnings:", result.Warnings)
	fmt.Printf("phase: %.1f rad in the disc, %.1f beside it\n", result.Phase.Row(48)[48], result.Phase.Row(48)[8])
	// Output:
	// converged: true
	// warnings: []
	// phase: 0.5 rad in the disc, 0.0 beside it
}

// hologramOfDisc simulates a flat-corrected hologram without noise.
func hologramOfDisc(numbers []fresnel.Number) data.Frame {
	const side, radius, peak = 96, 12, 0.5
	operator, err := fresnel.NewOperator(fresnel.Setup{Rows: side, Cols: side, Numbers: numbers, Periodic: true})
	if err != nil {
		log.Fatal(err)
	}
	phase := make([]float32, side*side)
	for i := range phase {
		if math.Hypot(float64(i/side-side/2), float64(i%side-side/2)) < radius {
			phase[i] = peak
		}
	}
	dataLen, _ := operator.Dims()
	intensity, hologram := make([]float32, dataLen), data.NewFrame(side, side)
	operator.Linearize(intensity, phase)
	operator.Unpack(hologram.Pix, 0, intensity)
	return hologram
}
