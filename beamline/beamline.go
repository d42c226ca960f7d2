// Package beamline takes raw frames, with their flats and darks, to a phase
// image. It calibrates the camera, leaves out bad pixels, follows the beam,
// aligns the distances and refines the focus, and then calls package holo.
//
// The command phaseret reconstruct calls this package, so the two give the same
// result to the bit. Messages name a field by the command's flag for it.
package beamline

import (
	"context"
	"errors"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/align"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/beamline/pipeline"
)

// Reconstruct is [Load] and then [View.Reconstruct].
func Reconstruct(ctx context.Context, m Measurement, settings holo.Settings) (*holo.Result, error) {
	view, err := Load(ctx, m, settings)
	if err != nil {
		return nil, err
	}
	return view.Reconstruct(ctx, settings)
}

// A View is a measurement that is ready to solve, and what was found on the way.
type View struct {
	Problem holo.Problem
	// PixelSize is that of the phase image in metres, or 0 if unknown.
	PixelSize float64
	// Calibrations has one entry for each distance.
	Calibrations []Calibration
	// Unmeasured counts the raw pixels that were left out, over all distances.
	Unmeasured Census
	// Refined holds what Autofocus made of the horizontal Fresnel numbers, per unbinned pixel.
	Refined []float64
	// Shifts has one entry for each distance, or is nil if they were not aligned.
	Shifts []Shift
	// Files lists those that were read.
	Files []string
	// Warnings are whole sentences for the user.
	Warnings []string

	loaded *pipeline.View
}

type (
	// A Calibration is what flats and darks showed, in camera units per raw pixel: the
	// numbers of Flats, Darks and drift Components, Gain, DarkLevel, ReadNoise, NoiseBlur and WhiteNoise.
	Calibration = detector.Summary
	// A Census counts Masked, Gap, NonFinite, Saturated, Negative, Dead and Hot pixels.
	Census = detector.Census
	// A Shift is how far Down and Across the specimen lies from its place in the first
	// hologram, in pixels, and whether that was large and certain enough to be Applied.
	Shift = align.Shift
)

// Load reads and calibrates a measurement. Aligning and focusing make trial fits
// with the settings. A view too large for the memory is refused before any pixel is read.
func Load(ctx context.Context, m Measurement, settings holo.Settings) (*View, error) {
	v := &View{}
	warn := func(sentences []string) {
		v.Warnings = append(v.Warnings, sentences...)
		for _, sentence := range sentences {
			if m.Warn != nil {
				m.Warn(sentence)
			}
		}
	}
	o, plan, err := m.plan(settings, warn)
	if err != nil {
		return nil, err
	}
	shots, err := pipeline.OpenShots(o, len(plan.Beam.Fresnel))
	if err != nil {
		return nil, err
	}
	defer func() { _ = shots.Close() }()
	run, err := pipeline.Prepare(ctx, o, plan, shots)
	if err != nil {
		return nil, err
	}
	warn(run.Warnings)
	if v.loaded, err = run.View(ctx, shots); err != nil {
		return nil, err
	}
	warn(v.loaded.Warnings)
	v.PixelSize, v.Calibrations, v.Files = run.PixelSize, run.Summaries(), run.Paths
	v.Problem, v.Unmeasured, v.Refined, v.Shifts = v.loaded.Problem, v.loaded.Unmeasured, v.loaded.Refined, v.loaded.Shifts
	return v, nil
}

// Reconstruct solves the view's Problem. It may be called again with other
// settings. The result's warnings begin with the view's own.
func (v *View) Reconstruct(ctx context.Context, settings holo.Settings) (*holo.Result, error) {
	if v == nil || v.loaded == nil {
		return nil, errors.New("the view is empty: get it from Load")
	}
	result, err := holo.Reconstruct(ctx, v.Problem, settings)
	if err != nil {
		return nil, v.loaded.Explain(err)
	}
	result.Warnings = slices.Concat(v.Warnings, result.Warnings)
	return result, nil
}
