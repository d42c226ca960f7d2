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
	job := job{problem: problem, setup: setup, settings: settings}
	result, err := job.bestAttempt(ctx)
	if err == nil {
		settings.Progress(1)
	}
	return result, err
}

// A solution is what a method delivers, before it is cropped and judged.
type solution struct {
	phase, model []float32
	weight       float64
	// gain is how many times too large the counts turned out to be.
	gain float64
	// predicted is the deviance of pixels that the fit did not see, or 0.
	predicted float64
	// finished reports that the method ended by its own rule.
	finished   bool
	status     string
	steps      []Step
	transforms int
}

func (v *view) result(s solution) *Result {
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
	if s.gain != 1 {
		r.divideCounts(s.gain)
	}
	return r
}
