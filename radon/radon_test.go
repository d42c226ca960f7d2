package radon_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/radon"
)

func noise(seed uint64, n int) []float32 {
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return x
}

func dot(x, y []float32) (sum float64) {
	for i := range x {
		sum += float64(x[i]) * float64(y[i])
	}
	return sum
}

func projector(t testing.TB, setup radon.Setup) (p *radon.Projector, projections, volume []float32) {
	t.Helper()
	p, err := radon.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	m, n := p.Dims()
	return p, make([]float32, m), make([]float32, n)
}

var oddAngles = []float64{0, 90, 180, 270, 45, -13.7, 61.2, 133, 400}

func TestTheAdjointIsExactForAnyShapeAndThreads(t *testing.T) {
	for i, shape := range [][3]int{{1, 1, 16}, {3, 17, 32}, {33, 24, 48}, {70, 40, 32}} {
		var first []float32
		for threads := 1; threads <= 2; threads++ {
			p, projections, back := projector(t, radon.Setup{Rows: shape[0], Side: shape[1], Width: shape[2], Angles: oddAngles, Threads: threads})
			p.Centre([]float64{3, 7.3, 0, -2, 11, 5.5, 9, 8, 1.25})
			x, q := noise(uint64(i), len(back)), noise(9, len(projections))
			p.Apply(projections, x)
			p.AddAdjoint(back, q)
			if a, b := dot(projections, q), dot(x, back); !(math.Abs(a-b) < 1e-5*math.Sqrt(dot(projections, projections)*dot(q, q))) {
				t.Errorf("%v: ⟨Px, q⟩ = %g, but ⟨x, P*q⟩ = %g", shape, a, b)
			}
			if both := slices.Concat(projections, back); first == nil {
				first = both
			} else if !slices.Equal(first, both) {
				t.Errorf("%v: the threads change the result", shape)
			}
		}
	}
}

func TestAWindowMultipliesTheVoxels(t *testing.T) {
	setup := radon.Setup{Rows: 3, Side: 17, Width: 32, Angles: oddAngles}
	plain, want, wantBack := projector(t, setup)
	setup.Window = noise(1, setup.Side)
	windowed, got, gotBack := projector(t, setup)
	times := func(volume []float32) []float32 {
		for i := range volume {
			volume[i] *= setup.Window[i%setup.Side] * setup.Window[i/setup.Side%setup.Side]
		}
		return volume
	}
	copy(gotBack, noise(2, len(gotBack)))
	windowed.Apply(got, gotBack)
	plain.Apply(want, times(slices.Clone(gotBack)))
	windowed.Adjoint(gotBack, want)
	plain.AddAdjoint(wantBack, want)
	got, want = append(got, gotBack...), append(want, times(wantBack)...)
	if off := dot(got, got) - 2*dot(got, want) + dot(want, want); !(off < 1e-10*dot(want, want)) {
		t.Errorf("the squared difference is %g of %g", off, dot(want, want))
	}
}

// The ellipse's density falls as (1 − r²)², so that sampling it loses little.
func TestEllipsesProjectAsTheyDoAnalytically(t *testing.T) {
	const rows, width, centre, a, b, x0, y0, turn = 35, 96, 45.3, 20.0, 11.0, 6.5, -4.0, 0.4
	for _, side := range []int{63, 64} {
		p, projections, volume := projector(t, radon.Setup{Rows: rows, Side: side, Width: width, Angles: oddAngles})
		p.Centre(slices.Repeat([]float64{centre}, len(oddAngles)))
		for i := range volume {
			x, y := float64(i%side)-float64(side-1)/2-x0, float64(i/side%side)-float64(side-1)/2-y0
			u, v := (x*math.Cos(turn)-y*math.Sin(turn))/a, (x*math.Sin(turn)+y*math.Cos(turn))/b
			volume[i] = float32(float64(1+i/(side*side)) * math.Pow(max(0, 1-u*u-v*v), 2))
		}
		p.Apply(projections, volume)
		for i, got := range projections {
			angle, row := oddAngles[i/(rows*width)]*math.Pi/180, float64(1+i/width%rows)
			reach := math.Hypot(a*math.Cos(angle-turn), b*math.Sin(angle-turn))
			s := (float64(i%width) - centre - x0*math.Cos(angle) + y0*math.Sin(angle)) / reach
			if want := row * 16 / 15 * a * b / reach * math.Pow(max(0, 1-s*s), 2.5); !(math.Abs(float64(got)-want) < 0.003*row*a) {
				t.Fatalf("side %d, view %d, row %g, column %d: %g, want %g", side, i/(rows*width), row-1, i%width, got, want)
			}
		}
	}
}

func TestBadSetupsAreRefused(t *testing.T) {
	for want, setup := range map[string]radon.Setup{
		"out of range": {Rows: 0, Side: 8, Width: 16, Angles: oddAngles},
		"radon.Width":  {Rows: 1, Side: 8, Width: 17, Angles: oddAngles},
		"too many":     {Rows: 1, Side: 8, Width: 8192, Angles: make([]float64, 8193)},
		"not finite":   {Rows: 1, Side: 8, Width: 16, Angles: []float64{math.NaN()}},
	} {
		if _, err := radon.New(setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// BenchmarkProjector also gives its time as a multiple of that of its transforms alone, in cache.
func BenchmarkProjector(b *testing.B) {
	const rows, side, width, views = 112, 288, 384, 300
	angles := floats.Span(make([]float64, views), 0, 179.4)
	p, projections, back := projector(b, radon.Setup{Rows: rows, Side: side, Width: width, Angles: angles, Threads: 1})
	volume := noise(1, len(back))
	p.Apply(projections, volume)
	grid, view, strip := fft.NewLine(2*side), fft.NewLine(width), kernel.Alloc(2*side*fft.Element)
	transforms := func() {
		for range (rows + fft.Element - 1) / fft.Element {
			for range side + 2*side {
				grid.Forward(strip)
			}
			for range views {
				view.Inverse(strip)
			}
		}
	}
	run := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			var alone time.Duration
			for b.Loop() {
				work()
				b.StopTimer()
				start := time.Now()
				transforms()
				alone += time.Since(start)
				b.StartTimer()
			}
			b.ReportMetric(b.Elapsed().Seconds()/alone.Seconds(), "×FFTs")
		})
	}
	run("Apply", func() { p.Apply(projections, volume) })
	run("AddAdjoint", func() { p.AddAdjoint(back, projections) })
}
