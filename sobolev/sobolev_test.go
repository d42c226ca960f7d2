package sobolev

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/cpbs"
)

const rows, cols = 32, 48

func fixture(t *testing.T) (*Torus, []float32) {
	t.Helper()
	torus, err := NewTorus(rows, cols, 0)
	if err != nil {
		t.Fatal(err)
	}
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float32, rows*cols)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return torus, x
}

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s is %g, want %g", what, got, want)
	}
}

func expectDuality(t *testing.T, space cpbs.Space[float32], x []float32) {
	t.Helper()
	mapped, norm, pairing := make([]float32, len(x)), space.Norm(x), 0.0
	space.Duality(mapped, x)
	for i := range x {
		pairing += float64(x[i]) * float64(mapped[i])
	}
	expect(t, "⟨Jx, x⟩/‖x‖²", pairing/(norm*norm), 1, 1e-5)
	expect(t, "‖Jx‖/‖x‖", space.Dual().Norm(mapped)/norm, 1, 1e-5)
	space.Dual().Duality(mapped, mapped)
	for i := range x {
		expect(t, "J*Jx", float64(mapped[i]), float64(x[i]), 2e-3)
	}
}

func TestSobolevSpaces(t *testing.T) {
	torus, x := fixture(t)
	for _, c := range []struct{ s, r float64 }{{0, 2}, {1, 2}, {1, 1.1}, {0.5, 1.5}, {-0.5, 1.25}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			space, err := torus.Space(c.s, c.r)
			if err != nil {
				t.Fatal(err)
			}
			expectDuality(t, space, x)
			wave, sum := make([]float32, len(x)), 0.0
			expect(t, "‖0‖", space.Norm(wave), 0, 0)
			for i := range wave {
				v := math.Cos(2 * math.Pi * (2*float64(i/cols)/rows - 3*float64(i%cols)/cols))
				wave[i], sum = float32(v), sum+math.Pow(math.Abs(v), c.r)
			}
			expect(t, "the norm of a plane wave", space.Norm(wave), math.Pow(1+4+9, c.s/2)*math.Pow(sum, 1/c.r), 1e-5)
		})
	}
}

func TestMetricDuality(t *testing.T) {
	torus, x := fixture(t)
	expectDuality(t, torus.Metric(func(down, across int) float64 { return float64(2 + down*down + across) }), x)
}

func TestVariationMatchesANaiveVersion(t *testing.T) {
	const weight, sigma, alpha = 2, 0.1, 0.5
	torus, x := fixture(t)
	v, got, want := torus.Variation(weight), make([]float32, len(x)), make([]float64, len(x))
	v.Alpha = alpha
	v.Ascend(x, sigma)
	v.Ascend(x, sigma)
	v.AddAdjoint(got)
	lengths, squares := 0.0, 0.0
	for i := range x {
		right, below := i/cols*cols+(i+1)%cols, (i+cols)%len(x)
		dx, dy := float64(x[right]-x[i]), float64(x[below]-x[i])
		length := math.Hypot(dx, dy)
		lengths, squares = lengths+length, squares+length*length
		scale := min(2*sigma*weight, alpha/length)
		want[i] -= scale * (dx + dy)
		want[right] += scale * dx
		want[below] += scale * dy
	}
	expect(t, "Value", v.Value(x), lengths, 1e-6)
	expect(t, "Gain", v.Gain(x), weight*squares, 1e-6)
	for i := range x {
		expect(t, "the adjoint", float64(got[i]), want[i], 1e-6)
	}
}
