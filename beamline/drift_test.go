package beamline_test

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestBeamDriftIsGivenOrThatOfTheFlats(t *testing.T) {
	const light, gain = 5000, 2
	flats := func(levels ...float32) (all []data.Frame) {
		for _, level := range levels {
			all = append(all, drawn(48, 64, func(int, int) float32 { return level * light }))
		}
		return all
	}
	for name, c := range map[string]struct {
		before, after []data.Frame
		given, want   float64
	}{
		"one flat": {before: flats(1)},
		"given":    {before: flats(0.98, 1, 1.02), given: 0.001, want: 0.001},
		"scatter":  {before: flats(0.98, 1, 1.02), want: 0.02},
		"decay":    {before: flats(1.03, 1.03), after: flats(0.97, 0.97), want: 0.03 * math.Sqrt(4.0/3)},
		"steady":   {before: flats(1, 1, 1), want: math.Sqrt(gain / (light * 48 * 64.0))},
	} {
		m := sloped(1)
		m.Flats, m.BeamDrift, m.Camera.Gain = inMemory(c.before...), c.given, gain
		if c.after != nil {
			m.FlatsAfter = inMemory(c.after...)
		}
		if got := load(t, m).Problem.BeamDrift; !(math.Abs(got-c.want) <= 0.01*c.want) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestFlatKeepsItsLevelWhenItFollowsTheBeam(t *testing.T) {
	r := record(1, 0.05)
	tilted := func(frame data.Frame, level, tilt float32) data.Frame {
		return drawn(frame.Rows, frame.Cols, func(row, col int) float32 {
			return (frame.Row(row)[col] - 100) * level * (1 + tilt*(float32(col)/float32(frame.Cols)-0.5))
		})
	}
	var flats []data.Frame
	for k, flat := range r.flats {
		flats = append(flats, tilted(flat, 1, 0.02*(float32(k)-5.5)))
	}
	m := sloped(1)
	m.Holograms, m.Flats = inMemory(tilted(r.holograms[0], 0.4, 0.1)), inMemory(flats...)
	view := load(t, m)
	var counts, beam float64
	for i, x := range view.Problem.Holograms[0].Pix {
		if flat := view.Problem.Flats[0].Pix[i]; x > 0 && flat > 0 {
			counts, beam = counts+float64(x), beam+float64(flat)
		}
	}
	if modes := view.Calibrations[0].Components; modes == 0 || math.Abs(counts/beam-0.4) > 0.004 {
		t.Errorf("the transmission is %g with %d modes, want 0.4", counts/beam, modes)
	}
}
