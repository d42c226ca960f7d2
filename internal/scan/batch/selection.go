package batch

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Range is every Step-th view from Start up to Stop, without Stop. A Stop of
// 0 is the end of the scan, so the zero Range is the whole. It is a pflag.Value.
type Range struct {
	Start int `json:"start"`
	Stop  int `json:"stop"`
	Step  int `json:"step"`
}

var rangePattern = regexp.MustCompile(`^(\d{0,9}):(\d{0,9})(?::(\d{0,9}))?$`)

// Set parses START:STOP or START:STOP:STEP.
func (r *Range) Set(text string) error {
	parts := rangePattern.FindStringSubmatch(strings.Join(strings.Fields(text), ""))
	if parts == nil {
		return fmt.Errorf("%q is not START:STOP or START:STOP:STEP, such as 0:100 for the first 100 views or 7:8 for view 7", text)
	}
	parsed := Range{Start: digits(parts[1]), Stop: digits(parts[2]), Step: digits(parts[3])}
	if parts[2] != "" && parsed.Stop <= parsed.Start || parts[3] != "" && parsed.Step == 0 {
		return fmt.Errorf("%q is empty: STOP is left out and must lie after START, and STEP must be at least 1", text)
	}
	*r = parsed
	return nil
}

// digits converts what a pattern has matched. Nothing is 0.
func digits(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func (r Range) String() string {
	if r == (Range{}) {
		return ""
	}
	text := strconv.Itoa(r.Start) + ":"
	if r.Stop > 0 {
		text += strconv.Itoa(r.Stop)
	}
	if r.Step > 0 {
		text += ":" + strconv.Itoa(r.Step)
	}
	return text
}

// Type implements pflag.Value.
func (Range) Type() string { return "range" }

// Positions lists the range's views in a scan of the given length.
func (r Range) Positions(views int) []int {
	if r.Stop > 0 {
		views = min(views, r.Stop)
	}
	var positions []int
	for view := max(r.Start, 0); view < views; view += max(r.Step, 1) {
		positions = append(positions, view)
	}
	return positions
}

// A Shard is part Index of Count, from 0. It takes every Count-th selected
// view, which spreads hard stretches of a scan evenly. The zero Shard is the
// whole. It is a pflag.Value.
type Shard struct{ Index, Count int }

var shardPattern = regexp.MustCompile(`^(\d{1,9})/(\d{1,9})$`)

// Set parses I/N.
func (s *Shard) Set(text string) error {
	parts := shardPattern.FindStringSubmatch(strings.Join(strings.Fields(text), ""))
	if parts == nil || digits(parts[2]) == 0 {
		return fmt.Errorf("%q is not I/N, such as 0/4 for the first of four parts", text)
	}
	index, count := digits(parts[1]), digits(parts[2])
	if index >= count {
		return fmt.Errorf("shards count from 0, so the parts are 0/%d to %d/%d: if you counted from 1, run 0/%d in place of %d/%d",
			count, count-1, count, count, count, count)
	}
	*s = Shard{Index: index, Count: count}
	return nil
}

func (s Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Type implements pflag.Value.
func (Shard) Type() string { return "shard" }

// Of returns the shard's part of the selected views.
func (s Shard) Of(positions []int) []int {
	var part []int
	for i := s.Index; i < len(positions); i += max(s.Count, 1) {
		part = append(part, positions[i])
	}
	return part
}

// ListViews names views in rising order, for instance as "views 2, 7-9".
func ListViews(views []int) string {
	const mostRuns = 10
	var runs []string
	for first := 0; first < len(views); {
		if len(runs) == mostRuns {
			runs = append(runs, "…")
			break
		}
		last := first
		for last+1 < len(views) && views[last+1] == views[last]+1 {
			last++
		}
		run := strconv.Itoa(views[first])
		if last > first {
			run += "-" + strconv.Itoa(views[last])
		}
		runs, first = append(runs, run), last+1
	}
	if len(views) == 1 {
		return "view " + runs[0]
	}
	return "views " + strings.Join(runs, ", ")
}
