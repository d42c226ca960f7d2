package focus

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

// problem simulates spec and states its Fresnel numbers wrongly by a factor.
func problem(t *testing.T, spec phantom.Spec, wrong float64) holo.Problem {
	t.Helper()
	spec.Rows, spec.Cols, spec.Seed = 192, 201, 2
	sample, err := phantom.Simulate(spec)
	if err != nil {
		t.Fatal(err)
	}
	p := holo.Problem{Holograms: sample.Holograms, BetaDelta: spec.BetaDelta}
	for _, n := range spec.Fresnel {
		p.Fresnel = append(p.Fresnel, times(n, wrong))
	}
	return p
}

func numbers(f ...float64) (all []fresnel.Number) {
	for _, x := range f {
		all = append(all, fresnel.Isotropic(x))
	}
	return all
}

func TestFindsTheNumber(t *testing.T) {
	specs := []phantom.Spec{
		{Kind: phantom.Blocks, Peak: 1, Photons: 1000, Fresnel: numbers(0.006, 0.004)},
		{Kind: phantom.Spheres, Peak: 6, Photons: 1e4, Fresnel: numbers(0.005)},
		{Kind: phantom.Textured, Peak: 1.5, Photons: 3000, BetaDelta: 0.05, Fresnel: numbers(0.004)},
		{Kind: phantom.Fibres, Peak: 1, Photons: 3000, Fresnel: []fresnel.Number{{X: 0.005, Y: 0.006}}},
	}
	if testing.Short() {
		specs = specs[:1]
	}
	for i, spec := range specs {
		wrong := [...]float64{0.8, 1.2}[i%2]
		t.Run(fmt.Sprint(spec.Kind, wrong), func(t *testing.T) {
			estimates, err := Refine(t.Context(), problem(t, spec, wrong), holo.Settings{})
			if err != nil {
				t.Fatal(err)
			}
			for k, want := range spec.Fresnel {
				if e := estimates[k]; !(max(math.Abs(e.Number.X/want.X-1), math.Abs(e.Number.Y/want.Y-1)) < 0.005) {
					t.Errorf("got %v (%s%s), want %v within 0.5%%", e.Number, e.Doubt, e.Caveat, want)
				}
			}
		})
	}
}

func TestNoClearOptimum(t *testing.T) {
	noise := problem(t, phantom.Spec{Kind: phantom.Blocks, Peak: 1e-6, Photons: 500, Fresnel: numbers(0.01)}, 1)
	level := noise
	level.Holograms = []data.Frame{{Rows: 64, Cols: 64, Pix: slices.Repeat([]float32{7}, 64*64)}}
	farOff := problem(t, phantom.Spec{Kind: phantom.Blocks, Peak: 1, Photons: 1000, Fresnel: numbers(0.01)}, 1.5)
	for name, p := range map[string]holo.Problem{"noise": noise, "level": level, "far off": farOff} {
		estimates, err := Refine(t.Context(), p, holo.Settings{})
		if err != nil {
			t.Fatal(name, err)
		}
		if e := estimates[0]; e.Doubt == "" || e.Number != p.Fresnel[0] {
			t.Errorf("%s: got factor %g and doubt %q, want the given number and a doubt", name, e.Factor, e.Doubt)
		}
	}
}

func TestErrors(t *testing.T) {
	p := problem(t, phantom.Spec{Kind: phantom.Blocks, Peak: 1, Photons: 1000, Fresnel: numbers(0.01, 0.01)}, 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Refine(ctx, p, holo.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
	clear(p.Holograms[1].Pix)
	_, err := Refine(t.Context(), p, holo.Settings{})
	if fault, ok := errors.AsType[*holo.FrameError](err); !ok || fault.Index != 1 {
		t.Errorf("a dark second frame gave %v", err)
	}
}
