package holo

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

func uniform(seed uint64, n int, low, high float32) []float32 {
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range x {
		x[i] = low + (high-low)*rng.Float32()
	}
	return x
}

func freeView(t *testing.T) *view {
	t.Helper()
	const rows, cols = 150, 203
	problem := Problem{Holograms: []data.Frame{{Rows: rows, Cols: cols, Pix: uniform(1, rows*cols, 900, 1100)}}, Gain: 1}
	problem.Holograms[0].Pix[99] = float32(math.NaN())
	measured, err := calibrate(problem, 0)
	if err != nil {
		t.Fatal(err)
	}
	v, err := newView(measured, fresnel.Setup{Rows: rows, Cols: cols, Numbers: []fresnel.Number{fresnel.Isotropic(0.01)}})
	if err != nil {
		t.Fatal(err)
	}
	v.freeLight(v.newSmoothLight)
	return v
}

func TestSplineFitRemovesASpline(t *testing.T) {
	v := freeView(t)
	l, frame := v.smooth[0], make([]float32, len(v.counts))
	coefficients := make([]float64, l.size())
	for i, c := range uniform(2, l.size(), -1, 1) {
		coefficients[i] = float64(c)
	}
	l.spread(frame, frame, v.counts, coefficients)
	l.spread(frame, frame, v.counts, l.solve(frame, v.seen, -1))
	for i, left := range frame {
		if !(math.Abs(float64(left*v.seen[i])) < 10) {
			t.Fatalf("%g of about 1000 counts are left at %d", left, i)
		}
	}
}

func TestProjectedDerivativeHasItsAdjoint(t *testing.T) {
	v := freeView(t)
	m, n := v.Dims()
	v.Linearize(make([]float32, m), uniform(3, n, 0, 0.3))
	h, q, image, back := uniform(4, n, -1, 1), uniform(5, m, 0, 1), make([]float32, m), make([]float32, n)
	v.Apply(image, h)
	v.AddAdjoint(back, q)
	if left, right := v.ops.Dot(image, q), v.ops.Dot(h, back); !(math.Abs(left/right-1) < 1e-3) {
		t.Errorf("⟨T′h, q⟩ = %g but ⟨h, T′*q⟩ = %g", left, right)
	}
}
