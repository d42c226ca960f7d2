package tomo

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

func uniform(seed uint64, n int, low, high float32) []float32 {
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range x {
		x[i] = low + (high-low)*rng.Float32()
	}
	return x
}

func TestTheGradientIsThatOfTheDivergence(t *testing.T) {
	const rows, cols = 9, 21
	for _, c := range []struct {
		number float64
		bin    int
	}{{0.02, 1}, {0.02, 2}, {1, 1}} {
		numbers := []fresnel.Number{fresnel.Isotropic(c.number), fresnel.Isotropic(1.3 * c.number)}
		l := level{grid: newGrid(fresnel.Setup{Rows: rows, Cols: cols, Numbers: numbers, BetaDelta: 0.1, Blur: 0.6, Threads: 1}, c.bin), angles: []float64{0, 50, 111}}
		layout, err := fresnel.NewOperator(l.setup)
		if err != nil {
			t.Fatal(err)
		}
		frame := func(seed int, low, high float32) data.Frame {
			f := data.Frame{Rows: l.setup.Rows, Cols: l.setup.Cols, Pix: uniform(uint64(seed), l.setup.Rows*l.setup.Cols, low, high)}
			f.Pix[7] = 0
			return f
		}
		for view := range l.angles {
			l.views = append(l.views, pack(layout, []picture{{frame(view, 900, 1100), frame(5, 0.9, 1.1)}, {frame(9+view, 400, 600), frame(6, 0.9, 1.1)}}, 0))
		}
		m, err := newModel(l, pose{9.3, 0.2, -0.4}, 2)
		if err != nil {
			t.Fatal(err)
		}
		x, values, gradient, weights := uniform(1, l.voxels(), 0, 0.03), make([]float32, 3), make([]float32, l.voxels()), []float32{1, 0.5, 2}
		m.Linearize(values, x)
		m.AddAdjoint(gradient, weights)
		step := 0.01 / math.Sqrt(m.ops.Dot(gradient, gradient))
		want, moved := step*m.ops.Dot(gradient, gradient), make([]float32, len(x))
		m.Apply(values, gradient)
		applied, differenced := step*m.ops.Dot(values, weights), 0.0
		for _, sign := range []float64{1, -1} {
			m.ops.Combine(moved, 1, x, sign*step, gradient)
			m.Linearize(values, moved)
			differenced += sign * m.ops.Dot(values, weights) / 2
		}
		if !(math.Abs(applied/want-1) < 1e-3 && math.Abs(differenced/want-1) < 5e-3) {
			t.Errorf("%+v: the adjoint gives %g, the derivative %g and differences %g", c, want, applied, differenced)
		}
	}
}

func TestTheVariationHasItsAdjointAndItsValue(t *testing.T) {
	g := grid{rows: 3, side: 19}
	v, x, h := newVariation(g, 2), uniform(1, g.voxels(), -1, 1), uniform(2, g.voxels(), -1, 1)
	v.alpha = 1e9
	copy(v.share, uniform(3, len(x), 0.5, 1))
	v.Ascend(x, 1)
	adjoint := make([]float32, len(x))
	v.AddAdjoint(adjoint)
	slope := func(x []float32, i int) (d [3]float64) {
		for axis, stride := range [3]int{1, g.side, g.side * g.side} {
			if at, n := i/stride%g.side, [3]int{g.side, g.side, g.rows}[axis]; at < n-1 {
				d[axis] = float64(x[i+stride] - x[i])
			} else if axis < 2 {
				d[axis] = -float64(x[i])
			}
		}
		return d
	}
	var product, value float64
	for i := range x {
		a, b := slope(x, i), slope(h, i)
		product, value = product+floats.Dot(a[:], b[:]), value+float64(v.share[i])*floats.Norm(a[:], 2)
	}
	if got := vec.New[float32](1).Dot(adjoint, h); math.Abs(got-product) > 1e-3 || math.Abs(v.value(x)/value-1) > 1e-5 {
		t.Errorf("⟨∇x, ∇h⟩ is %g, want %g; the value is %g, want %g", got, product, v.value(x), value)
	}
}

// Two volumes share white noise up to a period of 5 voxels, and nothing finer.
func TestThePeriodIsWhereTheHalvesPart(t *testing.T) {
	const n = 48
	modes := fft.NewModes(n, n, 1)
	var halves [2]Volume
	for i := range halves {
		spectrum, shared := uniform(uint64(i), n*n*n, -1, 1), uniform(7, n*n*n, -1, 1)
		for k := range spectrum {
			if r, y, x := k/(n*n), k/n%n+1, k%n+1; math.Sqrt(float64(r*r+y*y+x*x))/(2*n) < 1.0/5 {
				spectrum[k] = shared[k]
			}
		}
		modes.Inverse(spectrum, spectrum)
		halves[i] = Volume{n, n, spectrum}
	}
	j, r := &job{}, &Result{}
	if j.compare(r, halves, box{0, 0, n}); math.Abs(r.Period/5-1) > 0.1 || !j.noisy {
		t.Errorf("the period is %.2f, and noisy %v", r.Period, j.noisy)
	}
}
