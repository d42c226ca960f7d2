package focus

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// A trial is a reconstruction at e^x times the given Fresnel number.
type trial struct {
	x, objective float64
	deviance     float64
	// noise is the part of the objective that an empty frame would have too.
	noise float64
}

// signal is the part of the objective that is due to the object.
func (t trial) signal() float64 { return t.objective - t.noise }

// A fitter compares reconstructions of one hologram.
type fitter struct {
	problem  holo.Problem
	settings holo.Settings
	// trials is sorted by x.
	trials []trial
	// jitter is how much the objective varies with where the solver happens to stop.
	jitter float64
}

// newFitter settles the photon count, so that all objectives have one unit.
func newFitter(ctx context.Context, p holo.Problem, settings holo.Settings) (*fitter, error) {
	quick := holo.Settings{Method: holo.CTF, Photons: settings.Photons, Threads: settings.Threads}
	result, err := holo.Reconstruct(ctx, p, quick)
	if err != nil {
		return nil, err
	}
	settings.Photons, settings.Plain, settings.Penalty = result.Photons, true, holo.TV
	// Where fringes are few, the penalty prefers the smaller phase that a longer
	// distance implies, and so it is kept light.
	const holographic, usualWeight, leastWeight = 0.01, 1.2, 0.1
	if number := min(p.Fresnel[0].X, p.Fresnel[0].Y); number > holographic {
		settings.Weight = max(usualWeight*holographic/number, leastWeight)
		// The pixel's own width would pass for defocus. This blur
		// damps 0.3 cycles per pixel as much as a square pixel does.
		const pixelBlur = 0.334
		p.Blur = max(p.Blur, pixelBlur)
	}
	return &fitter{problem: p, settings: settings}, nil
}

func (f *fitter) try(ctx context.Context, xs ...float64) error {
	for _, x := range xs {
		x = min(max(x, -searchRange), searchRange)
		if slices.ContainsFunc(f.trials, func(t trial) bool { return math.Abs(t.x-x) < 1e-4 }) {
			continue
		}
		p := f.problem
		p.Fresnel = append(p.Fresnel[:0:0], times(p.Fresnel[0], math.Exp(x)))
		result, err := holo.Reconstruct(ctx, p, f.settings)
		if err != nil {
			return err
		}
		if len(result.Steps) == 0 {
			return errors.New("the fit took no step, so there is no objective to compare")
		}
		// What the first trial took from the data holds for all.
		f.settings.Light, f.settings.Weight = result.Light, result.Weight
		f.trials = append(f.trials, trial{
			x: x, objective: result.Steps[len(result.Steps)-1].Objective, deviance: result.Deviance,
			// The Kullback–Leibler term is half the deviance.
			noise: min(result.Deviance, 1) * float64(measured(result.Counts[0])) / 2,
		})
		slices.SortFunc(f.trials, func(a, b trial) int { return cmp.Compare(a.x, b.x) })
	}
	const relativeJitter = 1e-4
	f.jitter = max(3, relativeJitter*f.trials[f.best()].objective)
	return nil
}

func measured(counts data.Frame) (pixels int) {
	for _, count := range counts.Pix {
		if !math.IsNaN(float64(count)) {
			pixels++
		}
	}
	return pixels
}

func (f *fitter) nearest(x float64) trial {
	return slices.MinFunc(f.trials, func(a, b trial) int { return cmp.Compare(math.Abs(a.x-x), math.Abs(b.x-x)) })
}

func (f *fitter) best() int {
	return slices.Index(f.trials, slices.MinFunc(f.trials, func(a, b trial) int { return cmp.Compare(a.objective, b.objective) }))
}

// walls returns the best trial, and on each side the nearest that is clearly
// worse, or else the outermost.
func (f *fitter) walls() (left, best, right trial) {
	i := f.best()
	low, high := i, i
	for low > 0 && !f.clearlyWorse(f.trials[low]) {
		low--
	}
	for high < len(f.trials)-1 && !f.clearlyWorse(f.trials[high]) {
		high++
	}
	return f.trials[low], f.trials[i], f.trials[high]
}

func (f *fitter) clearlyWorse(t trial) bool {
	return t.objective > f.trials[f.best()].objective+4*f.jitter
}

// enclose walks outwards, in growing steps, until the best trial has a wall on
// both sides. It reports whether that happened within the range.
func (f *fitter) enclose(ctx context.Context, step float64) (bool, error) {
	for {
		left, best, right := f.walls()
		var next float64
		switch {
		case !f.clearlyWorse(left) && left.x > 1e-3-searchRange:
			next = left.x - max(step, 1.5*(best.x-left.x), 0.6*(right.x-left.x))
		case !f.clearlyWorse(right) && right.x < searchRange-1e-3:
			next = right.x + max(step, 1.5*(right.x-best.x), 0.6*(best.x-left.x))
		default:
			return f.clearlyWorse(left) && f.clearlyWorse(right), nil
		}
		if err := f.try(ctx, next); err != nil {
			return false, err
		}
	}
}

