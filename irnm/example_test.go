package irnm_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/irnm"
)

// absorber is Beer's law behind each of a stack of layers:
// T(x)ᵢ = 100·exp(−(x₀ + … + xᵢ)).
type absorber struct{ counts []float64 }

func (a absorber) Dims() (rows, cols int) { return len(a.counts), len(a.counts) }

func (a absorber) Linearize(value, x []float64) {
	depth := 0.0
	for i := range x {
		depth += x[i]
		a.counts[i] = 100 * math.Exp(-depth)
	}
	copy(value, a.counts)
}

func (a absorber) Apply(dst, h []float64) {
	depth := 0.0
	for i := range h {
		depth += h[i]
		dst[i] = -a.counts[i] * depth
	}
}

func (a absorber) AddAdjoint(dst, q []float64) {
	sum := 0.0
	for i := len(q) - 1; i >= 0; i-- {
		sum -= a.counts[i] * q[i]
		dst[i] += sum
	}
}

// The layers' absorption from photon counts, with a Poisson misfit and a
// penalty in l^1.5.
func Example() {
	t, counts := absorber{make([]float64, 4)}, make([]float64, 4)
	t.Linearize(counts, []float64{0.2, 0.1, 0.7, 0.3})

	spaceX, _ := cpbs.Lebesgue[float64](1.5)
	spaceY, _ := cpbs.Lebesgue[float64](2)
	misfit := cpbs.Moreau(cpbs.KullbackLeibler[float64]{Y: spaceY, Counts: counts})
	problem, err := irnm.NewProblem(t, misfit, cpbs.Power[float64]{X: spaceX, R: 2, Weight: 1}, 0)
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 4)
	result, err := irnm.Solve(context.Background(), problem, x, irnm.Settings{
		Alpha: 10, Decay: 0.3, FinalAlpha: 0.01, Inner: 2000, MaxSteps: 30, Tolerance: 1e-4,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f: %v\n", x, result.Status)
	// Output: [0.20 0.10 0.70 0.30]: solution settled
}
