package resolution

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
)

// restore returns the problem that r solved, in photons, and its settings with
// what they left to the data pinned.
func restore(ctx context.Context, r *holo.Result, meta result.Metadata) (holo.Problem, holo.Settings, error) {
	o := meta.Options
	plan, err := o.Plan()
	if err != nil {
		return holo.Problem{}, holo.Settings{}, fmt.Errorf("settings.toml: %w", err)
	}
	problem := holo.Problem{Holograms: r.Counts, BetaDelta: plan.BetaDelta, Blur: o.Blur / float64(o.Binning())}
	blurred := result.BlursNoise(meta.Calibrations)
	if !blurred {
		plan.Camera.NoiseBlur = new(float64) // An earlier version may have missed a blur, and its gain goes with that.
	}
	if o.Support != "" || blurred || slices.ContainsFunc(meta.Calibrations, func(c beamline.Calibration) bool { return c.Flats+c.Darks > 0 }) {
		problem, err = reread(ctx, plan, r.Counts)
		if errors.Is(err, errChanged) { // An earlier version kept frames and pixels that are now left out.
			plan.Camera.Lenient = true
			problem, err = reread(ctx, plan, r.Counts)
		}
		if err != nil {
			return holo.Problem{}, holo.Settings{}, fmt.Errorf("a result with flats, darks or a support can be split only with its original files, "+
				"which settings.toml names: %w", err)
		}
	}
	problem.Fresnel, problem.Gain = meta.Fresnel, 1
	settings := plan.Settings
	settings.Photons = 0
	result.SpecimenOf(r).Pin(&problem, &settings)
	settings.Light = meta.Solver.Light(r.Light, settings.Light)
	if settings.Flat = r.Flat; r.Flat == "" {
		settings.Flat = holo.FlatIntensity // as results were made before they recorded it
	}
	// Giving the Sobolev penalty a weight would also change its stopping rule.
	if settings.Method != holo.IRNM || settings.Penalty != holo.Sobolev {
		settings.Weight = r.Weight
	}
	return problem, settings, nil
}

var errChanged = errors.New("or its calibration has changed since: reconstruct it again")

// reread calibrates the original files again, and scales them as counts was.
func reread(ctx context.Context, plan options.Plan, counts []data.Frame) (holo.Problem, error) {
	if len(plan.Fresnel) != len(counts) {
		return holo.Problem{}, errors.New("its distances are not those of counts.npy")
	}
	shots, err := plan.Open()
	if err != nil {
		return holo.Problem{}, err
	}
	defer func() { _ = shots.Close() }()
	setup, err := beamline.Prepare(ctx, plan.Measurement, plan.Settings, shots)
	if err != nil {
		return holo.Problem{}, err
	}
	view, err := setup.View(ctx, shots, beamline.Guide{})
	if err != nil {
		return holo.Problem{}, err
	}
	problem, meanScale := view.Problem, 0.0
	problem.Holograms = nil
	for k, hologram := range view.Problem.Holograms {
		scale, same := photonsPerUnit(hologram, counts[k])
		if !same {
			return holo.Problem{}, fmt.Errorf("%s %w", shots[k].Name(), errChanged)
		}
		problem.Holograms, meanScale = append(problem.Holograms, scaled(hologram, scale)), meanScale+scale/float64(len(counts))
		if problem.Flats != nil {
			problem.Flats[k] = scaled(problem.Flats[k], scale)
		}
	}
	problem.ReadNoise *= meanScale
	return problem, nil
}

// photonsPerUnit finds the line that maps a hologram to the saved counts, and
// reports whether there is one. Counts of 0 may have been clipped.
func photonsPerUnit(hologram, counts data.Frame) (scale float64, same bool) {
	if hologram.Rows != counts.Rows || hologram.Cols != counts.Cols {
		return 0, false
	}
	var values, photons []float64
	for i, count := range counts.Pix {
		if count > 0 && !math.IsNaN(float64(hologram.Pix[i])) {
			values, photons = append(values, float64(hologram.Pix[i])), append(photons, float64(count))
		}
	}
	offset, scale := stat.LinearRegression(values, photons, nil, false)
	// Rounding to float32 leaves far less than this, and photon noise far more.
	const tolerance = 1e-5
	for i, count := range photons {
		if !(math.Abs(offset+scale*values[i]-count) <= tolerance*(count+math.Abs(offset)+1)) {
			return 0, false
		}
	}
	return scale, scale > 0
}

// scaled rounds the factor to float32, so that one of 1 leaves counts whole.
func scaled(frame data.Frame, factor float64) data.Frame {
	out := data.NewFrame(frame.Rows, frame.Cols)
	for i, x := range frame.Pix {
		out.Pix[i] = x * float32(factor)
	}
	return out
}

// ShareExposure reports whether two results' counts have a frame in common,
// whatever photon count each assumed.
func ShareExposure(a, b []data.Frame) bool {
	return slices.ContainsFunc(a, func(first data.Frame) bool {
		return slices.ContainsFunc(b, func(second data.Frame) bool {
			_, same := photonsPerUnit(first, second)
			return same
		})
	})
}
