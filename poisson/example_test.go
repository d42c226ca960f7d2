package poisson_test

import (
	"fmt"

	"github.com/phaseret/phaseret/poisson"
)

// The deviance is near 1 for a model that explains the counts up to their noise.
func Example() {
	counts := []float32{110, 90, poisson.Unmeasured, 108, 89}
	likelihood := poisson.NewLikelihood(counts, poisson.Weighting{Scale: 1, Floor: 0.1}, 0)

	fmt.Println("measured pixels:", likelihood.Measured())
	fmt.Printf("deviance from 100 photons: %.1f\n", likelihood.Deviance([]float32{100, 100, 100, 100, 100}))
	fmt.Printf("deviance from 150 photons: %.1f\n", likelihood.Deviance([]float32{150, 150, 150, 150, 150}))
	// Output:
	// measured pixels: 4
	// deviance from 100 photons: 1.0
	// deviance from 150 photons: 20.5
}
