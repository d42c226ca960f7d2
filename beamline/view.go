package beamline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/align"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/beamline/excerpt"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/words"
	"github.com/phaseret/phaseret/tomo"
)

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
	// Checksum sums the raw frames as they were read.
	Checksum uint32
	// Warnings are whole sentences for the user.
	Warnings []string

	shots Shots
}

// View reads and calibrates the shots, refines their focus if the measurement asks for it,
// and brings them onto the grid of the first. Its Warnings leave out those of the Setup.
func (s *Setup) View(ctx context.Context, shots Shots, guide Guide) (*View, error) {
	return s.view(ctx, shots, s.alignment(guide))
}

// UnmovedView is View without the registration, for a fit that finds the shifts itself.
func (s *Setup) UnmovedView(ctx context.Context, shots Shots) (*View, error) {
	return s.view(ctx, shots, s.scaling())
}

func (s *Setup) view(ctx context.Context, shots Shots, alignment align.Options) (*View, error) {
	v, err := s.calibrated(ctx, shots)
	if err != nil {
		return nil, err
	}
	if s.m.Autofocus {
		if err := s.refocus(ctx, v); err != nil {
			return nil, v.explain(err)
		}
	}
	aligned, err := align.Align(ctx, v.Problem, alignment)
	if err != nil {
		return nil, v.explain(err)
	}
	v.Problem, v.Shifts, v.Warnings = aligned.Problem, aligned.Shifts, append(v.Warnings, aligned.Warnings...)
	v.Problem.Support = s.support
	if !s.window.Empty() {
		v.Problem.Holograms, v.Problem.Flats = cropAll(v.Problem.Holograms, s.window), cropAll(v.Problem.Flats, s.window)
		if len(s.support.Pix) > 0 {
			v.Problem.Support = excerpt.Crop(s.support, s.window)
		}
	}
	s.m.tell(v.Warnings)
	return v, nil
}

// calibrated is the first part of View. The holograms are not aligned and have
// no support, and each Fresnel number is per binned pixel of its own distance.
func (s *Setup) calibrated(ctx context.Context, shots Shots) (*View, error) {
	if len(shots) != len(s.numbers) {
		return nil, errors.New("the shots are not those of this Setup: get both from one Measurement")
	}
	v := &View{shots: shots, Problem: holo.Problem{Fresnel: slices.Clone(s.numbers), BetaDelta: s.m.BetaDelta}}
	v.PixelSize, v.Calibrations, v.Files = s.PixelSize, s.Calibrations, s.Files
	p, share, gainKnown := &v.Problem, 1/float64(len(shots)), true
	for i, shot := range shots {
		raw, err := shot.Sequence.Frame(shot.Index)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		v.Checksum = uint32(source.Checksum(v.Checksum).With(raw))
		frame, err := s.cameras[i].ApplyAt(raw, shot.Index)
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
	p.BeamDrift = cmp.Or(s.m.BeamDrift, s.drift())
	if !gainKnown {
		p.Gain = 0
	}
	return v, nil
}

// drift is that of the least steady distance, or 0 unless the flats of all show theirs.
func (s *Setup) drift() (largest float64) {
	for _, camera := range s.cameras {
		if camera.Drift() == 0 {
			return 0
		}
		largest = max(largest, camera.Drift())
	}
	return largest
}

func frameWarnings(shot source.Shot, frame detector.View) (warnings []string) {
	if frame.Struck > 0 {
		warnings = append(warnings, fmt.Sprintf("Direct hits on the camera cover %s of %s, which were left out as hot.", words.Plural(frame.Struck, "pixel"), shot.Name()))
	}
	if frame.Cancelled {
		warnings = append(warnings, fmt.Sprintf("%s shows next to nothing that its flat does not: either the sample was still in the beam for the flat, "+
			"or the view is empty. Check the flat.", shot.Name()))
	}
	return warnings
}

// explain puts the file's name on an error of package holo about one frame.
func (v *View) explain(err error) error {
	if frameErr, ok := errors.AsType[*holo.FrameError](err); ok && frameErr.Index < len(v.shots) {
		return fmt.Errorf("%s: %w", v.shots[frameErr.Index].Name(), frameErr.Err)
	}
	return err
}

func (s *Setup) alignment(guide align.Guide) align.Options {
	o := align.Options{Guide: guide, Register: !s.m.NoAlign, Sign: s.settings.Sign, Threads: s.settings.Threads}
	if !geometry.OneScale(s.m.PixelSizes) {
		o.PixelSizes = s.m.PixelSizes
	}
	return o
}

func (s *Setup) scaling() align.Options {
	o := s.alignment(Guide{})
	o.Register = false
	return o
}

func cropAll(frames []data.Frame, window image.Rectangle) (cropped []data.Frame) {
	for _, frame := range frames {
		cropped = append(cropped, excerpt.Crop(frame, window))
	}
	return cropped
}

// Reconstruct solves the view's Problem. It may be called again with other
// settings. The result's warnings begin with the view's own.
func (v *View) Reconstruct(ctx context.Context, settings holo.Settings) (*holo.Result, error) {
	if v == nil || v.Problem.Holograms == nil {
		return nil, errors.New("the view is empty: get it from Load")
	}
	result, err := holo.Reconstruct(ctx, v.Problem, settings)
	if err != nil {
		return nil, v.explain(err)
	}
	result.Warnings = slices.Concat(v.Warnings, result.Warnings)
	return result, nil
}

// Flats returns the means of the flats at each point of a scan where all distances have some, on the grid of the
// views. They suit UnmovedView. At counts the views of the whole scan.
func (s *Setup) Flats(ctx context.Context) (flats []tomo.Flat, err error) {
	for i, first := range s.cameras[0].MeanFlats() {
		p := holo.Problem{Fresnel: s.numbers, Gain: 1}
		for _, camera := range s.cameras {
			own := camera.MeanFlats()
			if len(own) != len(s.cameras[0].MeanFlats()) || own[i].Position != first.Position {
				return nil, nil
			}
			p.Holograms = append(p.Holograms, own[i].Frame)
		}
		aligned, err := align.Align(ctx, p, s.scaling())
		if err != nil {
			return nil, err
		}
		// A smoothed flat keeps a little of its noise, whatever is estimated.
		const leastNoise = 1e-4
		flat := tomo.Flat{Frames: aligned.Problem.Holograms, At: float64(first.Position) - 0.5, Count: 1 / max(first.Noise, leastNoise)}
		if !s.window.Empty() {
			flat.Frames = cropAll(flat.Frames, s.window)
		}
		flats = append(flats, flat)
	}
	return flats, nil
}
