package batch

import (
	"context"
	"slices"
)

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
