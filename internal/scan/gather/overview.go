package gather

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	sampleCount = 4
	// The sinogram has about a pixel of the figure for each of these.
	sinogramViews, sinogramColumns = 1200, 512
)

func writeOverview(ctx context.Context, s *snapshot, path string) error {
	scan, err := s.overview(ctx)
	if err != nil {
		return err
	}
	f, err := compose.Layout{}.Overview(scan)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, f.WritePNG)
}

func (s *snapshot) overview(ctx context.Context) (scan compose.Scan, err error) {
	scan = compose.Scan{PixelSize: s.PixelSize, Columns: s.Cols, Fit: s.series(deviance), OnlyAbsorbs: s.Options.OnlyAbsorbs()}
	scan.Mass = s.masses()
	for i, v := range s.views {
		if v.oddMass {
			scan.OddMass = append(scan.OddMass, i)
		}
		scan.Positions = append(scan.Positions, float64(v.View))
		if v.State == batch.Failed {
			scan.Failed = append(scan.Failed, i)
		}
		if v.outlier() != "" {
			scan.Outliers = append(scan.Outliers, i)
		}
	}
	var phases []data.Frame
	for _, v := range s.samples() {
		phase, err := s.Image(v.View)
		if err != nil {
			return scan, err
		}
		title := fmt.Sprintf("View %d", v.View)
		if angle := s.angle(v); !math.IsNaN(angle) {
			title += fmt.Sprintf(", %.5g°", math.Round(angle*10)/10)
		}
		scan.Samples = append(scan.Samples, compose.Sample{Title: title, Phase: phase})
		phases = append(phases, phase)
	}
	if len(scan.Samples) > 0 {
		scan.Row = compose.LiveliestRow(phases...)
		scan.Slice = s.previewSlice(ctx, scan.Row)
		scan.Sinogram, err = s.sinogram(ctx, scan.Row)
	}
	return scan, err
}

// samples spreads over the sound views. It leaves out the last, which often
// repeats or mirrors the first, and outliers, which would set the colour scale.
func (s *snapshot) samples() []view {
	sound := slices.DeleteFunc(slices.Clone(s.views), func(v view) bool { return v.State != batch.Done || v.outlier() != "" })
	chosen := make([]view, min(sampleCount, len(sound)))
	for i := range chosen {
		chosen[i] = sound[i*len(sound)/len(chosen)]
	}
	return chosen
}

// sinogram has a bounded size. Each of its columns shows one view of a stretch
// of the scan, and is blank if one of them failed or none is done.
func (s *snapshot) sinogram(ctx context.Context, row int) (data.Frame, error) {
	slots := s.evenly()
	out := blankFrame(min(s.Cols, sinogramColumns), min(len(slots), sinogramViews))
	for x := range out.Cols {
		if err := ctx.Err(); err != nil {
			return out, err
		}
		views := stretch(slots, x, out.Cols)
		done := slices.IndexFunc(views, func(v view) bool { return v.State == batch.Done })
		if done < 0 || slices.ContainsFunc(views, func(v view) bool { return v.State == batch.Failed }) {
			continue
		}
		line := data.NewFrame(1, s.Cols)
		err := s.readRows(line, views[done].View, []int{row})
		if err != nil {
			return out, err
		}
		for y := range out.Rows {
			var sum float32
			pixels := stretch(line.Pix, y, out.Rows)
			for _, v := range pixels {
				sum += v
			}
			out.Row(y)[x] = sum / float32(len(pixels))
		}
	}
	return out, nil
}

// evenly lays the views out at their least step. Where several ranges leave a gap, it has no view.
func (s *snapshot) evenly() []view {
	first, step := s.views[0].View, s.Views
	for i, v := range s.views[1:] {
		step = min(step, v.View-s.views[i].View)
	}
	slot := func(v view) int { return (v.View - first + step/2) / step }
	slots := make([]view, slot(s.views[len(s.views)-1])+1)
	for _, v := range s.views {
		slots[slot(v)] = v
	}
	return slots
}

// stretch returns part i of n nearly equal parts.
func stretch[T any](all []T, i, n int) []T { return all[i*len(all)/n : (i+1)*len(all)/n] }

// Overview returns what the overview of the batch folder dir shows, and writes nothing.
func Overview(ctx context.Context, dir string) (compose.Scan, error) {
	s, err := load(ctx, dir, nil, nil)
	if err != nil {
		return compose.Scan{}, err
	}
	return s.overview(ctx)
}
