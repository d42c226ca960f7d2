// Package pipeline leads from a user's options and files to a holo.Problem, in
// two stages. Prepare does what all views share: it reads flats, darks, mask
// and support. A Run then makes any number of views, from several goroutines.
package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/words"
)

// A Run is what the views of one set-up share. It does not change once made.
type Run struct {
	// PixelSize is that of the phase image in metres, or 0 if unknown.
	PixelSize float64
	// Paths lists the files that were opened.
	Paths []string
	// Warnings are whole sentences on the files and the calibration.
	Warnings []string

	options options.Options
	plan    options.Plan
	// numbers are per binned pixel, each of its own distance.
	numbers []fresnel.Number
	// calibrations has one entry per distance. They may be the same.
	calibrations []*detector.Calibration
	support      data.Frame
	shared       []sharedInput
	// window, if not zero, is cropped from the aligned frames.
	window detector.Region
}

// Prepare calibrates for views like first, of which it reads no pixel. plan is
// that of o. A view too large for the memory is refused before any other work.
func Prepare(ctx context.Context, o options.Options, plan options.Plan, first Shots) (*Run, error) {
	return prepare(ctx, o, plan, first, false)
}

// PrepareLenient is Prepare with detector.Setup.Lenient, for results that were calibrated so.
func PrepareLenient(ctx context.Context, o options.Options, plan options.Plan, first Shots) (*Run, error) {
	return prepare(ctx, o, plan, first, true)
}

func prepare(ctx context.Context, o options.Options, plan options.Plan, first Shots, lenient bool) (*Run, error) {
	bin := float64(o.Binning())
	r := &Run{options: o, plan: plan, PixelSize: bin * plan.Beam.PixelSizes[0]}
	for _, number := range plan.Beam.Fresnel {
		r.numbers = append(r.numbers, scaled(number, bin*bin))
	}
	for _, sequence := range first.sequences() {
		r.record(sequence)
	}
	setup, err := r.layOut(first)
	if err != nil {
		return nil, err
	}
	setup.Lenient = lenient
	if setup.Mask, err = r.readImage("--mask", facility.Mask, o.Mask, setup); err != nil {
		return nil, err
	}
	support, err := r.readImage("--support", facility.Projections, o.Support, setup)
	if err != nil {
		return nil, err
	}
	if err := r.calibrate(ctx, setup, first); err != nil {
		return nil, err
	}
	if r.support, err = r.calibrations[0].Support(support); err != nil {
		return nil, fmt.Errorf("--support: %s: %w", o.Support, err)
	}
	return r, nil
}

// Summaries says what the flats and darks showed, for each distance.
func (r *Run) Summaries() []detector.Summary {
	summaries := make([]detector.Summary, len(r.calibrations))
	for i, calibration := range r.calibrations {
		summaries[i] = calibration.Summary()
	}
	return summaries
}

// layOut settles which pixels are used, and checks that their solution fits in memory.
func (r *Run) layOut(first Shots) (detector.Setup, error) {
	o := r.options
	rows, cols, err := first.shape()
	if err != nil {
		return detector.Setup{}, err
	}
	setup := detector.Setup{Rows: rows, Cols: cols, Gain: o.Gain, Blur: o.Blur, NoiseBlur: o.NoiseBlur, Bin: o.Bin, Region: region(o.ROI)}
	if o.ROI.Top >= rows || o.ROI.Bottom > rows || o.ROI.Left >= cols || o.ROI.Right > cols {
		return setup, mismatchf("--roi %s reaches beyond the frame of %d rows and %d columns: it is TOP:BOTTOM,LEFT:RIGHT", o.ROI, rows, cols)
	}
	if rows, cols, err = setup.Shape(); err != nil {
		return setup, MismatchError{err}
	}
	if bin := o.Binning(); o.ROI != (options.Region{}) && !r.plan.Beam.OneScale() {
		// At another magnification the same pixels show another part of the
		// sample, so the region is cut only once the frames are aligned.
		r.window = detector.Region{Top: o.ROI.Top / bin, Left: o.ROI.Left / bin, Rows: rows, Cols: cols}
		setup.Region = detector.Region{Top: o.ROI.Top % bin, Left: o.ROI.Left % bin}
	}
	return setup, holo.CheckMemory(rows, cols, r.numbers)
}

func region(roi options.Region) detector.Region {
	return detector.Region{Top: roi.Top, Left: roi.Left, Rows: max(roi.Bottom-roi.Top, 0), Cols: max(roi.Right-roi.Left, 0)}
}

// readImage reads a mask or a support. Without a path it has no pixels.
func (r *Run) readImage(flag string, part facility.Part, path string, setup detector.Setup) (data.Frame, error) {
	if path == "" {
		return data.Frame{}, nil
	}
	sequence, err := r.open(flag, part, path)
	if err != nil {
		return data.Frame{}, err
	}
	defer func() { _ = sequence.Close() }()
	if sequence.Len() != 1 || sequence.Rows() != setup.Rows || sequence.Cols() != setup.Cols {
		return data.Frame{}, fmt.Errorf("%s: %s has %s of %d × %d pixels: give one of %d × %d, the holograms' shape before --roi and --bin",
			flag, path, words.Plural(sequence.Len(), "frame"), sequence.Rows(), sequence.Cols(), setup.Rows, setup.Cols)
	}
	return sequence.Frame(0)
}

func (r *Run) record(sequence *source.Sequence) {
	r.Paths = append(r.Paths, sequence.Paths()...)
	r.warn(sequence.Warnings()...)
}

// warn drops repeats, which distances that share their darks would give.
func (r *Run) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

func scaled(number fresnel.Number, factor float64) fresnel.Number {
	return fresnel.Number{X: number.X * factor, Y: number.Y * factor}
}
