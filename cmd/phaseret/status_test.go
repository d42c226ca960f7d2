package main

import (
	"testing"
	"time"
)

func TestBusyTimeCountsOverlapsOnceAndPausesNever(t *testing.T) {
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	busy, last := busyTime([]span{{at(900), at(903)}, {at(0), at(10)}, {at(8), at(12)}, {at(2), at(4)}})
	if busy != 15*time.Second || !last.Equal(at(903)) {
		t.Errorf("busy for %v until %v", busy, last)
	}
}

func TestCountAndList(t *testing.T) {
	for want, views := range map[string][]int{
		"0":                nil,
		"1 (view 3)":       {3},
		"4 (views 2, 7-9)": {2, 7, 8, 9},
		"11 (views 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, …)": {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20},
	} {
		if got := countAndList(views); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
