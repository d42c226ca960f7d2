package tomo

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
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
	l, err := newLevel(newGrid(fresnel.Setup{Rows: 9, Cols: 21, Numbers: numbers, BetaDelta: 0.1, Blur: 0.6, Threads: 1}, bin, extent{heldBin: 2}, team{threads: 2}), []float64{0, 50, 111}, 1000, &store{})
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
			l.expose(view, k, picture{frame(9*k+view, 900, 1100), frame(5+k, 0.95, 1.05)}, 0, 0)
			l.flats[k] = []station{{-0.5, 10, l.packed(frame(5+k, 0.95, 1.05))}}
		}
		at.shifts = append(at.shifts, []Shift{{0.3 * float64(view), -0.6}, {-1.2, 0.7 * float64(view)}})
	}
	m, err := newModel(l, at, &store{})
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
		x, gradient, moved, ops := uniform(1, m.voxels(), 0, 0.03), uniform(2, m.voxels(), 0, 1), make([]float32, m.voxels()), vec.New[float32](1)
		m.omitted[1] = true
		m.differentiate(gradient, x)
		length, differenced := math.Sqrt(ops.Dot(gradient, gradient)), 0.0
		for _, sign := range []float64{1, -1} {
			ops.Combine(moved, 1, x, sign*0.01/length, gradient)
			m.predict(moved)
			differenced += sign * m.misfit() / 0.02
		}
		if !(math.Abs(differenced/length-1) < 5e-3) {
			t.Errorf("%+v: the gradient gives %g, and differences %g", c, length, differenced)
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
		m.predict(x)
		return m.misfit()
	}
	divergence()
	m.differentiate(make([]float32, len(x)), x)
	pull, field := slices.Clone(b.wave.pull(b, p)), slices.Clone(b.wave.field)
	step, differenced := 0.02/math.Sqrt(p.ops.Dot(pull, pull)), 0.0
	for _, sign := range []float64{1, -1} {
		p.ops.Combine(b.wave.field, 1, field, sign*step, pull)
		differenced += sign * divergence() / 2
	}
	if want := step * p.ops.Dot(pull, pull); !(math.Abs(differenced/want-1) < 0.01) {
		t.Errorf("the pull gives %g, and differences %g", want, differenced)
	}
}

// A Gaussian is smooth enough for the interpolation to be exact.
func TestAProjectionIsTurnedAndMovedAsAWhole(t *testing.T) {
	g := newGrid(fresnel.Setup{Rows: 48, Cols: 64, Numbers: []fresnel.Number{fresnel.Isotropic(0.1)}}, 1, extent{}, team{})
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

// Two volumes share white noise up to a period of 5 voxels, and nothing finer.
func TestThePeriodIsWhereTheHalvesPart(t *testing.T) {
	const n = 48
	modes := newFilter(grid{rows: n, side: n}, nil)
	var halves [2]Volume
	for i := range halves {
		own, shared := uniform(uint64(i), n*n*n, -1, 1), uniform(7, n*n*n, -1, 1)
		modes.apply(own, nil, func(_, r, first int, run []float32) {
			for k := range run {
				if y, x := (first+k)/n+1, (first+k)%n+1; math.Sqrt(float64(r*r+y*y+x*x))/(2*n) < 1.0/5 {
					run[k] = shared[r*n*n+first+k]
				}
			}
		}, nil)
		halves[i] = Volume{n, n, own}
	}
	j, r := &job{}, &Result{}
	if j.compare(r, halves, box{0, 0, n}); math.Abs(r.Period/5-1) > 0.1 || !j.noisy {
		t.Errorf("the period is %.2f, and noisy %v", r.Period, j.noisy)
	}
}
