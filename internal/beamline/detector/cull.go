package detector

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// lostShare is the part of a frame, beyond that of the best one, whose loss spoils it.
const lostShare = 0.05

// leaveOut stops using the frames with these indices, and names them.
func (c *Calibration) leaveOut(s *series, why verdict, odd []int) {
	if len(odd) > 0 {
		slices.Sort(odd)
		s.used = slices.DeleteFunc(slices.Clone(s.used), func(i int) bool { return slices.Contains(odd, i) })
		c.warnings = append(c.warnings, fmt.Sprintf("These %s %s, and were left out: %s.", s.kind(), why, s.list(odd)))
	}
}

// lacking returns the frames with many more boxes of some kind than the best frame has.
func (s *series) lacking(lost func(x float32) bool) (odd []int) {
	shares := make([]float64, len(s.used))
	for k, i := range s.used {
		for _, x := range s.sketches[i] {
			if lost(x) {
				shares[k] += 1 / float64(len(s.sketches[i]))
			}
		}
	}
	best := slices.Min(shares)
	for k, share := range shares {
		if share > best+lostShare {
			odd = append(odd, s.used[k])
		}
	}
	return odd
}

func (c *Calibration) cullClipped(s *series) {
	c.leaveOut(s, "are saturated or unmeasured where the others are not", s.lacking(func(x float32) bool { return !measured(x) }))
}

// cullBlankDarks runs before the darkest dark becomes the standard. A counting
// detector's darks are rightly blank, so the others must be as many, and dark.
func (c *Calibration) cullBlankDarks(darks *series, beam data.Frame) {
	blank := darks.lacking(func(x float32) bool { return x == 0 })
	// Stray counts leave most boxes empty, where an offset leaves none.
	const leastOffset = 1
	for _, i := range darks.used {
		level := meanOf(darks.sketches[i])
		if !slices.Contains(blank, i) && (level < leastOffset || len(beam.Pix) > 0 && level > meanOf(beam.Pix)/2) {
			return
		}
	}
	if 2*len(blank) <= len(darks.used) {
		c.leaveOut(darks, "are blank, wholly or in part", blank)
	}
}

// cull judges the frames of each station against each other, and then all
// together. It returns the mean of those that remain.
func (c *Calibration) cull(ctx context.Context, s *series, mean average, positions []int) (average, error) {
	if s.sketches == nil {
		return mean, nil
	}
	groups := stationsOf(s.used, positions)
	if groups == nil {
		groups = []station{{flats: s.used}}
	}
	odd := map[int]verdict{}
	for _, group := range groups {
		found, err := s.judge(ctx, group.flats)
		if err != nil {
			return mean, err
		}
		maps.Copy(odd, found)
	}
	if len(groups) > 1 {
		if err := s.judgeAcross(ctx, groups, odd); err != nil {
			return mean, err
		}
	}
	for _, why := range []verdict{oddLevel, oddPattern, displaced} {
		c.leaveOut(s, why, slices.DeleteFunc(slices.Clone(s.used), func(i int) bool { return odd[i] != why }))
	}
	if err := c.checkPairs(ctx, s, positions); err != nil {
		return mean, err
	}
	return s.refresh(ctx, mean)
}

// judge returns the verdicts on the odd ones among some frames, by their indices.
func (s *series) judge(ctx context.Context, indices []int) (map[int]verdict, error) {
	const quorum = 3
	odd := map[int]verdict{}
	if len(indices) < quorum {
		return odd, nil
	}
	verdicts, err := s.compare(indices).judge(func(k int) (data.Frame, error) {
		frame, err := s.read(ctx, slices.Index(s.used, indices[k]))
		return frame.Frame, err
	})
	for k, v := range verdicts {
		if v != agrees {
			odd[indices[k]] = v
		}
	}
	return odd, err
}

func (s *series) compare(indices []int) *frameComparison {
	c := &frameComparison{lattice: newLattice(s.window.Rows, s.window.Cols), lit: s.lit}
	for _, i := range indices {
		c.sketches = append(c.sketches, s.sketches[i])
	}
	return c
}

// judgeAcross adds what only other stations can show. The beam may change between
// them, so it takes one flat of a pair, or the only odd station of three or more.
func (s *series) judgeAcross(ctx context.Context, groups []station, odd map[int]verdict) error {
	known := func(i int) bool { return odd[i] != agrees }
	found, err := s.judge(ctx, slices.DeleteFunc(slices.Clone(s.used), known))
	var whole [][]int
	for _, group := range groups {
		flats := slices.DeleteFunc(slices.Clone(group.flats), known)
		suspects := slices.DeleteFunc(slices.Clone(flats), func(i int) bool { return found[i] == agrees })
		if len(flats) == 2 && len(suspects) == 1 {
			odd[suspects[0]] = found[suspects[0]]
		} else if !slices.ContainsFunc(flats, func(i int) bool { return found[i] != oddPattern }) {
			whole = append(whole, flats)
		}
	}
	if len(groups) > 2 && len(whole) == 1 {
		for _, i := range whole[0] {
			odd[i] = oddPattern
		}
	}
	return err
}

// checkPairs looks at the frames that have no majority: two in all, two at a station, or two stations.
func (c *Calibration) checkPairs(ctx context.Context, s *series, positions []int) error {
	stations := stationsOf(s.used, positions)
	sets := [][]int{s.used}
	if len(stations) > 0 {
		sets = [][]int{nil}
	}
	for _, group := range stations {
		sets[0], sets = append(sets[0], group.flats[0]), append(sets, group.flats)
	}
	for k, pair := range sets {
		if len(pair) != 2 {
			continue
		}
		first, err := s.read(ctx, slices.Index(s.used, pair[0]))
		if err != nil {
			return err
		}
		inLevel, inPlace := s.compare(pair).disagree(first.Frame)
		betweenStations := k == 0 && len(stations) > 0
		switch {
		case inPlace && !s.lit: // Light only adds.
			brighter := slices.MaxFunc(pair, func(a, b int) int { return cmp.Compare(meanOf(s.sketches[a]), meanOf(s.sketches[b])) })
			c.leaveOut(s, oddPattern, []int{brighter})
		case inPlace || inLevel && !betweenStations:
			c.warnf("These flats disagree, and too few others tell which is right, so both are used: %s. "+
				"Check them for the sample or the shutter, and give only sound ones to --flat.", s.list(pair))
		}
	}
	return nil
}
