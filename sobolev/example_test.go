package sobolev_test

import (
	"fmt"
	"log"
	"math"

	"github.com/phaseret/phaseret/sobolev"
)

// The norm of H^{s,r} grows with the frequency n of a wave, as (1 + n²)^(s/2).
// The total variation is 4n for each row of a wave of amplitude 1.
func Example() {
	const side = 32
	torus, err := sobolev.NewTorus(side, side, 0)
	if err != nil {
		log.Fatal(err)
	}
	space, err := torus.Space(1, 2)
	if err != nil {
		log.Fatal(err)
	}
	variation := torus.Variation(1)

	for _, n := range []float64{1, 4} {
		wave := make([]float32, side*side)
		for i := range wave {
			wave[i] = float32(math.Cos(2 * math.Pi * n * float64(i%side) / side))
		}
		fmt.Printf("frequency %g: norm %.1f, total variation %.0f\n", n, space.Norm(wave), variation.Value(wave))
	}
	// Output:
	// frequency 1: norm 32.0, total variation 128
	// frequency 4: norm 93.3, total variation 512
}
