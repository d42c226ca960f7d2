package main

import (
	"math"
	"os"
	"strings"
	"testing"
)

func TestAnExistingFolderIsRefused(t *testing.T) {
	dir := t.TempDir()
	if err := write(dir); err == nil || !strings.Contains(err.Error(), "exists") {
		t.Errorf("got %v, want a refusal", err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) != 0 {
		t.Errorf("the folder holds %v (%v)", left, err)
	}
}

// The phase comes from crossing polygons and the slice from testing points, so each checks the other.
func TestTheSliceSumsToThePhase(t *testing.T) {
	// Sampling at half a pixel misplaces each of a ray's few crossings by up to 0.003 rad.
	const tolerance = 0.02
	pillar, shadow := newPillar(seeded(pillarStream, 0)), newProjection()
	slice := pillar.slice(sliceRow)
	for angle, along := range map[float64]func(col, depth int) float32{
		0:           func(col, depth int) float32 { return slice.Row(depth)[col] },
		math.Pi / 2: func(col, depth int) float32 { return slice.Row(cols - 1 - col)[depth] },
	} {
		pillar.project(shadow, angle)
		for col, phase := range shadow.seenPhase().Row(sliceRow)[axisOffset:] {
			sum := 0.0
			for depth := range cols {
				sum += radiansPerPixel * float64(along(col, depth))
			}
			if math.Abs(sum-float64(phase)) > tolerance {
				t.Errorf("at %.2f rad, column %d: the slice sums to %g, and the phase is %g", angle, col, sum, phase)
			}
		}
	}
}
