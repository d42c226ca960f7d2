// Package phantom makes seeded objects of known phase, and their holograms.
//
// It shares no numerics with the solver, so that a test on its data cannot pass
// by making the same mistake twice. The wave is propagated in float64, on a grid
// twice as fine as the detector and without periodic images, then binned.
package phantom

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// Sample is an object and what a detector records of it.
type Sample struct {
	// Truth is the phase in radians, averaged over each detector pixel.
	Truth data.Frame
	// Holograms are counts, one frame for each Fresnel number.
	Holograms []data.Frame
}

// Simulate draws an object and its holograms. The same Spec gives the same Sample.
func Simulate(spec Spec) (Sample, error) {
	if err := spec.validate(); err != nil {
		return Sample{}, err
	}
	rows, cols := axes(spec)
	need := bytesNeeded(rows, cols, len(spec.Fresnel))
	if room, known := memory.Available(); known && need > room {
		return Sample{}, fmt.Errorf("simulating %d × %d pixels needs %d MiB of memory, but %d MiB are available; choose a smaller size or a larger Fresnel number",
			spec.Rows, spec.Cols, need>>20, room>>20)
	}
	return simulateOn(spec, rows, cols), nil
}

func simulateOn(spec Spec, rows, cols axis) Sample {
	object := newScene(rows, cols)
	painters[spec.Kind](object, rand.New(rand.NewPCG(spec.Seed, 0)))
	object.scale(spec.Peak / float64(slices.Max(object.binned().Pix)))

	sample := Sample{Truth: object.binned()}
	wave := make([]complex128, rows.length()*cols.seen)
	for i, number := range spec.Fresnel {
		counts := object.expectedCounts(wave, number, spec.BetaDelta, cmp.Or(spec.Photons, 1))
		if !spec.Noiseless {
			drawPhotons(counts, rand.NewPCG(spec.Seed, uint64(i)+1))
		}
		sample.Holograms = append(sample.Holograms, counts)
	}
	return sample
}

// axes lays out the fine grid.
func axes(spec Spec) (rows, cols axis) {
	rows, cols = axis{seen: oversampling * spec.Rows}, axis{seen: oversampling * spec.Cols}
	switch {
	case spec.Kind == Fibres:
		rows.margin, cols.margin = rows.seen/2, cols.seen/2
	case slices.Contains(endlessKinds, spec.Kind):
		least := spec.Fresnel[0]
		for _, number := range spec.Fresnel {
			least.X, least.Y = min(least.X, number.X), min(least.Y, number.Y)
		}
		shorter := min(rows.seen, cols.seen)
		rows, cols = endlessAxis(spec.Kind, rows.seen, shorter, least.Y), endlessAxis(spec.Kind, cols.seen, shorter, least.X)
	}
	return rows, cols
}

func bytesNeeded(rows, cols axis, holograms int) uint64 {
	phase, wave := 4*rows.length()*cols.length(), 16*rows.length()*cols.seen
	frames := (holograms + 2) * 4 * rows.seen * cols.seen / (oversampling * oversampling)
	need := phase + wave + frames
	if rows.waveFade > 0 {
		need += textureBytes * rows.seen * cols.seen
	}
	return uint64(need)
}

func drawPhotons(expected data.Frame, source rand.Source) {
	for i, mean := range expected.Pix {
		expected.Pix[i] = float32(distuv.Poisson{Lambda: float64(mean), Src: source}.Rand())
	}
}

// Error returns ‖d − mean d‖ / ‖truth − mean truth‖ with d = phase − truth: the
// relative error, but for the constant that no hologram shows. It is not finite
// for a constant truth, and panics if the frames differ in shape.
func Error(phase, truth data.Frame) float64 {
	if phase.Rows != truth.Rows || phase.Cols != truth.Cols {
		panic("phantom: phase and truth differ in shape")
	}
	difference, reference := make([]float64, len(truth.Pix)), make([]float64, len(truth.Pix))
	for i, value := range truth.Pix {
		reference[i] = float64(value)
		difference[i] = float64(phase.Pix[i]) - reference[i]
	}
	return math.Sqrt(stat.Variance(difference, nil) / stat.Variance(reference, nil))
}
