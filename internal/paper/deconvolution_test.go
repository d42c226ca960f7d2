package paper

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
)

// The paper states how near its steps are to στ‖T‖² = 1, which pins down ‖T‖ and so the grid.
func TestGridAgreesWithThePapersSteps(t *testing.T) {
	for _, c := range printedCells() {
		space, err := newPrimalSpace(newConvolution(gridSize), c.r)
		if err != nil {
			t.Fatal(err)
		}
		low, high := 0.99, 1.0
		if c.r < 2 {
			low, high = 0.88, 0.96
		}
		if product := c.sigma * c.tau * space.norm * space.norm; !(product > low && product < high) {
			t.Errorf("r = %g, σ = %g: στ‖T‖² = %g", c.r, c.sigma, product)
		}
	}
}

func TestCountIsThatOfPlainChambollePock(t *testing.T) {
	const sigma, tau = 0.0023, 0.279
	p, err := newSparseProblem(newConvolution(gridSize), 3)
	if err != nil {
		t.Fatal(err)
	}
	x, xHat, dual := make([]float64, gridSize), make([]float64, gridSize), floats.ScaleTo(make([]float64, gridSize), -1, p.data)
	want := 0
	for ; floats.Distance(x, p.minimiser, 1) > 1e-5 && want < 100_000; want++ {
		for i, v := range p.t.of(xHat) {
			dual[i] = (dual[i] + sigma*(v-p.data[i])) / (1 + sigma)
		}
		w := make([]float64, gridSize)
		p.t.AddAdjoint(w, dual)
		for j := range x {
			u := x[j] - tau*w[j]
			next := math.Copysign(max(math.Abs(u)-5*tau, 0), u)
			x[j], xHat[j] = next, 2*next-x[j]
		}
	}
	space, err := newPrimalSpace(p.t, 2)
	if err != nil {
		t.Fatal(err)
	}
	for limit, reached := range map[int]bool{want: true, want - 1: false} {
		got, err := p.solve(t.Context(), space, cpbs.Constant{Sigma: sigma, Tau: tau}, limit)
		if err != nil || got.iterations != limit || got.reached != reached || len(got.errors) != limit+1 {
			t.Errorf("limit %d: %s iterations, want %d (%v)", limit, got.count(), want, err)
		}
	}
}

func TestTikhonovErrorBoundCoversAKnownError(t *testing.T) {
	var study tikhonovStudy
	if err := study.pose(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, j := range []int{0, 41, 82} {
		x := slices.Clone(study.problem.minimiser)
		x[j] += 1e-4
		if bound := tikhonovErrorBound(study.problem, x); !(bound >= 1e-4) {
			t.Errorf("entry %d is off by 1e-4, but the bound is %g", j, bound)
		}
	}
}
