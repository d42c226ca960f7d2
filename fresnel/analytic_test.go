package fresnel

import (
	"math"
	"testing"
)

type field func(y, x float64) float64

func holograms(t *testing.T, setup Setup, phase field) (frames [][]float32) {
	t.Helper()
	p := newProbe(t, setup)
	for i := range p.phase {
		p.phase[i] = float32(phase(float64(i/p.cols), float64(i%p.cols)))
	}
	p.Linearize(p.value, p.phase)
	for k := range setup.Numbers {
		frames = append(frames, make([]float32, setup.Rows*setup.Cols))
		p.Unpack(frames[k], k, p.value)
	}
	return frames
}

func expectField(t *testing.T, setup Setup, image []float32, stride int, want field, tolerance float64) {
	t.Helper()
	for y := range setup.Rows {
		for x := range setup.Cols {
			if got, w := float64(image[y*stride+x]), want(float64(y), float64(x)); !(math.Abs(got-w) < tolerance) {
				t.Fatalf("pixel (%d, %d) is %g, want %g", y, x, got, w)
			}
		}
	}
}

func TestGaussianBeamSpreads(t *testing.T) {
	const waist, opaque = 5.0, 1e7 // so large a β/δ leaves a pure amplitude object
	setup := Setup{Rows: 75, Cols: 91, Numbers: []Number{{0.02, 0.02}, {0.004, 0.01}}, BetaDelta: opaque}
	frames := holograms(t, setup, func(y, x float64) float64 {
		return ((y-35)*(y-35) + (x-48)*(x-48)) / (waist * waist * opaque)
	})
	profile := func(x, f float64) float64 {
		width := math.Hypot(waist, 1/(math.Pi*waist*f))
		return waist / width * math.Exp(-2*x*x/(width*width))
	}
	for k, n := range setup.Numbers {
		expectField(t, setup, frames[k], setup.Cols, func(y, x float64) float64 { return profile(y-35, n.Y) * profile(x-48, n.X) }, 1e-5)
	}
}

func TestTalbotGrating(t *testing.T) {
	const period, betaDelta = 16, 0.3
	const talbot = 1.0 / (2 * period * period)
	setup := Setup{Rows: 16, Cols: 64, Periodic: true, BetaDelta: betaDelta, Numbers: []Number{Isotropic(talbot), Isotropic(2 * talbot), Isotropic(4 * talbot)}}
	grating := func(_, x float64) float64 { return math.Mod(x, period) / 10 }
	for k, frame := range holograms(t, setup, grating) {
		expectField(t, setup, frame, setup.Cols, func(y, x float64) float64 {
			here, opposite := grating(y, x), grating(y, x+period/2)
			a, b := math.Exp(-betaDelta*here), math.Exp(-betaDelta*opposite)
			// The image repeats, shifts by half a period, or mixes the two. The mixture fixes the sign of φ.
			return []float64{a * a, b * b, (a*a+b*b)/2 - a*b*math.Sin(here-opposite)}[k]
		}, 1e-5)
	}
}

func TestLinearMethodsRecoverObjectsInTheirRegime(t *testing.T) {
	ctf := func(setup Setup, contrasts [][]float32) ([]float32, error) {
		return CTF(setup, contrasts, func(_, _ float64) float64 { return 1e-6 })
	}
	for name, c := range map[string]struct {
		invert  func(Setup, [][]float32) ([]float32, error)
		peak    float64
		numbers []Number
	}{
		"CTF, weak":     {ctf, 0.01, []Number{{0.02, 0.03}, {0.013, 0.013}}},
		"Paganin, near": {Paganin, 2, []Number{{1, 1}}},
	} {
		t.Run(name, func(t *testing.T) {
			setup := Setup{Rows: 75, Cols: 91, Numbers: c.numbers, BetaDelta: 0.05}
			blob := func(y, x float64) float64 { return c.peak * math.Exp(-((y-35)*(y-35)+(x-48)*(x-48))/50) }
			frames := holograms(t, setup, blob)
			for _, frame := range frames {
				for i := range frame {
					frame[i]--
				}
			}
			phase, err := c.invert(setup, frames)
			if err != nil {
				t.Fatal(err)
			}
			_, cols := setup.Grid()
			expectField(t, setup, phase, cols, blob, 0.01*c.peak)
		})
	}
}
