// Package gather turns the views in a batch folder into the outputs of the
// whole scan: a table, an overview figure and stacks.
package gather

import (
	"context"
	"errors"
	"fmt"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

// Options are those of one run. What is written follows from the scan's batch.Orders.
type Options struct {
	// Views, if not nil, stands for the range of the latest run, which may be another that is still at work.
	Views *batch.Range
	// LeaveStacks leaves the long writes to a later run.
	LeaveStacks bool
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
		{batch.OverviewName, s.wanted.Figure, writeOverview},
		{stackName, s.wanted.Stack && !o.LeaveStacks, writeStack},
		{nxtomoName, s.wanted.NXtomo && !o.LeaveStacks, writeNXtomo},
	}
}

// Run writes the outputs of the batch folder dir, except those that are up to
// date. One that fails does not keep the others from being written. Any number
// of runs may gather a folder at once.
func Run(ctx context.Context, dir string, o Options) error {
	s, err := load(ctx, dir, o.Views, nil)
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
		now, err := load(ctx, dir, o.Views, nil)
		if err != nil {
			return err
		}
		if now.digest == s.digest || again && (now.count(batch.Pending) > 0 || now.Solving()) {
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
		if s.exists(out.name) && !s.showsScan(out.name) {
			o.Warn(out.name + " is from an earlier state of the scan; the run that finishes the scan renews it")
		}
	}
	if failed := s.count(batch.Failed); failed > 0 && (s.wanted.Stack || s.wanted.NXtomo) && s.checkComplete("") == nil {
		o.Warn(fmt.Sprintf("failed views, which are NaN in the stack: %d of %d", failed, len(s.views)))
	}
	if _, name := s.StackNames(); s.wanted.NXtomo && s.angles == nil && s.upToDate(name) {
		o.Warn("the input has no rotation angles, so those in " + name + " are NaN; give --angles FIRST:LAST or --angles FILE")
	}
	if _, name := s.StackNames(); s.wanted.NXtomo && s.PixelSize == 0 && s.upToDate(name) {
		o.Warn(name + " has no pixel size, which nabu needs; solve the scan with --energy, --pixel-size and --distance")
	}
}
