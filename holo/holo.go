// Package holo turns the near-field holograms of one view into a phase image:
// it calibrates, pads, chooses the settings, solves and crops.
package holo

import (
	"context"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// Reconstruct retrieves the phase of one view. It does not change its
// arguments, and may be called from several goroutines. Bad input, or a job
// that would not fit in memory, is refused before the work starts.
func Reconstruct(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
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
	setup := fresnel.Setup{
		Rows: problem.Holograms[0].Rows, Cols: problem.Holograms[0].Cols, Numbers: problem.Fresnel,
		BetaDelta: problem.BetaDelta, Blur: problem.Blur, Absorbing: settings.Absorption, Threads: settings.Threads,
	}
	if err := checkSetup(setup); err != nil {
		return nil, err
	}
	result, err := attemptLights(ctx, problem, setup, monotone(settings))
	if err == nil {
		settings.Progress(1)
	}
	return result, err
}

// monotone keeps the progress from falling back when a fit starts again.
func monotone(settings Settings) Settings {
	report, done := settings.Progress, 0.0
	settings.Progress = func(fraction float64) {
		done = max(done, fraction)
		report(done)
	}
	return settings
}

func attemptLights(ctx context.Context, problem Problem, setup fresnel.Setup, settings Settings) (*Result, error) {
	result, err := attempt(ctx, problem, setup, settings)
	if err != nil || result.Converged || settings.Light != AutoLight || result.Light == EvenLight {
		return result, err
	}
	// What looked like uneven light may have been an object that the frame cuts.
	settings.Light = EvenLight
	even, err := attempt(ctx, problem, setup, settings)
	if err != nil {
		return nil, err
	}
	spent := result.FFTs + even.FFTs
	if even.Deviance/even.Photons < result.Deviance/result.Photons {
		result = even
	}
	result.FFTs = spent
	return result, nil
}

func attempt(ctx context.Context, problem Problem, setup fresnel.Setup, settings Settings) (*Result, error) {
	measured, err := calibrate(problem, settings.Photons)
	if err != nil {
		return nil, err
	}
	v, err := newView(measured, setup)
	if err != nil {
		return nil, err
	}
	v.support = problem.Support
	solve := v.solveNewton
	if settings.Method != IRNM {
		solve = v.solveLinear
	}
	s, err := solve(ctx, settings)
	if err != nil {
		return nil, err
	}
	return v.result(s, settings)
}

// A solution is what a method delivers, before it is cropped and judged.
type solution struct {
	phase, model []float32
	weight       float64
	// gain, if not 0, is how many times too large the counts turned out to be.
	gain float64
	// finished reports that the method ended by its own rule.
	finished   bool
	status     string
	steps      []Step
	transforms int
}

func (v *view) result(s solution, settings Settings) (*Result, error) {
	r := &Result{
		Phase: v.crop(s.phase), Counts: v.measured.counts, Photons: v.dose() / float64(len(v.levels)),
		Gain: v.measured.gain, Weight: s.weight, Deviance: v.likelihood(paperWeighting).Deviance(s.model),
		Status: s.status, Steps: s.steps, FFTs: s.transforms + v.Transforms(), Warnings: v.measured.warnings,
	}
	for k := range v.levels {
		frame := data.NewFrame(v.setup.Rows, v.setup.Cols)
		v.Unpack(frame.Pix, k, s.model)
		r.Model = append(r.Model, frame)
	}
	if r.Light = EvenLight; v.smooth != nil {
		r.Light = SmoothLight
	}
	if rows, cols := v.setup.Grid(); v.setup.Absorbing {
		r.Absorption = v.crop(s.phase[rows*cols:])
	}
	if s.gain != 0 {
		r.divideCounts(s.gain)
	}
	if err := judge(r, settings.Method, s.finished); err != nil {
		return nil, err
	}
	return r, nil
}
