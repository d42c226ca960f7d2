package cpbs_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

// Sparse deconvolution: minimise ½‖Tx − y‖² + α‖x‖₁ in X = l^1.25.
func Example() {
	const n = 60
	blur := mat.NewDense(n, n, nil)
	blur.Apply(func(i, j int, _ float64) float64 { return math.Exp(-0.2 * math.Abs(float64(i-j))) }, blur)
	t := cpbs.Matrix[float64](blur)
	spikes, y := make([]float64, n), make([]float64, n)
	spikes[15], spikes[40] = 2, -1
	t.Apply(y, spikes)

	spaceX, _ := cpbs.Lebesgue[float64](1.25)
	spaceY, _ := cpbs.Lebesgue[float64](2)
	problem := cpbs.Problem[float64]{
		F: cpbs.L1[float64]{X: spaceX, Weight: 0.05},
		G: cpbs.Distance[float64]{Y: spaceY, R: 2, Data: y},
		T: t,
	}
	last, err := cpbs.Minimize(context.Background(), problem, make([]float64, n), cpbs.Settings[float64]{
		Iterations: 20000,
		Tolerance:  1e-8,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(last.Status)
	for i, v := range last.X {
		if math.Abs(v) > 0.01 {
			fmt.Printf("x[%d] = %.2f\n", i, v)
		}
	}
	// Output:
	// tolerance met
	// x[15] = 1.99
	// x[40] = -0.99
}
