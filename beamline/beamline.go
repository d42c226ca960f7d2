// Package beamline takes raw frames, with their flats and darks, to a phase
// image. It calibrates the camera, leaves out bad pixels, follows the beam,
// aligns the distances and refines the focus, and then calls package holo.
//
// Every command of phaseret goes through this package, so the two give the same
// result to the bit. [Load] makes one view. For many, [Prepare] does once what they share.
// Messages name a field by the command's flag for it.
package beamline

import (
	"cmp"
	"context"
	"slices"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/align"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/beamline/focus"
	"github.com/phaseret/phaseret/internal/input/source"
)

// Reconstruct is [Load] and then [View.Reconstruct].
func Reconstruct(ctx context.Context, m Measurement, settings holo.Settings) (*holo.Result, error) {
	view, err := Load(ctx, m, settings)
	if err != nil {
		return nil, err
	}
	return view.Reconstruct(ctx, settings)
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
	// A Guide is what a scan knows of one view's shifts: those that are Known, and
	// the Course that the other views suggest. Each is nil, or has an entry per distance.
	Guide = align.Guide
	// A Focus is a refined Fresnel Number, the Factor on the given one, and
	// any Doubt that there is an optimum or Caveat on its precision.
	Focus = focus.Estimate
	// Shots are the raw frames of one view, one for each distance, not yet read.
	Shots = source.Shots
)

// Load reads and calibrates a measurement. Aligning and focusing make trial fits
// with the settings. A view too large for the memory is refused before any pixel is read.
func Load(ctx context.Context, m Measurement, settings holo.Settings) (*View, error) {
	m, warnings, err := m.resolve()
	if err := cmp.Or(err, settings.Check()); err != nil {
		return nil, err
	}
	m.tell(warnings)
	shots, err := m.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = shots.Close() }()
	setup, err := Prepare(ctx, m, settings, shots)
	if err != nil {
		return nil, err
	}
	v, err := setup.View(ctx, shots, Guide{})
	if err != nil {
		return nil, err
	}
	v.Warnings = slices.Concat(warnings, setup.Warnings, v.Warnings)
	return v, nil
}

// Open finds the view's frames from their headers. The caller closes the result.
func (m Measurement) Open() (Shots, error) {
	m, _, err := m.resolve()
	if err != nil {
		return nil, err
	}
	in := m.inputs()
	return in.views.OpenShots(in.holograms, m.Frame, len(m.Fresnel))
}
