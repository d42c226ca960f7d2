package tomo

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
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

// randomModel has two distances, a crooked stage and counts that nothing explains.
func randomModel(t *testing.T, number float64, bin int, kind beamModel) *model {
	t.Helper()
	numbers := []fresnel.Number{fresnel.Isotropic(number), fresnel.Isotropic(1.3 * number)}
	l, err := newLevel(newGrid(fresnel.Setup{Rows: 9, Cols: 21, Numbers: numbers, BetaDelta: 0.1, Blur: 0.6, Threads: 1}, bin, extent{heldBin: 2}), []float64{0, 50, 111}, 1000, &store{})
	if err != nil {
		t.Fatal(err)
	}
	frame := func(seed int, low, high float32) data.Frame {
		f := data.Frame{Rows: l.setup.Rows, Cols: l.setup.Cols, Pix: uniform(uint64(seed), l.setup.Rows*l.setup.Cols, low, high)}
		for i := range f.Pix {
			f.Pix[i] *= float32(1 + 0.3*math.Sin(0.8*float64(i%f.Cols)))
		}
		f.Pix[7] = 0
		return f
	}
	at := pose{axis: 9.3, tilt: 0.05, right: 0.2, below: -0.4}
	for view := range l.angles {
		for k := range numbers {
			l.expose(view, picture{frame(9*k+view, 900, 1100), frame(5+k, 0.95, 1.05)}, 0, 0)
			l.flats[k] = []station{{-0.5, 10, l.packed(frame(5+k, 0.95, 1.05))}}
		}
		at.shifts = append(at.shifts, []Shift{{0.3 * float64(view), -0.6}, {-1.2, 0.7 * float64(view)}})
	}
	m, err := newModel(l, at, &store{}, 2)
	if err == nil {
		err = m.lightUp(kind, nil)
	}
	if err != nil || kind.wave != (m.beams[0].wave != nil) {
		t.Fatal("no model of the kind", kind, err)
	}
	return m
}

func TestTheGradientIsThatOfTheDivergence(t *testing.T) {
	for _, c := range []struct {
		number float64
		bin    int
		wave   bool
	}{{0.02, 1, false}, {0.02, 1, true}, {0.02, 2, false}, {1, 1, false}} {
		m := randomModel(t, c.number, c.bin, beamModel{wave: c.wave})
		x, values, gradient, weights := uniform(1, m.voxels(), 0, 0.03), make([]float32, 3), make([]float32, m.voxels()), []float32{1, 0.5, 2}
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

func TestThePullOnTheWaveIsThatOfTheDivergence(t *testing.T) {
	m := randomModel(t, 0.02, 1, beamModel{wave: true})
	x, b, p := uniform(1, m.voxels(), 0, 0.03), m.beams[1], m.propagators[0]
	b.wave.drift[0] = Shift{0.4, -0.3}
	divergence := func() float64 {
		b.wave.shine(b, p)
		b.setGain()
		return m.divergence(x)
	}
	divergence()
	m.Linearize(make([]float32, 3), x)
	pull, field := slices.Clone(b.wave.pull(b, p)), slices.Clone(b.wave.field)
	step, differenced := 0.02/math.Sqrt(m.ops.Dot(pull, pull)), 0.0
	for _, sign := range []float64{1, -1} {
		m.ops.Combine(b.wave.field, 1, field, sign*step, pull)
		differenced += sign * divergence() / 2
	}
	if want := step * m.ops.Dot(pull, pull); !(math.Abs(differenced/want-1) < 0.01) {
		t.Errorf("the pull gives %g, and differences %g", want, differenced)
	}
}

// A Gaussian is smooth enough for the interpolation to be exact.
func TestAProjectionIsTurnedAndMovedAsAWhole(t *testing.T) {
	g := newGrid(fresnel.Setup{Rows: 48, Cols: 64, Numbers: []fresnel.Number{fresnel.Isotropic(0.1)}}, 1, extent{})
	p, err := newPropagator(g, false)
	if err != nil {
		t.Fatal(err)
	}
	const middle = 23.5
	at := place{axis: 30, tilt: 3 * radian, Shift: Shift{Down: 2.3, Across: -1.6}}
	spot := func(across, down float64) float64 {
		return math.Exp(-((across-14)*(across-14) + (down+9)*(down+9)) / 32)
	}
	for i := range p.projected {
		p.projected[i] = float32(spot(float64(i%g.width)-at.axis, float64(i/g.width-g.top)-middle))
	}
	p.stand(p.projected, at)
	for row := range g.setup.Rows {
		for col := range g.setup.Cols {
			turned := complex(float64(col)-at.axis-at.Across, float64(row)-middle-at.Down) * cmplx.Rect(1, -at.tilt)
			if got, want := p.row(p.object, row)[col], spot(real(turned), imag(turned)); math.Abs(float64(got)-want) > 0.005 {
				t.Fatalf("row %d, column %d has %.4f, want %.4f", row, col, got, want)
			}
		}
	}
}

func TestTheVariationHasItsAdjointAndItsValue(t *testing.T) {
	g := grid{rows: 3, side: 19}
	v, x, h := newVariation(g, &store{}, 2), uniform(1, g.voxels(), -1, 1), uniform(2, g.voxels(), -1, 1)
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
