package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/align"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/beamline/focus"
	"github.com/phaseret/phaseret/internal/words"
)

// A View is a problem, and what was found on the way to it.
type View struct {
	Problem holo.Problem
	// Raw sums the frames as they were read, before any calibration.
	Raw Checksum
	// Unmeasured counts raw pixels, over all distances.
	Unmeasured detector.Census
	// Refined holds what autofocus made of the horizontal Fresnel numbers, per
	// raw pixel as the user gives them. It is nil without autofocus.
	Refined []float64
	// Shifts is nil if nothing was registered.
	Shifts []align.Shift
	// Warnings are whole sentences on this view, without those of the Run.
	Warnings []string

	shots Shots
}

// View reads and calibrates the shots, refines their focus if the options ask
// for it, and brings them onto the grid of the first.
func (r *Run) View(ctx context.Context, shots Shots) (*View, error) {
	return r.GuidedView(ctx, shots, align.Guide{})
}

// GuidedView is View with what a scan knows of the shifts.
func (r *Run) GuidedView(ctx context.Context, shots Shots, guide align.Guide) (*View, error) {
	v, err := r.Calibrated(ctx, shots)
	if err != nil {
		return nil, err
	}
	if r.options.Autofocus {
		if err := r.focus(ctx, v); err != nil {
			return nil, v.Explain(err)
		}
	}
	aligned, err := align.Align(ctx, v.Problem, r.alignment(guide))
	if err != nil {
		return nil, v.Explain(err)
	}
	v.Problem, v.Shifts, v.Warnings = aligned.Problem, aligned.Shifts, append(v.Warnings, aligned.Warnings...)
	v.Problem.Support = r.support
	if r.window != (detector.Region{}) {
		v.Problem.Holograms, v.Problem.Flats = cropAll(v.Problem.Holograms, r.window), cropAll(v.Problem.Flats, r.window)
		v.Problem.Support = crop(r.support, r.window)
	}
	return v, nil
}

// Calibrated is the first part of View. The holograms are not aligned and have
// no support, and each Fresnel number is per binned pixel of its own distance.
func (r *Run) Calibrated(ctx context.Context, shots Shots) (*View, error) {
	v := &View{shots: shots, Problem: holo.Problem{Fresnel: slices.Clone(r.numbers), BetaDelta: r.plan.BetaDelta}}
	p, share, gainKnown := &v.Problem, 1/float64(len(shots)), true
	for i, shot := range shots {
		raw, err := shot.Sequence.Frame(shot.Index)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		v.Raw = v.Raw.With(raw)
		frame, err := r.calibrations[i].ApplyAt(raw, shot.Index)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", shot.Name(), err)
		}
		p.Holograms = append(p.Holograms, frame.Hologram)
		if len(frame.Flat.Pix) > 0 {
			p.Flats = append(p.Flats, frame.Flat)
		}
		// One camera took all distances, so their estimates are averaged.
		p.Gain, p.ReadNoise = p.Gain+share*frame.Gain, p.ReadNoise+share*frame.ReadNoise
		// A running mean is exact where all agree, so NoiseBlur cannot round to above Blur.
		p.Blur += (frame.Blur - p.Blur) / float64(i+1)
		p.NoiseBlur += (frame.NoiseBlur - p.NoiseBlur) / float64(i+1)
		p.WhiteNoise = max(p.WhiteNoise, frame.WhiteNoise)
		gainKnown = gainKnown && frame.Gain != 0
		v.Unmeasured = v.Unmeasured.Plus(frame.Bad)
		v.Warnings = append(v.Warnings, frameWarnings(shot, frame)...)
	}
	if !gainKnown {
		p.Gain = 0
	}
	return v, nil
}

func frameWarnings(shot Shot, frame detector.View) (warnings []string) {
	if frame.Struck > 0 {
		warnings = append(warnings, fmt.Sprintf("Direct hits on the camera cover %s of %s, which were left out as hot.", words.Plural(frame.Struck, "pixel"), shot.Name()))
	}
	if frame.Cancelled {
		warnings = append(warnings, fmt.Sprintf("%s shows next to nothing that its flat does not: either the sample was still in the beam for the flat, "+
			"or the view is empty. Check the flat.", shot.Name()))
	}
	return warnings
}

// Explain puts the file's name on an error of package holo about one frame.
func (v *View) Explain(err error) error {
	if frameErr, ok := errors.AsType[*holo.FrameError](err); ok {
		return fmt.Errorf("%s: %w", v.shots[frameErr.Index].Name(), frameErr.Err)
	}
	return err
}

func (r *Run) focus(ctx context.Context, v *View) error {
	estimates, err := focus.Refine(ctx, v.Problem, r.plan.Settings)
	if err != nil {
		return err
	}
	v.Problem.Fresnel = make([]fresnel.Number, len(estimates))
	for i, estimate := range estimates {
		v.Problem.Fresnel[i] = estimate.Number
		v.Refined = append(v.Refined, r.plan.Beam.Fresnel[i].X*estimate.Factor)
		if estimate.Doubt != "" {
			v.Warnings = append(v.Warnings, fmt.Sprintf("Autofocus kept the given Fresnel number for %s: %s.",
				v.shots[i].Name(), strings.TrimSuffix(estimate.Doubt, ".")))
		} else if estimate.Caveat != "" {
			v.Warnings = append(v.Warnings, fmt.Sprintf("Autofocus on %s: %s.", v.shots[i].Name(), strings.TrimSuffix(estimate.Caveat, ".")))
		}
	}
	return nil
}

func (r *Run) alignment(guide align.Guide) align.Options {
	o := align.Options{Guide: guide, Register: !r.options.NoAlign, Sign: r.plan.Settings.Sign, Threads: r.options.Threads}
	if !r.plan.Beam.OneScale() {
		o.PixelSizes = r.plan.Beam.PixelSizes
	}
	return o
}

func cropAll(frames []data.Frame, window detector.Region) (cropped []data.Frame) {
	for _, frame := range frames {
		cropped = append(cropped, crop(frame, window))
	}
	return cropped
}

func crop(frame data.Frame, window detector.Region) data.Frame {
	if len(frame.Pix) == 0 {
		return frame
	}
	cropped := data.NewFrame(window.Rows, window.Cols)
	for row := range window.Rows {
		copy(cropped.Row(row), frame.Row(window.Top + row)[window.Left:])
	}
	return cropped
}
