package rotation

import (
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A Reading is a way to take a scan.
type Reading int

// The readings that a review tries.
const (
	AsGiven Reading = iota
	// OtherTurn is a full turn given as a half, or the reverse.
	OtherTurn
	Radians
	HorizontalAxis
	ViewsLast
)

const (
	// Opposite views that mismatch by fits times as much as neighbours do bear a reading out. At fails times they refute it.
	fits, fails = 1.4, 2.0
	mostPairs   = 6
	// mostRadians are two turns.
	mostRadians = 4*math.Pi + 0.01
)

// reread tries other readings of views in the order of their angles, of which the turn has count from first to last.
func (s sequence) reread(first, last float64, count int) (_ Reading, scale float64, _ string) {
	if len(s) < leastReviewed {
		return AsGiven, 1, ""
	}
	span := s[len(s)-1].angle - s[0].angle
	if span <= mostRadians {
		if s.scaled(1/radian).oddness() < fits && max(s.apart(0, len(s)/3), s.apart(0, len(s)/2)) > fits*s.step(0) {
			return Radians, 1 / radian, fmt.Sprintf("the angles span %.3g°, but the views turn by %.4g°: the angles are radians", span, span/radian)
		}
		return AsGiven, 1, ""
	}
	if s.areSinograms() {
		return ViewsLast, 1, "the images are sinograms: the stack has its views on the last axis, as rows × columns × views"
	}
	given := s.oddness()
	if !(given > fails) {
		return AsGiven, 1, ""
	}
	reading, advice, best := AsGiven, "", min(fits, given/fails)
	try := func(other sequence, r Reading, sentence string) {
		if odd := other.oddness(); odd < best {
			reading, advice, best = r, sentence, odd
		}
	}
	turn, name := halfTurn, "half"
	if span < 1.5*halfTurn {
		turn, name = 2*halfTurn, "full"
	}
	// A turn may end with the view that closes it, or a step before.
	closing := s[0].likeness
	if turn == halfTurn {
		closing = closing.mirrored()
	}
	if closing.mismatch(s[len(s)-1].likeness, s[0].Cols/2) > s.step(0)/2 {
		turn *= float64(count-1) / float64(count)
	}
	try(s.scaled(turn/span), OtherTurn, fmt.Sprintf("the angles span %.4g°, but the views show a %s turn: give --angles %.6g:%.6g",
		span, name, first, first+math.Copysign(turn, last-first)))
	if s[0].Rows >= leastSide {
		try(s.transposed(), HorizontalAxis, "the views turn about a horizontal axis, as when the camera lies on its side")
	}
	if reading == OtherTurn {
		return reading, turn / span, advice
	}
	return reading, 1, advice
}

func (s sequence) scaled(factor float64) sequence {
	s = slices.Clone(s)
	for i := range s {
		s[i].angle *= factor
	}
	return s
}

func (s sequence) transposed() sequence {
	s = slices.Clone(s)
	for i := range s {
		s[i].likeness = newLikeness(Transposed(s[i].Frame))
	}
	return s
}

// areSinograms reports that the first column of the images, turned upside down, comes back at the end of a half turn or in the middle of a full one.
func (s sequence) areSinograms() bool {
	const alike, clearly = 0.2, 3
	column := func(col int) likeness {
		f := data.NewFrame(min(len(s), ThumbnailSide), s[0].Rows)
		for i := range f.Pix {
			f.Pix[i] = s[i/f.Cols*len(s)/f.Rows].Row(i % f.Cols)[col]
		}
		return newLikeness(f)
	}
	first := column(0)
	return first.Cols >= 2*leastSide && slices.ContainsFunc([]int{s[0].Cols - 1, s[0].Cols / 2}, func(col int) bool {
		other := column(col)
		mirrored := first.mismatch(other.mirrored(), first.Cols/4)
		return mirrored < alike && clearly*mirrored < first.mismatch(other, first.Cols/4)
	})
}

// oddness is the mismatch of the views that the angles call opposite, in units of that
// of views as far apart on the same side. It is NaN if there are none.
func (s sequence) oddness() float64 {
	type pair struct {
		view, opposite int
		away           float64
	}
	var pairs []pair
	angles, pace := make([]float64, len(s)), (s[len(s)-1].angle-s[0].angle)/float64(len(s)-1)
	for i := range s {
		angles[i] = s[i].angle
	}
	nearest := func(angle float64) int {
		k, _ := slices.BinarySearch(angles, angle)
		if k == len(s) || k > 0 && angle-angles[k-1] < angles[k]-angle {
			k--
		}
		return k
	}
	for i, angle := range angles {
		k := nearest(angle + halfTurn)
		if away := math.Abs(angles[k] - angle - halfTurn); away <= pace || i == 0 && away <= WidestGap+SameAngle {
			pairs = append(pairs, pair{i, k, away})
		}
	}
	reach := s[0].Cols / 2
	if FullTurn(angles) {
		reach = int((1 - leastOverlap) * float64(s[0].Cols))
	}
	var opposite, beside float64
	for n := range min(len(pairs), mostPairs) {
		p := pairs[n*len(pairs)/min(len(pairs), mostPairs)]
		opposite += s[p.view].mismatch(s[p.opposite].mirrored(), reach)
		beside += max(s.apart(p.view, min(max(nearest(angles[p.view]+p.away), p.view+1), len(s)-1)),
			s.apart(p.opposite, max(min(nearest(angles[p.opposite]-p.away), p.opposite-1), 0)))
	}
	return opposite / beside
}
