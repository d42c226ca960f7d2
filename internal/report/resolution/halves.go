package resolution

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/report/result"
)

// Splitting steers SolveHalves.
type Splitting struct {
	Seed    uint64
	Threads int
	// Progress, if set, is told the fraction of the work done.
	Progress func(fraction float64)
}

// Halves are two reconstructions, each from half the photons of one result.
type Halves struct {
	Phases [2]data.Frame
	// Exact reports that whole photons were split, so that the halves are independent.
	Exact bool
	// Warnings are whole sentences.
	Warnings []string
}

// SolveHalves splits the counts of a saved result, and solves both halves with
// its settings. It reads the original files if flats, darks or a support were used.
func SolveHalves(ctx context.Context, r *holo.Result, meta result.Metadata, how Splitting) (Halves, error) {
	if err := CheckShape(r.Phase); err != nil {
		return Halves{}, err
	}
	meta.Options.Threads = how.Threads
	whole, settings, err := restore(ctx, r, meta)
	if err != nil {
		return Halves{}, err
	}
	problems, exact := splitProblem(whole, how.Seed)
	halves := Halves{Exact: exact, Warnings: caveats(r, meta, exact)}
	for i, problem := range problems {
		if how.Progress != nil {
			settings.Progress = func(fraction float64) { how.Progress((float64(i) + fraction) / 2) }
		}
		solved, err := holo.Reconstruct(ctx, problem, settings)
		if err != nil {
			return Halves{}, fmt.Errorf("half %d: %w", i+1, err)
		}
		halves.Phases[i] = result.Image(solved, meta.Options.Material)
		if r.Converged && !solved.Converged {
			halves.Warnings = append(halves.Warnings, fmt.Sprintf("The fit of half %d did not converge (deviance %.3g), though that of all counts did.", i+1, solved.Deviance))
		}
	}
	return halves, nil
}

// splitProblem takes a problem whose holograms are in photons.
func splitProblem(whole holo.Problem, seed uint64) (problems [2]holo.Problem, exact bool) {
	const stream = 0x66726373 // differs from that of a simulation with the same seed
	random := rand.New(rand.NewPCG(seed, stream))
	for i := range problems {
		problems[i] = whole
		problems[i].Holograms, problems[i].ReadNoise = nil, whole.ReadNoise/math.Sqrt2
		// Against the whole flat, half the photons would pass for absorption.
		problems[i].Flats = nil
		for _, flat := range whole.Flats {
			problems[i].Flats = append(problems[i].Flats, scaled(flat, 0.5))
		}
	}
	exact = true
	for _, hologram := range whole.Holograms {
		var halves [2]data.Frame
		counted := false
		if whole.NoiseBlur > 0 {
			halves = splitBlurred(hologram, whole, random)
		} else {
			halves, counted = split(hologram, whole.ReadNoise, random)
		}
		exact = exact && counted
		for i, half := range halves {
			problems[i].Holograms = append(problems[i].Holograms, half)
		}
	}
	return problems, exact
}

func caveats(r *holo.Result, meta result.Metadata, exact bool) (warnings []string) {
	const fewPhotons = 5
	if meta.Solver.IsEarlier() {
		warnings = append(warnings, "An earlier version of the solver made this result, but the present one solves the halves. "+
			"Reconstruct it again, so that the figure belongs to the image.")
	}
	if !exact {
		warnings = append(warnings, fmt.Sprintf("The values are not whole photons, or carry read noise, so the split is approximate. "+
			"It holds if %.4g photons a pixel is the true dose; too high a figure flatters the resolution.", r.Photons))
	}
	if !exact && r.Photons < fewPhotons {
		warnings = append(warnings, "Fractions of so few photons cannot be split evenly, so the halves share some noise. Bin the hologram, or compare two exposures.")
	}
	blurred := result.BlursNoise(meta.Calibrations)
	if blurred {
		warnings = append(warnings, "The noise is blurred, so the halves differ by simulated noise of the calibrated spectrum. Two exposures are safer.")
	}
	if meta.Options.Blur > 0 && !blurred || resampled(meta) {
		warnings = append(warnings, "Blur or resampling can tie the noise of neighbouring pixels together, and both halves then keep some of it. Two exposures are safer.")
	}
	return warnings
}

func resampled(meta result.Metadata) bool {
	beam, err := meta.Options.Beam()
	return err == nil && !geometry.OneScale(beam.PixelSizes) || slices.ContainsFunc(meta.Shifts, func(s beamline.Shift) bool { return s.Applied })
}
