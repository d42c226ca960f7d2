package phantom

import (
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// shareAbove returns the share of pixels above a level.
func shareAbove(frame data.Frame, level float32) float64 {
	count := 0
	for _, value := range frame.Pix {
		if value > level {
			count++
		}
	}
	return float64(count) / float64(len(frame.Pix))
}

func TestSpecimensCoverTheirShareOfTheFrame(t *testing.T) {
	for _, c := range []struct {
		kind      Kind
		level     float32
		low, high float64
	}{{Column, 0, 0.5, 0.85}, {Tube, 0, 0.5, 0.85}, {Tip, 0, 0.1, 0.6}, {Plate, 0.4, 0.3, 0.7}, {Section, 0.1, 1, 1}} {
		for seed := range uint64(12) {
			spec := Spec{Kind: c.kind, Rows: 48, Cols: 48, Peak: 1, Fresnel: []fresnel.Number{fresnel.Isotropic(1)}, Noiseless: true, Seed: seed}
			if share := shareAbove(mustSimulate(t, spec).Truth, c.level); share < c.low || share > c.high {
				t.Errorf("%s, seed %d: covers %.2f of the frame, want %g to %g", c.kind, seed, share, c.low, c.high)
			}
		}
	}
}

func TestSpecimensDoNotDependOnTheFresnelNumber(t *testing.T) {
	for _, kind := range endlessKinds {
		near, far := smallSpec(kind), smallSpec(kind)
		far.Fresnel = []fresnel.Number{{X: 2e-3, Y: 3}}
		if !slices.Equal(mustSimulate(t, near).Truth.Pix, mustSimulate(t, far).Truth.Pix) {
			t.Errorf("%s changes with the Fresnel number", kind)
		}
	}
}

// Thinned out at the scene's border, this slab would be a prism of 100 rad.
func TestAnEndlessSlabCastsNoFringes(t *testing.T) {
	const phase, betaDelta = 100, 0.005
	for _, f := range []float64{1e-4, 0.01, 1, 100} {
		a := endlessAxis(Plate, 64, 64, f)
		s := newScene(a, a)
		s.add(point{}, s.extent(), func(point) float64 { return phase })
		counts := s.expectedCounts(make([]complex128, a.length()*a.seen), fresnel.Isotropic(f), betaDelta, 1)
		low, high, want := float64(slices.Min(counts.Pix)), float64(slices.Max(counts.Pix)), math.Exp(-2*betaDelta*phase)
		if !(max(want-low, high-want) < 1e-3) {
			t.Errorf("F = %g: intensity from %g to %g, want %g", f, low, high, want)
		}
	}
}

// The limit is a tenth of the noise of 10,000 photons.
func TestAWiderSceneGivesTheSameHologram(t *testing.T) {
	for _, kind := range endlessKinds {
		for _, c := range []Condition{{Side: 64, Number: 0.02, Peak: 5}, {Side: 64, Number: 1, Peak: 100, DeltaBeta: 100}} {
			spec := c.Spec(kind, 3)
			spec.Noiseless = true
			if change := changeOnWiderScene(spec); !(change < 1e-3) {
				t.Errorf("%s, %v: the intensity changes by %.2g", kind, c, change)
			}
		}
	}
}

// changeOnWiderScene returns the root mean square change of the hologram when the margin doubles.
func changeOnWiderScene(spec Spec) float64 {
	rows, cols := axes(spec)
	usual := simulateOn(spec, rows, cols).Holograms[0]
	rows.margin, cols.margin = 2*rows.margin, 2*cols.margin
	sum := 0.0
	for i, value := range simulateOn(spec, rows, cols).Holograms[0].Pix {
		sum += math.Pow(float64(value-usual.Pix[i]), 2)
	}
	return math.Sqrt(sum / float64(len(usual.Pix)))
}
