package focus

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
	"github.com/phaseret/phaseret/internal/phantom"
)

// A slide is an object under a lamp. Unlike a phantom it may absorb where its phase is negative.
type slide struct {
	kind phantom.Kind
	// The thickest part transmits the amplitude exp(−absorption − i·phase).
	phase, absorption float64
	number, photons   float64
	// blur, in pixels, stands for partial coherence. With it the light is uneven too.
	blur float64
}

// record returns the slide's hologram, with its Fresnel number wrong by a factor.
func (s slide) record(t *testing.T, side int, wrong float64) holo.Problem {
	t.Helper()
	const grid, spot = 512, 200.0
	shape, err := phantom.Simulate(phantom.Spec{Kind: s.kind, Rows: side, Cols: side, Peak: 1, Fresnel: numbers(1), Noiseless: true, Seed: 5})
	if err != nil {
		t.Fatal(err)
	}
	wave := spectrum.Spectrum{Rows: grid, Cols: grid, Values: make([]complex128, grid*grid)}
	at := func(pixel int) int { return pixel/side*grid + pixel%side }
	for i, thickness := range shape.Truth.Pix {
		wave.Values[at(i)] = cmplx.Exp(-complex(s.absorption, s.phase)*complex(float64(thickness), 0)) - 1
	}
	filter(wave, func(squared float64) complex128 { return cmplx.Rect(1, -math.Pi*squared/s.number) })
	for i, value := range wave.Values {
		wave.Values[i] = (1 + value) * cmplx.Conj(1+value)
	}
	filter(wave, func(squared float64) complex128 {
		return complex(math.Exp(-2*math.Pi*math.Pi*s.blur*s.blur*squared), 0)
	})
	frame, source := data.NewFrame(side, side), rand.NewPCG(1, 2)
	for i := range frame.Pix {
		mean := s.photons * real(wave.Values[at(i)])
		if s.blur > 0 {
			mean *= math.Exp(-math.Pow(math.Hypot(float64(i/side)-60, float64(i%side)-110)/spot, 2) / 2)
		}
		frame.Pix[i] = float32(distuv.Poisson{Lambda: mean, Src: source}.Rand())
	}
	return holo.Problem{Holograms: []data.Frame{frame}, Fresnel: []fresnel.Number{fresnel.Isotropic(s.number * wrong)}}
}

// filter multiplies an image's transform by a function of the squared frequency.
func filter(image spectrum.Spectrum, gain func(squared float64) complex128) {
	image.Transform(1)
	for i, value := range image.Values {
		down, across := image.Frequency(i)
		image.Values[i] = cmplx.Conj(value * gain(down*down+across*across))
	}
	image.Transform(1)
	for i, value := range image.Values {
		image.Values[i] = cmplx.Conj(value) / complex(float64(len(image.Values)), 0)
	}
}

func estimate(t *testing.T, p holo.Problem, settings holo.Settings) Estimate {
	t.Helper()
	estimates, err := Refine(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return estimates[0]
}

// The lowest objective alone lies 5% or more from the truth for most of these.
func TestAbsorbingObjectsDoNotMislead(t *testing.T) {
	if testing.Short() {
		t.Skip("searches on many holograms")
	}
	for s, side := range map[slide]int{
		{phantom.Blocks, 0, 8, 0.005, 3e4, 0}:     160,
		{phantom.Spheres, 0, 8, 0.004, 1e3, 2}:    128,
		{phantom.Spheres, 0, 2, 0.005, 3e4, 0}:    160,
		{phantom.Textured, -3, 2, 0.004, 1e3, 2}:  128,
		{phantom.Textured, -3, 2, 0.008, 2e4, 1}:  160,
		{phantom.Blocks, 0.6, 0.6, 0.004, 1e3, 2}: 160,
		{phantom.Spheres, -4, 1, 0.008, 2e4, 1}:   128,
		{phantom.Spheres, -4, 0, 0.004, 1e3, 2}:   128,
	} {
		const wrong = 1.05
		p := s.record(t, side, wrong)
		e := estimate(t, p, holo.Settings{})
		t.Logf("%v: factor %.3f, %s%s", s, e.Factor, e.Doubt, e.Caveat)
		if kept := e.Doubt != "" && e.Number == p.Fresnel[0]; !kept && !(math.Abs(e.Factor*wrong-1) < 0.03) {
			t.Errorf("%v: %+.0f%% off with no doubt", s, 100*(e.Factor*wrong-1))
		}
	}
}

func TestAnAbsorbingObjectIsFoundOnceItsMaterialIsGiven(t *testing.T) {
	const wrong = 1.15
	p := slide{phantom.Blocks, 0.5, 1, 0.005, 5e3, 0}.record(t, 160, wrong)
	if e := estimate(t, p, holo.Settings{}); !strings.Contains(e.Doubt, "--delta-beta") {
		t.Errorf("without δ/β: factor %g and doubt %q, want advice to give it", e.Factor, e.Doubt)
	}
	p.BetaDelta = 2
	if e := estimate(t, p, holo.Settings{}); !(math.Abs(e.Factor*wrong-1) < 0.005) {
		t.Errorf("with δ/β: factor %g (%s), want %g", e.Factor, e.Doubt, 1/wrong)
	}
}

func TestTheBetterSignIsNamed(t *testing.T) {
	const wrong = 0.9
	p := slide{phantom.Spheres, -1, 0, 0.008, 5e3, 1}.record(t, 160, wrong)
	if e := estimate(t, p, holo.Settings{}); !strings.Contains(e.Doubt+e.Caveat, "--sign negative") {
		t.Errorf("with the wrong sign: factor %g, %q", e.Factor, e.Doubt+e.Caveat)
	}
	if e := estimate(t, p, holo.Settings{Sign: holo.Negative}); !(math.Abs(e.Factor*wrong-1) < 0.02) || strings.Contains(e.Caveat, "--sign") {
		t.Errorf("with the right sign: factor %g, %q", e.Factor, e.Doubt+e.Caveat)
	}
}

func TestTheRingsShowTheMaterial(t *testing.T) {
	const wrong = 1.1
	for _, s := range []slide{{phantom.Blocks, 0.3, 0, 0.005, 1e4, 0}, {phantom.Blocks, 0.2, 0.2, 0.005, 1e4, 0}, {phantom.Blocks, 0, 0.3, 0.005, 1e4, 0}} {
		p := s.record(t, 160, wrong)
		_, free := newRings(spectrum.Of(spectrum.Image(p.Holograms[0]), 1), p.Fresnel[0], 0).readings()
		if want := math.Atan2(s.absorption, s.phase); !(math.Abs(math.Remainder(free.offset-want, math.Pi)) < 0.3 && math.Abs(free.x+math.Log(wrong)) < 0.02) {
			t.Errorf("%v: read %+v, want the offset %.2f at %.3f", s, free, want, -math.Log(wrong))
		}
	}
}
