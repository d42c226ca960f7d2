// Package gather turns the views in a batch folder into the outputs of the
// whole scan: a table, an overview figure and stacks.
package gather

import (
	"context"
	"errors"
	"fmt"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

// Options choose what is written besides summary.csv.
type Options struct {
	Figure, Stack, NXtomo bool
	// Angles, if not nil, replaces the angles of the input.
	Angles *AngleRange
	// Warn, if not nil, is told what the user should know about the outputs.
	Warn func(message string)
}

// ErrIncomplete is why Run writes no stack while views are pending, or if all have failed.
var ErrIncomplete = errors.New("the scan is incomplete")

// An output is one file of the whole scan.
type output struct {
	name   string
	wanted bool
	write  func(ctx context.Context, s *snapshot, path string) error
}

func (o Options) outputs(s *snapshot) []output {
	stackName, nxtomoName := s.StackNames()
	return []output{
		{batch.SummaryName, true, writeSummary},
		{batch.OverviewName, o.Figure, writeOverview},
		{stackName, o.Stack, writeStack},
		{nxtomoName, o.NXtomo, writeNXtomo},
	}
}

// Run writes the outputs of the batch folder dir, except those that are up to
// date. One that fails does not keep the others from being written. Any number
// of runs may gather a folder at once.
func Run(ctx context.Context, dir string, o Options) error {
	s, err := load(ctx, dir, o.Angles)
	if err != nil {
		return err
	}
	for again := false; ; again = true {
		wrote, writeErr := s.update(ctx, o, again)
		if !wrote {
			o.warn(s)
			return writeErr
		}
		// This run may just have replaced the newer outputs of another, so it
		// looks again. While views still arrive, the run that makes them gathers.
		now, err := load(ctx, dir, o.Angles)
		if err != nil {
			return err
		}
		if now.digest == s.digest || again && now.count(batch.Pending) > 0 {
			o.warn(s)
			return writeErr
		}
		s = now
	}
}

// update writes the wanted outputs that are out of date, or all of them if forced.
func (s *snapshot) update(ctx context.Context, o Options, force bool) (wrote bool, err error) {
	var failures []error
	for _, out := range o.outputs(s) {
		if !out.wanted || !force && s.upToDate(out.name) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return false, err
		}
		err := out.write(ctx, s, s.path(out.name))
		if err == nil {
			wrote, err = true, s.stamp(out.name)
		}
		failures = append(failures, err)
	}
	return wrote, errors.Join(failures...)
}

func (o Options) warn(s *snapshot) {
	if o.Warn == nil {
		return
	}
	flagged := 0
	for _, v := range s.views {
		if v.outlier() != "" {
			flagged++
		}
	}
	if flagged > 0 {
		o.Warn(fmt.Sprintf("outliers: %d of %d views; see %s", flagged, len(s.views), batch.SummaryName))
	}
	for _, out := range o.outputs(s) {
		if s.exists(out.name) && !out.wanted && !s.showsScan(out.name) {
			o.Warn(out.name + " is from an earlier state of the scan; ask for it again to renew it")
		}
	}
	if failed := s.count(batch.Failed); failed > 0 && (o.Stack || o.NXtomo) && s.checkComplete("") == nil {
		o.Warn(fmt.Sprintf("failed views, which are NaN in the stack: %d of %d", failed, len(s.views)))
	}
	if _, name := s.StackNames(); o.NXtomo && s.angles == nil && s.upToDate(name) {
		o.Warn("the input has no rotation angles, so those in " + name + " are NaN; give --angles FIRST:LAST")
	}
	if _, name := s.StackNames(); o.NXtomo && s.PixelSize == 0 && s.upToDate(name) {
		o.Warn(name + " has no pixel size, which nabu needs; solve the scan with --energy, --pixel-size and --distance")
	}
}
