// Package holo turns the near-field holograms of one view into a phase image:
// it calibrates, pads, chooses the settings, solves and crops.
package holo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// Reconstruct retrieves the phase of one view. It does not change its
// arguments, and may be called from several goroutines. Bad input, or a job
// that would not fit in memory, is refused before the work starts.
func Reconstruct(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	if ctx == nil {
		return nil, errors.New("the context is nil: give context.Background() if nothing is to cancel the work")
	}
	askedSign := settings.Sign
	if problem.BetaDelta < 0 {
		settings.Sign = cmp.Or(settings.Sign, Negative)
	}
	settings, err := settings.complete()
	if err != nil {
		return nil, err
	}
	if err := problem.check(); err != nil {
		return nil, err
	}
	if err := settings.suits(problem); err != nil {
		return nil, err
	}
	settings.Sign, settings.Material = askedSign, settings.materialFor(problem)
	if first := problem.Holograms[0]; min(first.Rows, first.Cols) < minSide {
		return strip{first.Rows, first.Cols}.reconstruct(ctx, problem, settings)
	}
	return reconstruct(ctx, problem, settings, 1)
}

// materialFor pins the material where δ/β is given, or the method cannot fit it.
func (s Settings) materialFor(p Problem) Material {
	switch {
	case p.BetaDelta != 0:
		return OneMaterial
	case s.Material == AutoMaterial && !s.adapts():
		return PurePhase
	}
	return s.Material
}

// reconstruct solves a checked problem whose frames show each measured pixel in some copies.
func reconstruct(ctx context.Context, problem Problem, settings Settings, copies float64) (*Result, error) {
	setup := fresnel.Setup{
		Rows: problem.Holograms[0].Rows, Cols: problem.Holograms[0].Cols, Numbers: problem.Fresnel,
		BetaDelta: problem.BetaDelta, Blur: problem.Blur, Threads: settings.Threads,
	}
	largest := setup
	largest.Absorbing = settings.Absorption
	if err := checkSetup(largest); err != nil {
		return nil, err
	}
	measured, err := calibrate(problem, settings.Photons)
	if err != nil {
		return nil, err
	}
	if err := measured.checkCounts(problem); err != nil {
		return nil, err
	}
	j := &job{asked: settings, settings: settings, support: problem.Support, copies: copies, ratioGiven: problem.BetaDelta != 0, drift: problem.BeamDrift, effort: &effort{}}
	if j.settings.Sign = cmp.Or(settings.Sign, Positive); settings.Sign == "" && problem.BetaDelta < 0 {
		j.settings.Sign = Negative
	}
	if problem.NoiseBlur > 0 {
		measured, j.camera = measured.sharpened(problem, settings.Threads)
		if err := measured.checkCounts(problem); err != nil {
			return nil, err
		}
		setup.Blur = math.Sqrt(problem.Blur*problem.Blur - problem.NoiseBlur*problem.NoiseBlur)
	}
	j.levels = pyramid(measured, setup)
	solved, err := j.solve(ctx)
	if err != nil {
		return nil, err
	}
	j = solved.job
	result := j.result(solved)
	result.ZeroFromFlat = j.takeZeroFromFlat(result, solved)
	if err := j.judge(result, solved); err != nil {
		return nil, err
	}
	if j.levels[0].onlyAbsorbs() {
		result.Absorption, result.Phase = result.Phase, data.NewFrame(setup.Rows, setup.Cols)
	}
	settings.Progress(1)
	return result, nil
}

func (j *job) solve(ctx context.Context) (solution, error) {
	if j.settings.Method != IRNM {
		return j.under(j.simplest(), 0, nil).invert(ctx)
	}
	if j.settings.Plain && j.settings.Penalty != Sobolev && j.settings.Light == EvenLight {
		return j.under(j.simplest(), 0, nil).plainly(ctx, track{})
	}
	search, err := j.choose(ctx)
	if err == nil && j.settings.adapts() {
		if err = search.runOff(ctx); err == nil {
			err = search.checkFocus(ctx)
		}
	}
	if err != nil {
		return solution{}, err
	}
	best := search.best
	// The choice never depends on the memory, so a model that needs more is refused.
	if err := checkSetup(best.job.levels[0].setup); err != nil {
		return solution{}, fmt.Errorf("the specimen's absorption needs an image of its own, and there is %w", err)
	}
	method := best.job.coarseToFine
	if j.settings.Penalty == Sobolev {
		method = best.job.asPublished
	} else if j.settings.Plain {
		method = best.job.plainly
	}
	s, err := method(ctx, search.release())
	s.search = search
	return s, err
}

// A solution is what a method delivers on the detector's grid, before it is cropped and judged.
type solution struct {
	// job has the model that was chosen, and search is nil if there was no choice.
	job      *job
	search   *search
	view     *view
	estimate estimate
	model    []float32
	scene    scene
	weight   float64
	// gain is how many times too large the counts turned out to be.
	gain, emptyShare float64
	// Only a coarse-to-fine fit has this.
	hindsight
	// opinion is the phase that the default prior settled on the coarsest level, where another method was chosen.
	opinion data.Frame
	// finished reports that the method ended by its own rule.
	finished bool
	status   string
	steps    []Step
}

func (j *job) result(s solution) *Result {
	v, m := s.view, s.view.measured
	r := &Result{
		Phase: s.estimate.phase(), Counts: m.counts, Model: v.unpack(s.model), Photons: floats.Sum(v.levels) / float64(len(v.levels)),
		Gain: m.gain, Weight: s.weight, Deviance: v.deviance(s.model), Light: EvenLight, Transport: v.setup.Transport,
		EmptyBeam: edgesOf(s.scene.air.Sides()), EmptyShare: s.emptyShare,
		Status: s.status, Steps: s.steps, FFTs: j.work / v.grid.Len(), Warnings: m.warnings,
	}
	if s.scene.shading != nil {
		r.Light = SmoothLight
	}
	if j.levels[0].measured.flats != nil {
		r.Flat = FlatIntensity
	}
	if v.beamed != nil {
		r.Flat, r.Beams = FlatWave, v.waves()
	}
	r.Material, r.Sign, r.Absorbing = j.hypothesis.material, j.settings.Sign, v.setup.Absorbing
	if r.BetaDelta = v.setup.BetaDelta; r.Absorbing {
		r.Absorption = v.grid.Crop(s.estimate.image(1))
	} else if j.fitsRatio(j.hypothesis) && r.BetaDelta == 0 {
		r.Material = PurePhase
	} else if j.fitsRatio(j.hypothesis) {
		r.Absorption = scaled(r.Phase, float32(r.BetaDelta))
	}
	if s.search != nil {
		r.Hypotheses = s.search.list()
	}
	if j.camera != nil {
		j.camera.restore(r)
	}
	if s.gain != 1 {
		r.divideCounts(s.gain)
	}
	return r
}
