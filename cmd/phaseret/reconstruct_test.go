package main

import (
	"testing"

	"github.com/phaseret/phaseret/holo"
)

func TestSummarySaysWhatWasFound(t *testing.T) {
	for want, r := range map[string]*holo.Result{
		"no empty beam": {EmptyBeam: holo.NoEdge},
		"5% empty beam": {EmptyBeam: holo.NoEdge, EmptyShare: 0.05},
		"34.5% empty beam (edges: left,right), large scales ±0.012 rad": {EmptyBeam: holo.LeftEdge | holo.RightEdge, EmptyShare: 0.3451, Uncertainty: 0.0123},
	} {
		if got := describeLargeScales(r, false); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
