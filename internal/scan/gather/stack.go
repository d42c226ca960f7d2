package gather

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/npystack"
	"github.com/phaseret/phaseret/internal/scan/nxtomo"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// checkComplete refuses a stack that would look like the end of a scan which has not ended.
func (s *snapshot) checkComplete(path string) error {
	if pending := s.count(batch.Pending); pending > 0 {
		return fmt.Errorf("%s is not written, as %w: %d of %d views are pending; run the scan again to finish them",
			path, ErrIncomplete, pending, len(s.views))
	}
	if s.count(batch.Done) == 0 {
		return fmt.Errorf("%s is not written, as %w: every view failed; see %s", path, ErrIncomplete, batch.SummaryName)
	}
	return nil
}

// slice returns frame i of a stack, which is NaN for a failed view.
func (s *snapshot) slice(ctx context.Context, i int) (data.Frame, error) {
	if err := ctx.Err(); err != nil {
		return data.Frame{}, err
	}
	if v := s.views[i]; v.State == batch.Done {
		return s.Image(v.View)
	}
	return blankFrame(s.Rows, s.Cols), nil
}

func blankFrame(rows, cols int) data.Frame {
	return data.Frame{Rows: rows, Cols: cols, Pix: slices.Repeat([]float32{float32(math.NaN())}, rows*cols)}
}

func writeStack(ctx context.Context, s *snapshot, path string) error {
	if err := s.checkComplete(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		return npystack.Write(w, len(s.views), s.Rows, s.Cols, func(i int) (data.Frame, error) { return s.slice(ctx, i) })
	})
}

// energy is in electronvolts, or 0 if unknown.
func (s *snapshot) energy() float64 {
	if s.Options.Wavelength > 0 {
		return fresnel.Wavelength(1) / float64(s.Options.Wavelength)
	}
	return float64(s.Options.Energy)
}

func writeNXtomo(ctx context.Context, s *snapshot, path string) error {
	if err := s.checkComplete(path); err != nil {
		return err
	}
	stack := nxtomo.Stack{
		Frames: len(s.views), Rows: s.Rows, Cols: s.Cols, PixelSize: s.PixelSize, Energy: s.energy(),
		Title: "Phase in radians", Version: s.Version, Flips: s.Flips,
	}
	if s.Options.OnlyAbsorbs() {
		stack.Title = "Absorption as -ln of the amplitude"
	}
	for _, v := range s.views {
		stack.Invalid = append(stack.Invalid, v.State != batch.Done)
		if s.angles != nil {
			stack.Angles = append(stack.Angles, s.angle(v))
		}
	}
	if stack.Stage = s.Stage; s.Shifts != "" {
		stack.Stage = s.Stage.Steadied()
	}
	stack.Stage = stack.Stage.Pick(len(s.views), func(i int) int { return s.views[i].View })
	return nxtomo.Write(path, stack, func(i int) (data.Frame, error) { return s.slice(ctx, i) })
}
