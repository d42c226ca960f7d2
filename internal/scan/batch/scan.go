package batch

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/revision"
	"github.com/phaseret/phaseret/internal/words"
)

// A Scan is the input of a run. Its methods are called from one goroutine.
type Scan struct {
	// Options are the user's, completed from what the files record.
	Options options.Options
	// Warnings are whole sentences on the files and the calibration.
	Warnings []string

	// following says that a Follower opened input, and has dealt with the first covered views.
	following bool
	covered   int

	selected Range
	orders   Orders
	// angles are those of the orders in degrees, or nil.
	angles    *options.Angles
	input     input
	plan      options.Plan
	run       *beamline.Setup
	manifest  Manifest
	stamps    stamps
	sharedSum uint32
	// viewMemory bounds what a view needs. Until the material is settled, it may do with leastMemory.
	viewMemory, leastMemory uint64
	// focus holds the factors on the Fresnel numbers of run, if any.
	focus []float64
	// keepsWhiteNoise says that run ignores a blur of the noise, as the settlement did.
	keepsWhiteNoise bool
	// moves holds the table of --shifts by view, or is nil.
	moves  [][]beamline.Shift
	course course

	// Attach sets these, and settled if the folder has it.
	folder  *Folder
	lease   *lease
	settled *Settlement
}

// Prepare opens the inputs in o.Holograms and reads flats, darks, mask and
// support. It writes nothing. version is that of the program. The caller closes
// the result.
func Prepare(ctx context.Context, o options.Options, selected Range, orders Orders, version string) (*Scan, error) {
	return (&Scan{Options: o, selected: selected, orders: orders}).prepare(ctx, version)
}

var errNoInput = usagef("the input is missing: name a folder, a quoted pattern, a stack or an HDF5 scan")

func (s *Scan) prepare(ctx context.Context, version string) (*Scan, error) {
	err := s.open()
	if err == nil {
		err = s.calibrate(ctx, s.plan)
	}
	if err == nil {
		err = s.describe(version)
	}
	if err == nil {
		s.sharedSum, err = s.run.Checksum(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Scan) open() (err error) {
	if len(s.Options.Holograms) == 0 {
		return errNoInput
	}
	if !s.following {
		if s.input, err = openInput(s.Options, false); err != nil {
			return err
		}
	}
	if len(s.Options.Distance)+len(s.Options.FresnelNumber) == 0 {
		if err := s.input.checkOneDistance(); err != nil {
			return err
		}
	}
	if s.Warnings, err = s.Options.CompleteFrom(s.input.sequences...); err != nil {
		return err
	}
	if s.plan, err = s.Options.ScanPlan(); err != nil {
		return UsageError{err}
	}
	if err := s.checkOrder(); err != nil {
		return err
	}
	if views := s.Len(); !s.following && (s.selected.Start >= views || s.selected.Stop > views) {
		return usagef("--views is %s, but the scan has %s, counted from 0", s.selected, words.Plural(views, "view"))
	}
	if err := s.checkAngles(); err != nil {
		return err
	}
	return s.readMoves()
}

// calibrate leaves out autofocus, which is done once for the scan.
func (s *Scan) calibrate(ctx context.Context, plan options.Plan) (err error) {
	plan.Autofocus = false
	if s.keepsWhiteNoise {
		plan.Camera.NoiseBlur = new(float64)
	}
	s.run, err = beamline.Prepare(ctx, plan.Measurement, plan.Settings, s.input.shots(0))
	return err
}

func (s *Scan) describe(version string) error {
	var settings strings.Builder
	if err := s.Options.WriteTOML(&settings); err != nil {
		return err
	}
	roi, raw := s.plan.Camera.Region, s.input.sequences[0]
	s.Warnings = append(s.Warnings, s.run.Warnings...)
	s.stamps = newStamps(s.input, s.run.Files)
	s.manifest = Manifest{
		FormatVersion: formatVersion, Version: version, Solver: revision.Present, Reader: presentReader, ID: rand.Text(), Followed: s.following, Settings: settings.String(),
		Views: s.Len(), Rows: s.run.Rows, Cols: s.run.Cols, PixelSize: s.run.PixelSize,
		Angles: s.input.angles(), Places: s.input.places(), Flips: raw.Flips(), Names: s.input.names(), Shared: s.stamps.shared,
	}
	s.manifest.Stage = raw.Stage().Pick(s.Len(), s.input.index).Crop(raw.Cols(), roi.Min.X, s.Options.Binning(), s.run.Cols)
	s.manifest.Shifts = sumMoves(s.moves)
	return s.estimateMemory()
}

func (s *Scan) estimateMemory() error {
	// Calibration holds a few copies of each raw frame, and one result waits for the disk.
	const rawCopies, resultCopies, pixelBytes = 4, 2, 4
	m, raw, bin := s.manifest, s.input.sequences[0], float64(s.Options.Binning())
	numbers, least := scaleNumbers(s.plan.Fresnel, func(int) float64 { return bin * bin }), s.plan.Settings
	least.Absorption = least.Absorption || s.settled != nil && s.settled.Material == holo.FreeAbsorption
	most := least
	most.Absorption = most.Absorption || s.settled == nil && s.Options.ChoosesMaterial()
	low, lowErr := holo.Memory(m.Rows, m.Cols, numbers, least)
	high, highErr := holo.Memory(m.Rows, m.Cols, numbers, most)
	pixels := rawCopies*len(s.input.sequences)*raw.Rows()*raw.Cols() + resultCopies*m.Rows*m.Cols
	s.leastMemory, s.viewMemory = low+pixelBytes*uint64(pixels), high+pixelBytes*uint64(pixels)
	return cmp.Or(lowErr, highErr)
}

func scaleNumbers(numbers []fresnel.Number, factor func(distance int) float64) []fresnel.Number {
	scaled := slices.Clone(numbers)
	for i := range scaled {
		scaled[i].X *= factor(i)
		scaled[i].Y *= factor(i)
	}
	return scaled
}

// Len returns the number of views in the whole scan.
func (s *Scan) Len() int { return s.input.views() }

// Positions lists the selected views.
func (s *Scan) Positions() []int { return s.selected.Positions(s.Len()) }

// ViewMemory bounds the bytes that each view in flight needs.
func (s *Scan) ViewMemory() uint64 { return s.viewMemory }

// Close releases the inputs, and ends the run's presence in its folder.
func (s *Scan) Close() {
	s.input.close()
	if s.lease != nil {
		s.lease.end()
		s.lease = nil
	}
}