// narrow splits the wider side of the valley until it is tight, or level.
func (f *fitter) narrow(ctx context.Context) error {
	const tight, mostTrials, golden = 0.0065, 10, 0.382
	for range mostTrials {
		i := f.best()
		if i == 0 || i == len(f.trials)-1 {
			return nil
		}
		best, wider := f.trials[i], 0.0
		for _, side := range [...]trial{f.trials[i-1], f.trials[i+1]} {
			// Halfway to a lower wall than this, only jitter would be seen.
			if side.objective > best.objective+12*f.jitter && math.Abs(side.x-best.x) > math.Abs(wider) {
				wider = side.x - best.x
			}
		}
		if math.Abs(wider) <= tight {
			return nil
		}
		if err := f.try(ctx, best.x+golden*wider); err != nil {
			return err
		}
	}
	return nil
}

// descend finds the bottom of the valley that the best trial lies in.
func (f *fitter) descend(ctx context.Context, step float64) error {
	enclosed, err := f.enclose(ctx, step)
	if err != nil || !enclosed {
		return err
	}
	return f.narrow(ctx)
}

// optimum returns the bottom of the valley, if it has two walls.
func (f *fitter) optimum() (x float64, enclosed bool) {
	left, best, right := f.walls()
	if !f.clearlyWorse(left) || !f.clearlyWorse(right) {
		return 0, false
	}
	return vertex(left, best, right), true
}

// vertex returns the lowest point of the parabola through three trials.
func vertex(left, best, right trial) float64 {
	fall, rise := (left.objective-best.objective)/(best.x-left.x), (right.objective-best.objective)/(right.x-best.x)
	return ((left.x+best.x)*rise + (best.x+right.x)*fall) / (2 * (fall + rise))
}

// poorFit is the deviance per pixel above which a fit has not explained the data.
const poorFit = 3

// improve replaces the factor of the scan by that of the lowest objective, or doubts both.
func (f *fitter) improve(ctx context.Context, e *Estimate, r rings, seen sighting) error {
	err := f.search(ctx, e, seen)
	if err == nil {
		err = f.verify(ctx, e, r, seen)
	}
	if err != nil {
		return err
	}
	best := f.trials[f.best()]
	for _, t := range f.trials {
		e.Fit.Numbers, e.Fit.Values = append(e.Fit.Numbers, math.Exp(t.x)), append(e.Fit.Values, t.objective-best.objective)
	}
	return nil
}

func (f *fitter) sharpest() (x float64, distinct bool) {
	s := spectrum.Of(spectrum.Image(excerpt.Corrected(f.problem, 0)), f.settings.Threads)
	return newRefocuser(s, f.problem.Fresnel[0], f.settings.Threads).sharpest()
}

// coarseStarts cover the range, no farther apart than a valley is wide.
var coarseStarts = []float64{-0.2, -0.1, 0, 0.1, 0.2}

// search proposes an optimum.
func (f *fitter) search(ctx context.Context, e *Estimate, seen sighting) error {
	starts, step := []float64{math.Log(seen.factor)}, min(max(0.1/seen.chi, 0.006), 0.03)
	if !seen.credible() {
		if x, distinct := f.sharpest(); distinct {
			starts = append(starts, x)
			if err := f.try(ctx, x); err != nil {
				return err
			}
			// Fits that fail this badly cannot place the optimum, though they may refute it.
			if f.trials[0].deviance > 3*poorFit {
				e.Factor, e.Caveat = math.Exp(x), "the fit does not explain the data, so the optimum is where edges are sharpest, and may be a few per cent off"
				return nil
			}
		} else {
			starts = append(starts, coarseStarts...)
		}
	}
	if err := f.try(ctx, starts...); err != nil {
		return err
	}
	if err := f.descend(ctx, step); err != nil {
		return err
	}
	f.judge(e, seen)
	return nil
}

const shallow = "the optimum is shallow, and may be a few per cent off"

func (f *fitter) judge(e *Estimate, seen sighting) {
	const (
		wideValley    = 0.05
		narrowFringes = 0.05
	)
	left, best, right := f.walls()
	x, enclosed := f.optimum()
	switch {
	case !enclosed && seen.credible() && seen.precise():
		e.Caveat = "only the power spectrum shows an optimum, which may be a few per cent off"
	case !f.clearlyWorse(left) && !f.clearlyWorse(right):
		e.Doubt = "every Fresnel number in the range fits equally well"
	case !enclosed:
		e.Doubt = atEdge
	default:
		e.Factor = math.Exp(x)
		switch {
		case right.x-left.x > wideValley:
			e.Caveat = shallow
		case best.deviance > poorFit:
			e.Caveat = "even the best fit does not explain the data, so the optimum may be a few per cent off"
		case f.problem.Fresnel[0].X*e.Factor > narrowFringes:
			e.Caveat = "the fringes are only a few pixels wide, so the optimum may be 1% off, or more for a smooth object"
		}
	}
}
