package gather

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/rotation"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/npystack"
	tomo "github.com/phaseret/phaseret/internal/scan/slices"
)

// Sinograms opens the views that are done in the batch folder dir, and writes nothing.
// Their angles are those given, else those of the scan.
func Sinograms(ctx context.Context, dir string, given *options.Angles) (scan tomo.Scan, warnings []string, err error) {
	s, err := load(ctx, dir, nil, given)
	if err != nil {
		return scan, nil, err
	}
	if s.angles == nil {
		return scan, nil, fmt.Errorf("%s has no rotation angles: give --angles FIRST:LAST or --angles FILE", dir)
	}
	views := s.withAngles()
	var left []int
	for _, v := range s.views {
		if v.State != batch.Done || math.IsNaN(s.angle(v)) {
			left = append(left, v.View)
		}
	}
	if len(left) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d views have no result or no angle, and are left out: %s", len(left), len(s.views), batch.ListViews(left)))
	}
	scan = s.sinograms(views, 1)
	var wideErr, unitErr, spreadErr error
	scan.Wide, wideErr = s.WidthWarnings(given)
	scan.Unit, unitErr = s.UnitWarnings(given)
	scan.Spread, spreadErr = s.AnglesAreSpread(given)
	s.addTable(&scan)
	return scan, warnings, cmp.Or(wideErr, unitErr, spreadErr)
}

// addTable adds nothing if the scan's own table is lost, as the shifts that remain would be of no use alone.
func (s *snapshot) addTable(scan *tomo.Scan) {
	moves, known := s.Moves()
	if scan.TableFile = s.Options.Shifts; !known {
		return
	}
	for _, move := range moves {
		scan.Table = append(scan.Table, rotation.Shift{X: move.Across, Y: move.Down})
	}
	scan.Detector = func(shift rotation.Shift) rotation.Shift {
		bin := float64(s.Options.Binning())
		d := s.Options.Upright(options.Displacement{Across: bin * shift.X, Down: bin * shift.Y})
		return rotation.Shift{X: d.Across, Y: d.Down}
	}
}

func (s *snapshot) withAngles() []view {
	return slices.DeleteFunc(slices.Clone(s.views), func(v view) bool { return v.State != batch.Done || math.IsNaN(s.angle(v)) })
}

// sinograms averages each bin columns into one.
func (s *snapshot) sinograms(views []view, bin int) tomo.Scan {
	scan := tomo.Scan{
		Rows: s.Rows, Cols: s.Cols / bin, PixelSize: s.PixelSize * float64(bin),
		Angles: slices.Clone(s.angles), Half: s.Stage.Half, OnlyAbsorbs: s.Options.OnlyAbsorbs(), Negative: s.negative,
	}
	if energy := s.energy(); energy > 0 {
		scan.Wavelength = fresnel.Wavelength(energy)
	}
	// A view with a share of the usual light is mostly noise.
	const dim = 0.02
	lights := make([]float64, len(views))
	for i, v := range views {
		lights[i] = v.Photons
	}
	usual := stats.Median(lights)
	for _, v := range views {
		if v.Photons < dim*usual {
			scan.Dim = append(scan.Dim, rotation.Stray{View: v.View, Reason: fmt.Sprintf("has under %g%% of the usual light, as when the beam is lost", 100*dim)})
		} else {
			scan.Views = append(scan.Views, v.View)
		}
	}
	scan.Read = func(dst data.Frame, view int, rows []int) error {
		read := dst
		if bin > 1 {
			read = data.NewFrame(len(rows), s.Cols)
		}
		if err := s.readRows(read, view, rows); err != nil {
			return err
		}
		if squares := kernel.Dot(read.Pix, read.Pix); math.IsNaN(squares) || math.IsInf(squares, 0) {
			return fmt.Errorf("%s: holds values that are not finite: delete it and run the scan again", s.ImagePath(view))
		}
		if bin > 1 {
			copy(dst.Pix, rotation.Binned(read, 1, bin).Pix)
		}
		return nil
	}
	return scan
}

// readRows spares reading gigabytes for a few rows: both kinds of file that a
// batch writes end in their pixels, as little-endian float32.
func (s *snapshot) readRows(dst data.Frame, view int, rows []int) error {
	return npystack.ReadRows(dst, s.ImagePath(view), s.Rows, rows)
}

// The overview's slice has about a pixel of the figure for each column, and the views that so many columns need.
const previewColumns, previewViews = 512, 800

// previewSlice is nil if the views do not give a slice that can be trusted.
// phaseret slices says why; the overview must appear all the same.
func (s *snapshot) previewSlice(ctx context.Context, row int) *figure.Image {
	if s.Stage.Half {
		return nil
	}
	all := s.withAngles()
	views := make([]view, min(len(all), previewViews))
	for i := range views {
		views[i] = all[i*(len(all)-1)/max(len(views)-1, 1)]
	}
	bin := (s.Cols + previewColumns - 1) / previewColumns
	r, err := tomo.Reconstruct(ctx, s.sinograms(views, bin), tomo.Settings{Rows: []int{row}, Filter: tomo.Hann, Unchecked: true, Threads: 1})
	if err != nil || len(r.Warnings) > 0 {
		return nil
	}
	panel := r.Panels()[0]
	if bin > 1 {
		panel.Title += fmt.Sprintf(", binned by %d", bin)
	}
	return &panel
}
