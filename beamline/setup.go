package beamline

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/beamline/detector"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/words"
)

// A Setup is what the views of a scan share: the calibration from flats and darks,
// the mask and the support. Several goroutines may make views from it at once.
type Setup struct {
	// Rows and Cols are those of a view's Problem, and PixelSize is its pixel's in metres, or 0 if unknown.
	Rows, Cols int
	PixelSize  float64
	// Calibrations has one entry for each distance.
	Calibrations []Calibration
	// Files lists those that were opened.
	Files []string
	// Warnings are whole sentences on the files and the calibration.
	Warnings []string

	m        Measurement
	inputs   inputs
	settings holo.Settings
	// numbers are per binned pixel, each of its own distance.
	numbers []fresnel.Number
	// cameras has one entry per distance. They may be the same.
	cameras []*detector.Calibration
	support data.Frame
	shared  []sharedInput
	// window, if not empty, is cropped from the aligned frames.
	window image.Rectangle
}

// Prepare calibrates for views like first, of which it reads no pixel. Aligning and focusing will make
// trial fits with the settings. A view too large for the memory is refused before any other work.
func Prepare(ctx context.Context, m Measurement, settings holo.Settings, first Shots) (*Setup, error) {
	m, _, err := m.resolve()
	if err := cmp.Or(err, settings.Check()); err != nil {
		return nil, err
	}
	if len(first) != len(m.Fresnel) {
		return nil, fmt.Errorf("there are %s for %s: get them from Measurement.Open", words.Plural(len(first), "shot"), words.Plural(len(m.Fresnel), "distance"))
	}
	settings.Progress = nil // That is for the solution itself.
	// Trial fits are compared with each other, so none may choose a sign of its own.
	if settings.Sign == "" && m.BetaDelta < 0 {
		settings.Sign = holo.Negative
	}
	settings.Sign = cmp.Or(settings.Sign, holo.Positive)
	bin := float64(m.Camera.binning())
	s := &Setup{m: m, inputs: m.inputs(), settings: settings, PixelSize: bin * m.PixelSizes[0]}
	s.inputs.views.Layout = first[0].Sequence.ReferenceLayout()
	for _, number := range m.Fresnel {
		s.numbers = append(s.numbers, scaled(number, bin*bin))
	}
	for _, sequence := range first.Sequences() {
		s.record(sequence)
	}
	setup, err := s.layOut(first)
	if err != nil {
		return nil, err
	}
	if setup.Mask, err = s.readImage("--mask", facility.Mask, s.inputs.mask, setup); err != nil {
		return nil, err
	}
	support, err := s.readImage("--support", facility.Projections, s.inputs.support, setup)
	if err != nil {
		return nil, err
	}
	if err := s.calibrate(ctx, setup, first); err != nil {
		return nil, err
	}
	if s.support, err = s.cameras[0].Support(support); err != nil {
		return nil, fmt.Errorf("--support: %s: %w", s.inputs.support, err)
	}
	for _, camera := range s.cameras {
		s.Calibrations = append(s.Calibrations, camera.Summary())
	}
	if m.BeamDrift > 0 && s.Calibrations[0].Flats == 0 {
		s.warn("--beam-drift has no effect without flats: add --flat.")
	}
	m.tell(s.Warnings)
	return s, nil
}

// layOut settles which pixels are used, and checks that their solution fits in memory.
func (s *Setup) layOut(first Shots) (detector.Setup, error) {
	c, roi := s.m.Camera, s.m.Camera.Region
	rows, cols, err := first.Shape()
	if err != nil {
		return detector.Setup{}, err
	}
	setup := detector.Setup{
		Rows: rows, Cols: cols, Gain: c.Gain, Blur: c.Blur, NoiseBlur: c.NoiseBlur, Bin: c.Bin, Lenient: c.Lenient, SmoothFlats: c.SmoothFlats,
		Region: detector.Region{Top: roi.Min.Y, Left: roi.Min.X, Rows: max(roi.Dy(), 0), Cols: max(roi.Dx(), 0)},
	}
	if roi.Min.Y >= rows || roi.Max.Y > rows || roi.Min.X >= cols || roi.Max.X > cols {
		if s.inputs.views.Layout.Transposed { // The user counts on the detector.
			rows, cols, roi = cols, rows, image.Rectangle{Min: image.Pt(roi.Min.Y, roi.Min.X), Max: image.Pt(roi.Max.Y, roi.Max.X)}
		}
		return setup, source.Mismatchf("--roi %s,%s reaches beyond the frame of %d rows and %d columns: it is TOP:BOTTOM,LEFT:RIGHT",
			words.Span(roi.Min.Y, roi.Max.Y), words.Span(roi.Min.X, roi.Max.X), rows, cols)
	}
	if s.Rows, s.Cols, err = setup.Shape(); err != nil {
		return setup, source.Mismatchf("%w", err)
	}
	if bin := c.binning(); roi != (image.Rectangle{}) && !geometry.OneScale(s.m.PixelSizes) {
		// At another magnification the same pixels show another part of the
		// sample, so the region is cut only once the frames are aligned.
		s.window = image.Rect(0, 0, s.Cols, s.Rows).Add(roi.Min.Div(bin))
		setup.Region = detector.Region{Top: roi.Min.Y % bin, Left: roi.Min.X % bin}
	}
	return setup, holo.CheckMemory(s.Rows, s.Cols, s.numbers)
}

// readImage reads a mask or a support. Without a path it has no pixels.
func (s *Setup) readImage(flag string, part facility.Part, path string, setup detector.Setup) (data.Frame, error) {
	if path == "" {
		return data.Frame{}, nil
	}
	sequence, err := s.open(flag, part, path)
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

func (s *Setup) record(sequence *source.Sequence) {
	s.Files = append(s.Files, sequence.Paths()...)
	s.warn(sequence.Warnings()...)
}

// warn drops repeats, which distances that share their darks would give.
func (s *Setup) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, warning)
		}
	}
}

func scaled(number fresnel.Number, factor float64) fresnel.Number {
	return fresnel.Number{X: number.X * factor, Y: number.Y * factor}
}
