package batch

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/internal/input/source"
)

// checkInputs refuses a change in what any result was made from. Files that
// were only copied or touched pass, and so does a repair of a view that failed.
func (s *Scan) checkInputs(ctx context.Context) error {
	records, err := s.folder.Records()
	if err != nil {
		return err
	}
	var suspects []int
	for view, r := range records {
		if was, used := s.usedInput(r); used && was.Files != s.stamps.views[view] {
			suspects = append(suspects, view)
		}
	}
	var mu sync.Mutex
	doubts := map[int]doubt{}
	err = s.each(ctx, suspects, func(ctx context.Context, view, _ int) (func() error, error) {
		d, err := s.checkPixels(ctx, records[view])
		if d != nil {
			mu.Lock()
			defer mu.Unlock()
			doubts[view] = *d
		}
		return nil, err
	})
	if err != nil || len(doubts) == 0 {
		return err
	}
	return s.resolve(ctx, records, doubts)
}

// usedInput returns the input of a view that is done or that the scan was settled on.
func (s *Scan) usedInput(r Record) (was fingerprint, used bool) {
	if r.State == Done {
		return r.Input, true
	}
	for _, sample := range s.settled.Samples {
		if sample.View == r.View {
			return sample.Input, true
		}
	}
	return fingerprint{}, false
}

// checkPixels passes a view whose raw or calibrated pixels are as recorded.
func (s *Scan) checkPixels(ctx context.Context, r Record) (*doubt, error) {
	was, _ := s.usedInput(r)
	shots := s.input.shots(r.View)
	if was.Raw != "" {
		if sum, err := shots.Checksum(); err == nil && s.sumRaw(sum) == was.Raw {
			was.Files = s.stamps.views[r.View]
			return nil, s.restamp(r, was)
		}
	}
	v, err := s.view(ctx, r.View)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, s.refuseInput(fmt.Sprintf("view %d can no longer be read: %v", r.View, err))
	}
	switch now := s.fingerprintOf(r.View, v); {
	case now.Pixels == was.Pixels:
		return nil, s.restamp(r, now)
	case was.Raw == "":
		return &doubt{record: r, now: now, unmeasured: v.Unmeasured.Total()}, nil
	default:
		return nil, s.refusePixels(r.View)
	}
}

// restamp spares the next run the reading.
func (s *Scan) restamp(r Record, input fingerprint) error {
	if r.State != Done {
		return nil
	}
	r.Input = input
	return s.lease.writeJSON(s.folder.recordPath(r.View, Done), r)
}

func (s *Scan) refusePixels(view int) error {
	return s.refuseInput(fmt.Sprintf("the pixels behind view %d (%s) have changed", view, s.manifest.Names[view]))
}

func (s *Scan) refuseInput(change string) error {
	var touched []string
	for _, file := range slices.Concat(s.manifest.Shared, s.folder.Shared) {
		same := slices.Contains(s.manifest.Shared, file) && slices.Contains(s.folder.Shared, file)
		if !same && !slices.Contains(touched, file.Path) {
			touched = append(touched, file.Path)
		}
	}
	if len(touched) == 0 {
		return s.folder.refuse(change)
	}
	return s.folder.refuse(change, "these calibration files are new, changed or gone: "+source.Abridge(touched))
}

// checkNotRewritten refuses views whose pixels changed during the run. No input is
// locked, so a writer may replace a scan halfway; one that only adds to it passes.
func (s *Scan) checkNotRewritten(ctx context.Context, views []int) error {
	// A follower checks all views in its last round.
	if s.following {
		return nil
	}
	now := newStamps(s.input, s.run.Files)
	touched := slices.DeleteFunc(slices.Clone(views), func(view int) bool { return now.views[view] == s.stamps.views[view] })
	if len(touched) == 0 {
		return nil
	}
	s.input.close() // An open HDF5 file would be read by its old layout.
	return s.each(ctx, touched, func(_ context.Context, view, _ int) (func() error, error) {
		if r, err := s.folder.Record(view); err == nil && r.State == Done && r.Input.Raw != "" {
			sum, err := s.input.shots(view).Checksum()
			if err != nil {
				return nil, err
			}
			if s.sumRaw(sum) != r.Input.Raw {
				return nil, s.refusePixels(view)
			}
		}
		return nil, nil
	})
}
