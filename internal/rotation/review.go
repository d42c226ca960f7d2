package rotation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

const (
	// ThumbnailSide is the most rows and columns that a review looks at.
	ThumbnailSide = 64
	// Fewer views or pixels have no typical step to compare with.
	leastReviewed, leastSide = 12, 8
	// unrelated is the mismatch that noise reaches at the best of all shifts.
	unrelated = 0.65
	// mostCheckViews end a scan.
	mostCheckViews = 12
)

// A Stray is a view that does not belong to the turn.
type Stray struct {
	View   int    `json:"view"`
	Reason string `json:"reason"`
}

// Why a view does not belong. Each goes on from "it".
const (
	Unlike    = "shows nothing like its neighbours, as when the beam is lost"
	CheckView = "repeats an earlier view after the turn"
)

// A Review is what the views say of themselves and of their angles.
type Review struct {
	// Strays are in the order of recording.
	Strays []Stray
	// Angles has an entry for every view. They are those given, unless they were spread over check views too.
	Angles []float64
	// Reading is another way to take the scan that fits where the given one does not, and Advice a sentence on it.
	Reading Reading
	Advice  string
	// Scale is what the angles must be multiplied by in that reading.
	Scale float64
}

// ReviewViews takes an image of each view in the order of recording, all of one size, as phases or
// as the contrast of holograms. It bins those larger than ThumbnailSide, and passes over empty ones.
// spread says that the angles are merely even steps from the first to the last.
func ReviewViews(views []data.Frame, angles []float64, spread bool) Review {
	r := Review{Angles: slices.Clone(angles), Scale: 1}
	var all sequence
	for view, f := range views {
		if len(f.Pix) > 0 {
			f = Binned(f, (f.Rows+ThumbnailSide-1)/ThumbnailSide, (f.Cols+ThumbnailSide-1)/ThumbnailSide)
			all = append(all, shot{newLikeness(details(f)), view, angles[view]})
		}
	}
	if len(all) < leastReviewed || all[0].Cols < leastSide {
		return r
	}
	if spread {
		if first, found := all.firstCheckView(len(views)); found {
			end := all[first].view
			for view := end; view < len(views); view++ {
				r.Strays = append(r.Strays, Stray{view, CheckView})
			}
			for view, angle := range angles[:end] {
				r.Angles[view] = angles[0] + (angle-angles[0])*(angles[len(angles)-1]-angles[0])/(angles[end-1]-angles[0])
			}
			all = all[:first]
		}
	}
	for i := range all {
		all[i].angle = r.Angles[all[i].view]
	}
	slices.SortStableFunc(all, func(a, b shot) int { return cmp.Compare(a.angle, b.angle) })
	for _, i := range slices.Backward(all.unlike()) {
		r.Strays = append(r.Strays, Stray{all[i].view, Unlike})
		all = slices.Delete(all, i, i+1)
	}
	slices.SortFunc(r.Strays, func(a, b Stray) int { return a.View - b.View })
	r.Reading, r.Scale, r.Advice = all.reread(r.Angles[0], r.Angles[len(angles)-1], len(angles)-countOf(r.Strays, CheckView))
	return r
}

func countOf(strays []Stray, reason string) (n int) {
	for _, s := range strays {
		if s.Reason == reason {
			n++
		}
	}
	return n
}

// Describe returns a sentence for each reason why views are left out.
func Describe(strays []Stray) (sentences []string) {
	const mostNamed = 12
	views, reasons := map[string][]int{}, []string(nil)
	for _, s := range strays {
		if views[s.Reason] == nil {
			reasons = append(reasons, s.Reason)
		}
		views[s.Reason] = append(views[s.Reason], s.View)
	}
	for _, reason := range reasons {
		list := views[reason]
		if len(list) == 1 {
			sentences = append(sentences, fmt.Sprintf("view %d is left out: it %s", list[0], reason))
			continue
		}
		named, last := min(len(list)-1, mostNamed), fmt.Sprint(list[len(list)-1])
		if named < len(list)-1 {
			last = fmt.Sprintf("%d more", len(list)-named)
		}
		names := fmt.Sprint(list[0])
		for _, view := range list[1:named] {
			names += fmt.Sprintf(", %d", view)
		}
		sentences = append(sentences, fmt.Sprintf("views %s and %s are left out: each %s", names, last, reason))
	}
	return sentences
}

type shot struct {
	likeness
	view  int
	angle float64
}

// A sequence is views that follow each other, in time or in angle.
type sequence []shot

func (s sequence) apart(i, k int) float64 { return s[i].mismatch(s[k].likeness, s[i].shake()) }

// step is the larger mismatch of a view with one next to it.
func (s sequence) step(i int) float64 {
	return max(s.apart(i, max(i-1, 0)), s.apart(i, min(i+1, len(s)-1)))
}

// firstCheckView finds where the stage jumps back, after which it shows nothing new.
func (s sequence) firstCheckView(views int) (first int, found bool) {
	const jump, closer = 1.5, 2.5
	earlier := func(i, before int) (match int, mismatch float64) {
		mismatch = math.Inf(1)
		for k := range before {
			if m := s.apart(i, k); m < mismatch {
				match, mismatch = k, m
			}
		}
		return match, mismatch
	}
	for first = len(s) - min(mostCheckViews, len(s)/4); first < len(s); first++ {
		// Where views are missing, a leap is no surprise.
		if views-s[first].view > mostCheckViews || s[first].view-s[first-1].view > 2*(s[first-1].view-s[first-2].view) {
			continue
		}
		leap := s.apart(first-1, first)
		if leap < jump*s.apart(first-2, first-1) {
			continue
		}
		// A symmetric specimen repeats its views too, but at the pace that it had there.
		match, mismatch := earlier(first, first-1)
		found = leap > closer*mismatch && leap > jump*s[:first].step(match)
		for i := first + 1; found && i < len(s); i++ {
			_, mismatch = earlier(i, first)
			found = leap > closer*mismatch
		}
		if found {
			return first, true
		}
	}
	return 0, false
}

// unlike lists the views that match none of their neighbours, where most views do.
func (s sequence) unlike() (strays []int) {
	const clearly = 2
	steps := make([]float64, len(s)-1)
	for i := range steps {
		steps[i] = s.apart(i, i+1)
	}
	if clearly*stats.Median(slices.Clone(steps)) > unrelated {
		return nil
	}
	for i := range s {
		alone := steps[max(i-1, 0)] > unrelated && steps[min(i, len(steps)-1)] > unrelated
		for k := max(i-3, 0); alone && k <= min(i+3, len(s)-1); k++ {
			alone = k == i || s.apart(i, k) > unrelated
		}
		// Beyond a gap a sound view has no neighbours either.
		near := i > 0 && s[i].angle-s[i-1].angle <= WidestGap || i < len(steps) && s[i+1].angle-s[i].angle <= WidestGap
		if alone && near && !s.edgeOn(i) {
			strays = append(strays, i)
		}
	}
	return strays
}

// edgeOn reports a view that is unlike its neighbours because a plate or a fibre lines up with the beam:
// then they change fast too.
func (s sequence) edgeOn(i int) bool {
	const fast = unrelated / 2
	changing := func(a, b int) bool {
		if min(a, b) < 0 || max(a, b) >= len(s) {
			return true
		}
		m := s.apart(a, b)
		return m > fast && m < unrelated
	}
	return s[i].power(0, 0) > 0 && changing(i-1, i-2) && changing(i+1, i+2)
}
