package holo

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/air"
)

func uniform(seed uint64, n int, low, high float32) []float32 {
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range x {
		x[i] = low + (high-low)*rng.Float32()
	}
	return x
}

func noisyLevel(t *testing.T) level {
	t.Helper()
	const rows, cols = 150, 203
	problem := Problem{Holograms: []data.Frame{{Rows: rows, Cols: cols, Pix: uniform(1, rows*cols, 900, 1100)}}, Gain: 1, ReadNoise: 9}
	problem.Holograms[0].Pix[99] = float32(math.NaN())
	measured, err := calibrate(problem, 0)
	if err != nil {
		t.Fatal(err)
	}
	return level{measured, fresnel.Setup{Rows: rows, Cols: cols, Numbers: []fresnel.Number{fresnel.Isotropic(0.01)}, BetaDelta: 0.1}}
}

func TestTheDerivativeWithoutTheIlluminationHasItsAdjoint(t *testing.T) {
	l := noisyLevel(t)
	for _, s := range []shading{nil, newShading(l.setup, mostSpans)} {
		v, err := l.view()
		if err != nil {
			t.Fatal(err)
		}
		operator, _ := v.operator(s, air.Strips(l.setup.Rows, l.setup.Cols, allEdges.each()))
		m, n := v.Dims()
		operator.Linearize(make([]float32, m), uniform(3, n, 0, 0.3))
		h, q, image, back := uniform(4, n, -1, 1), uniform(5, m, 0, 1), make([]float32, m), make([]float32, n)
		v.ops.Multiply(q, q, v.seen)
		operator.Apply(image, h)
		operator.AddAdjoint(back, q)
		if left, right := v.ops.Dot(image, q), v.ops.Dot(h, back); !(math.Abs(left/right-1) < 2e-3) {
			t.Errorf("⟨T′h, q⟩ = %g but ⟨h, T′*q⟩ = %g", left, right)
		}
	}
}

func TestBinningKeepsTheCountsAndTheirContrast(t *testing.T) {
	fine := noisyLevel(t).measured
	coarse := fine.halved()
	sum := func(m measurement) (total float64) {
		for _, count := range m.counts[0].Pix {
			if count >= 0 {
				total += float64(count) - m.backgrounds[0]
			}
		}
		return total
	}
	if got, want := sum(coarse), sum(fine); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("%g counts, want %g", got, want)
	}
	// The last column and the pixel with a hole have fewer counts, but no more contrast.
	for i, contrast := range coarse.contrast(0) {
		if math.Abs(float64(contrast)) > 0.101 {
			t.Fatalf("pixel %d has the contrast %g", i, contrast)
		}
	}
}
