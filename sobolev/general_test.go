package sobolev

import (
	"math"
	"testing"
)

func TestGeneralSpaceAgreesWithTheTorus(t *testing.T) {
	torus, x := fixture(t)
	fast, errFast := torus.Space(1, 1.5)
	general, err := NewSpace[float32](1, 1.5, rows, cols)
	if err != nil || errFast != nil {
		t.Fatal(err, errFast)
	}
	expect(t, "the norm", general.Norm(x), fast.Norm(x), 1e-5)
	expect(t, "the dual norm", general.Dual().Norm(x), fast.Dual().Norm(x), 1e-5)
	if general.Convexity() != 0.5 || fast.Convexity() != 0.5 || general.Dual().Convexity() != 0 || fast.Dual().Convexity() != 0 {
		t.Error("H^{1,1.5} must be 2-convex with the constant 0.5, and its dual not at all")
	}
	expectDuality(t, general, x)
}

func TestOneDimensionInDoublePrecision(t *testing.T) {
	const n, frequency, r = 37, 3, 1.2
	space, err := NewSpace[float64](1, r, 1, n)
	if err != nil {
		t.Fatal(err)
	}
	x, mapped, sum := make([]float64, n), make([]float64, n), 0.0
	for i := range x {
		x[i] = math.Cos(2 * math.Pi * frequency * float64(i) / n)
		sum += math.Pow(math.Abs(x[i]), r)
	}
	norm := math.Sqrt(1+frequency*frequency) * math.Pow(sum, 1/r)
	expect(t, "‖x‖", space.Norm(x), norm, 1e-12)
	space.Duality(mapped, x)
	expect(t, "‖Jx‖", space.Dual().Norm(mapped), norm, 1e-12)
	space.Dual().Duality(mapped, mapped)
	for i := range x {
		expect(t, "J*Jx", mapped[i], x[i], 1e-11)
	}
}

func TestGaussianSpreadsASpikeIntoAGaussian(t *testing.T) {
	const sigma = 2.5
	torus, _ := fixture(t)
	x := make([]float32, rows*cols)
	x[rows/2*cols+cols/2] = 1
	torus.Gaussian(sigma).Apply(x, x)
	for i, got := range x {
		down, across := i/cols-rows/2, i%cols-cols/2
		expect(t, "a pixel", float64(got), math.Exp(-float64(down*down+across*across)/(2*sigma*sigma))/(2*math.Pi*sigma*sigma), 1e-7)
	}
}
