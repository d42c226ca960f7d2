package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/words"
)

// roundViews bounds a round, so that the overview is renewed during a backlog
// too. Each round reads the flats again, which is little beside so many views.
const roundViews = 128

// A Follower solves a scan in rounds while it is being written. The first round
// has just the first sampleCount views, so what is settled does not depend on timing.
type Follower struct {
	Options  options.Options
	Selected Range
	Orders   Orders
	Version  string
	Dir      string
	Force    bool
	// Expected is the number of views in the complete scan, or 0 if unknown.
	Expected int
	// Idle is the time without change after which the scan is taken as ended.
	Idle time.Duration
	// Warn is given the same sentences many times.
	Warn func(warnings []string)

	arrivals arrivals
	// latest keeps its lease between rounds. covered counts its views.
	latest  *Scan
	covered int
}

// A Round is the work of one Step. Folder is nil if there was none.
type Round struct {
	Folder *Folder
	Outcome
	// Last says that the scan has ended, and all its views were tried.
	Last bool
}

// Step looks at the inputs at the time now, and solves the views that have become whole.
func (f *Follower) Step(ctx context.Context, now time.Time, observer Observer) (Round, error) {
	if f.arrivals.files == nil {
		if err := f.begin(now); err != nil {
			return Round{}, err
		}
	}
	s, last, err := f.prepare(ctx, now)
	if err != nil {
		if _, usage := errors.AsType[UsageError](err); usage || ctx.Err() != nil {
			return Round{}, err
		}
		if f.isIdle(now) {
			return Round{}, fmt.Errorf("after %v without a new frame: %w", f.Idle, err)
		}
		f.Warn([]string{"Waiting for the scan: " + err.Error()})
	}
	if s == nil {
		return Round{}, nil
	}
	f.Warn(slices.DeleteFunc(slices.Clone(s.Warnings), func(warning string) bool { return !last && s.input.isProvisional(warning) }))
	// The first and last rounds check all earlier views, and retry those that failed.
	if f.latest != nil && !last && s.sharedSum == f.latest.sharedSum {
		s.covered = f.covered
	}
	folder, err := s.Attach(ctx, f.Dir, f.Force)
	f.Close()
	f.latest, f.covered, f.Force = s, s.Len(), false
	if err == nil && s.settled == nil {
		observer.Settling()
		err = s.settle(ctx)
	}
	if err != nil {
		return Round{}, err
	}
	outcome, err := s.Run(ctx, Shard{}, observer)
	s.input.close() // An open HDF5 file would hide the frames that are added.
	return Round{Folder: folder, Outcome: outcome, Last: last}, err
}

// begin takes up the views of an earlier run.
func (f *Follower) begin(now time.Time) error {
	f.arrivals = arrivals{files: map[string]sighting{}, changed: now}
	if len(f.Options.Holograms) == 0 {
		return errNoInput
	}
	if folder, err := Open(f.Dir); err == nil && !f.Force && !isBarren(f.Dir) {
		if !folder.Followed {
			return usagef("%s was begun without --follow: resume it without, choose another -o, or add --force to start afresh", f.Dir)
		}
		f.arrivals.whole = folder.Views
	}
	return nil
}

func (f *Follower) isIdle(now time.Time) bool { return now.Sub(f.arrivals.changed) >= f.Idle }

// prepare returns nil while there is nothing new to solve.
func (f *Follower) prepare(ctx context.Context, now time.Time) (_ *Scan, last bool, err error) {
	in, err := openInput(f.Options, true)
	views := 0
	if hdf5.AlwaysLocks() {
		err = usagef("libhdf5 1.10.0 locks the files that it reads, which can stop the beamline's writer: load a later version, or run without --follow once the scan is complete")
	}
	if err == nil {
		views, last, err = f.choose(in, now)
	}
	if err != nil || views == 0 {
		in.close()
		return nil, false, err
	}
	for _, sequence := range in.sequences {
		sequence.Keep(views)
		sequence.KeepLeadingReferences()
	}
	s := &Scan{Options: f.Options, selected: f.Selected, orders: f.Orders, input: in, following: true}
	s, err = s.prepare(ctx, f.Version)
	return s, last, err
}

// choose returns the length of the scan for the next round, or 0 to wait.
func (f *Follower) choose(in input, now time.Time) (views int, last bool, err error) {
	a, present := &f.arrivals, in.views()
	a.note(in, now)
	most := max(a.whole, sampleCount)
	if f.latest != nil {
		most = f.covered + roundViews
	}
	a.advance(in, most, now, f.Idle)
	complete := f.Expected > 0 && present >= f.Expected || f.Expected == 0 && a.grew && !a.growing
	if complete && now.Sub(a.changed) >= restFor && a.whole >= present-1 && in.endsWhole() || f.isIdle(now) {
		if a.growing && !complete && present > max(a.whole, 1) {
			f.Warn([]string{"The writer has not closed the scan, so its last frame may be half written and is left out. A run without --follow takes it."})
			present--
		}
		if views = min(present, most); views == present {
			return views, true, in.checkEven(f.Options.Holograms)
		}
		return views, false, nil
	}
	if views = min(a.whole, present); views <= f.covered || views < sampleCount {
		return 0, false, nil
	}
	return views, false, nil
}

// endsWhole reports that the last view can be read, at distances of equal length.
func (in input) endsWhole() bool {
	for _, sequence := range in.sequences {
		if last := sequence.Len() - 1; last != in.views()-1 || followsGap(sequence, last) || !hasData(sequence, last) {
			return false
		}
	}
	return true
}

func (in input) isProvisional(warning string) bool {
	return slices.ContainsFunc(in.sequences, func(s *source.Sequence) bool { return s.IsProvisional(warning) })
}

// checkEven refuses distances that have ended with different lengths.
func (in input) checkEven(names []string) error {
	for i, sequence := range in.sequences {
		if first := in.sequences[0]; sequence.Len() != first.Len() {
			return fmt.Errorf("%s has %s, but %s has %d: every distance needs a frame of each view",
				names[i], words.Plural(sequence.Len(), "frame"), names[0], first.Len())
		}
	}
	return nil
}

// Close ends the follower's presence in its folder.
func (f *Follower) Close() {
	if f.latest != nil {
		f.latest.Close()
	}
}
