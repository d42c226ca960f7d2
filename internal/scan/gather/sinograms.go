package gather

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/scan/batch"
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
	if left := len(s.views) - len(views); left > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d views have no result or no angle, and are left out", left, len(s.views)))
	}
	if s.Stage.Half {
		warnings = append(warnings, "the input calls itself a half acquisition, of which these slices are wrong: give the file of batch --nxtomo to a program such as nabu")
	}
	wide, wideErr := s.WidthWarnings(given)
	unit, unitErr := s.UnitWarnings(given)
	return s.sinograms(views, 1), slices.Concat(warnings, wide, unit), cmp.Or(wideErr, unitErr)
}

func (s *snapshot) withAngles() []view {
	return slices.DeleteFunc(slices.Clone(s.views), func(v view) bool { return v.State != batch.Done || math.IsNaN(s.angle(v)) })
}

// sinograms averages each bin columns into one.
func (s *snapshot) sinograms(views []view, bin int) tomo.Scan {
	scan := tomo.Scan{
		Rows: s.Rows, Cols: s.Cols / bin, PixelSize: s.PixelSize * float64(bin),
		OnlyAbsorbs: s.Options.OnlyAbsorbs(), Negative: s.negative,
	}
	if energy := s.energy(); energy > 0 {
		scan.Wavelength = fresnel.Wavelength(energy)
	}
	for _, v := range views {
		scan.Angles = append(scan.Angles, s.angle(v))
	}
	scan.Read = func(ctx context.Context, rows []int) ([]tomo.Sinogram, error) {
		out, line := make([]tomo.Sinogram, len(rows)), make([]float32, s.Cols)
		for k := range out {
			out[k] = data.NewFrame(len(views), scan.Cols)
		}
		for i, v := range views {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for k, row := range rows {
				if err := s.readRow(line, v, row); err != nil {
					return nil, err
				}
				for x, value := range line[:scan.Cols*bin] {
					if math.IsNaN(float64(value)) || math.IsInf(float64(value), 0) {
						return nil, fmt.Errorf("%s: holds values that are not finite: delete it and run the scan again", s.ImagePath(v.View))
					}
					out[k].Row(i)[x/bin] += value / float32(bin)
				}
			}
		}
		return out, nil
	}
	return scan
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
	r, err := tomo.Reconstruct(ctx, s.sinograms(views, bin), tomo.Settings{Rows: []int{row}, Filter: tomo.Hann, Threads: 1})
	if err != nil || len(r.Warnings) > 0 {
		return nil
	}
	panel := r.Panels()[0]
	if bin > 1 {
		panel.Title += fmt.Sprintf(", binned by %d", bin)
	}
	return &panel
}
