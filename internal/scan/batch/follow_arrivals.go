package batch

import (
	"slices"
	"time"

	"github.com/phaseret/phaseret/internal/input/source"
)

const (
	// steadyFor lets a writer with several threads finish a file after it has begun the next.
	steadyFor = 2 * time.Second
	// restFor is longer, since no later view vouches for the last.
	restFor = 5 * time.Second
)

// arrivals tells the views that are whole from those still being written. It
// times changes by its own clock, as the writer's may differ.
type arrivals struct {
	files map[string]sighting
	// changed is when any file or the number of frames last changed.
	changed time.Time
	frames  int
	// whole counts the leading views that are known to be whole.
	whole int
	// growing says that a writer has an HDF5 file open, and grew that one has had.
	growing, grew bool
}

type sighting struct {
	stamp FileStamp
	since time.Time
}

func (a *arrivals) note(in input, now time.Time) {
	frames := 0
	a.growing = false
	for _, sequence := range in.sequences {
		for _, path := range sequence.Paths() {
			if stamp := stampFile(path); stamp != a.files[path].stamp {
				a.files[path], a.changed = sighting{stamp, now}, now
			}
		}
		_, growing := sequence.Origin(sequence.Len() - 1)
		frames, a.growing = frames+sequence.Len(), a.growing || growing
	}
	if frames != a.frames {
		a.frames, a.changed = frames, now
	}
	a.grew = a.grew || a.growing
}

// advance counts further whole views, up to most. The last view is never among them.
func (a *arrivals) advance(in input, most int, now time.Time, patience time.Duration) {
	for a.whole < min(most, in.views()-1) {
		if slices.ContainsFunc(in.sequences, func(s *source.Sequence) bool { return !a.isWhole(s, a.whole, now, patience) }) {
			return
		}
		a.whole++
	}
}

// isWhole gives up on a damaged or missing file after patience, so that one does not halt the scan.
func (a *arrivals) isWhole(s *source.Sequence, view int, now time.Time, patience time.Duration) bool {
	path, growing := s.Origin(view)
	age := now.Sub(a.files[path].since)
	switch {
	case growing:
		// A writer may set frames aside before it fills them, but fills them in order.
		for next := view + 1; next < min(s.Len(), view+1+mostBlanks); next++ {
			if hasData(s, next) {
				return true
			}
		}
		return false
	case age >= patience:
		return true
	}
	return age >= steadyFor && !followsGap(s, view) && hasData(s, view)
}

// mostBlanks bounds the frames that are read in search of a later one with data.
const mostBlanks = 8

func followsGap(s *source.Sequence, view int) bool {
	places := s.Places()
	return view > 0 && places != nil && places[view] != places[view-1]+1
}

// hasData is false for a frame that is cut short, or whose end is still zero.
func hasData(s *source.Sequence, view int) bool {
	frame, err := s.Frame(view)
	return err == nil && slices.ContainsFunc(frame.Pix[len(frame.Pix)-max(frame.Rows/blankShare, 1)*frame.Cols:], func(x float32) bool { return x > 0 || x < 0 })
}

// blankShare makes hasData look at the last sixteenth of the rows, as a detector's very last may be dead.
const blankShare = 16
