package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/exitwave"
	"github.com/phaseret/phaseret/internal/kernel"
)

// A start is one way to begin the Newton iteration.
type start int

const (
	fromNothing start = iota
	// fromWave suits thick objects with steep edges and room around them.
	fromWave
	// slowly suits thick objects that are smooth.
	slowly
)

// A job is a checked call of Reconstruct.
type job struct {
	problem  Problem
	setup    fresnel.Setup
	settings Settings
	progress float64
}

// bestAttempt fits until one attempt is beyond doubt, or else returns the closest.
func (j *job) bestAttempt(ctx context.Context) (*Result, error) {
	best, err := j.attempt(ctx, fromNothing, j.settings.Light)
	if err != nil || j.settings.Method != IRNM || j.settings.Plain {
		return best.Result, err
	}
	restartable := best.thick && j.settings.Penalty == TV && !j.settings.Absorption
	// A second attempt only costs time, so half the usual model error prompts one.
	doubtful := !best.sound() || best.Deviance > acceptableDeviance(best.Photons/4, 0)
	for _, again := range []struct {
		worthwhile bool
		start      start
		light      Light
	}{
		{restartable, fromWave, j.settings.Light},
		// What looked like uneven light may have been an object that the frame cuts.
		{j.settings.Light == AutoLight && best.Light == SmoothLight, fromNothing, EvenLight},
		{restartable, slowly, j.settings.Light},
	} {
		if !again.worthwhile || !doubtful {
			continue
		}
		release()
		other, err := j.attempt(ctx, again.start, again.light)
		if err != nil {
			return nil, err
		}
		spent := best.FFTs + other.FFTs
		if other.betterThan(best) {
			best = other
		}
		best.FFTs, doubtful = spent, !best.sound()
	}
	return best.Result, nil
}

func (j *job) attempt(ctx context.Context, s start, light Light) (verdict, error) {
	settings := j.settings
	settings.Light = light
	settings.Progress = func(fraction float64) {
		j.progress = max(j.progress, fraction)
		j.settings.Progress(j.progress)
	}
	measured, err := calibrate(j.problem, settings.Photons)
	if err != nil {
		return verdict{}, err
	}
	v, err := newView(measured, j.setup)
	if err != nil {
		return verdict{}, err
	}
	v.support, v.start = j.problem.Support, s
	solve := v.solveNewton
	if settings.Method != IRNM {
		solve = v.solveLinear
	}
	solved, err := solve(ctx, settings)
	if err != nil {
		return verdict{}, err
	}
	return v.judge(solved, settings.Method)
}

// guessFromWave retrieves the complex wave, which no slip by 2π can trap, and unwraps it.
func (v *view) guessFromWave(ctx context.Context, phase []float32, sign Sign) (transforms int, err error) {
	modulus := kernel.Alloc(len(v.counts))
	v.EmptyBeam(modulus)
	for k, background := range v.measured.backgrounds {
		frame := v.Frame(modulus, k)
		for i, count := range v.Frame(v.counts, k) {
			light := float64(frame[i])
			if frame[i] = -1; count >= 0 {
				frame[i] = float32(math.Sqrt(max(0, float64(count)-background) / light))
			}
		}
	}
	wave, err := exitwave.Retrieve(ctx, v.setup, modulus)
	if err != nil {
		return 0, err
	}
	wave.Unwrap(phase)
	// A step of more than π unwraps the wrong way, and only the sign can tell.
	const margin = 1.2 // radians, for the ringing beside an edge
	side := map[Sign]float32{Positive: 1, Negative: -1}[sign]
	for i := range phase {
		for side*phase[i] < -margin {
			phase[i] += side * 2 * math.Pi
		}
	}
	return wave.Transforms, nil
}
