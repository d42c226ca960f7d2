package batch

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/internal/report/revision"
)

// A doubt is a view without a raw sum whose calibrated pixels are not as
// recorded. Either its files have changed, or the way phaseret calibrates them.
type doubt struct {
	record     Record
	now        fingerprint
	unmeasured int
}

// resolve refuses the scan where a change of the calibration cannot explain a
// doubt. It marks the other views, so that Folder.Warnings names them.
func (s *Scan) resolve(ctx context.Context, records []Record, doubts map[int]doubt) error {
	views := slices.Sorted(maps.Keys(doubts))
	sameSize := func(a, b FileStamp) bool { return a.Path == b.Path && a.Size == b.Size }
	if !slices.EqualFunc(s.folder.Shared, s.manifest.Shared, sameSize) {
		return s.refusePixels(views[0])
	}
	earlier := slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return r.State != Done || r.Solver != revision.First })
	if s.calibratesAsBefore(ctx, earlier, doubts) {
		// A view with bad pixels of its own may differ by which ones are found.
		common := math.MaxInt
		for _, r := range earlier {
			common = min(common, r.Unmeasured)
		}
		for _, view := range views {
			if d := doubts[view]; d.record.State == Done && d.record.Unmeasured == common && d.unmeasured == common {
				return s.refusePixels(view)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, d := range doubts {
		d.now.Pixels, d.now.Unconfirmed = d.record.Input.Pixels, true
		if err := s.restamp(d.record, d.now); err != nil {
			return err
		}
	}
	return nil
}

// calibratesAsBefore reports that at least half of the earlier views are beyond
// doubt, and that a sample of those still gives its recorded pixels.
func (s *Scan) calibratesAsBefore(ctx context.Context, earlier []Record, doubts map[int]doubt) bool {
	witnesses := slices.DeleteFunc(slices.Clone(earlier), func(r Record) bool {
		_, doubted := doubts[r.View]
		return doubted || r.Input.Unconfirmed
	})
	// Distances are aligned view by view, so there no view vouches for another.
	if len(s.input.sequences) > 1 || len(witnesses) == 0 || 2*len(witnesses) < len(earlier) {
		return false
	}
	for _, stretch := range stretches(len(witnesses)) {
		r := witnesses[stretch[0]]
		if v, err := s.run.View(ctx, s.input.shots(r.View), beamline.Guide{}); err != nil || sumPixels(v.Problem) != r.Input.Pixels {
			return false
		}
	}
	return true
}
