package tomo

import (
	"math"
	"slices"
	"sort"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A station is the mean of some flats at one distance, as a data vector of mean 1.
type station struct {
	// at is in views, and count is the number of flats that would be as free of noise.
	at, count float64
	light     []float32
}

// A beam is what lights the views at one distance. A view's model is its flat times the gain times the intensity.
type beam struct {
	stations []station
	// mean is that of the stations, and photons the count behind each of its pixels.
	mean    []float32
	photons float64
	// pattern is the factor by which the views correct the flats' noise. gain is that, and in a wave also the mean over the wave's own intensity.
	pattern, gain []float32
	// wave is nil if the flats are taken for an intensity.
	wave *wave
	// sum is the tally of all views in the last pass.
	sum tally
}

// newBeam takes the photons of one flat. It returns nil without stations.
func newBeam(stations []station, photons float64) *beam {
	if len(stations) == 0 {
		return nil
	}
	n := len(stations[0].light)
	b := &beam{stations: stations, mean: kernel.Alloc(n), pattern: slices.Repeat([]float32{1}, n), sum: newTally(n, 0)}
	b.gain = slices.Clone(b.pattern)
	for _, s := range stations {
		b.photons += photons * s.count
	}
	for _, s := range stations {
		kernel.Combine(b.mean, b.mean, s.light, 1, float32(photons*s.count/b.photons))
	}
	return b
}

// light sets dst to what multiplies the intensity of a view. A wave explains how the
// stations differ, so only what the view's flat has beyond them is kept: its gaps and its flicker.
func (b *beam) light(dst, flat []float32, view int) {
	switch {
	case b == nil:
		copy(dst, flat)
	case b.wave == nil:
		kernel.Multiply(dst, flat, b.gain)
	default:
		before, after, share := b.around(float64(view))
		kernel.Combine(dst, b.stations[before].light, b.stations[after].light, float32(1-share), float32(share))
		kernel.Divide(dst, flat, dst)
		kernel.Multiply(dst, dst, b.gain)
	}
}

// around returns the stations between which a view lies, and the share of the later one.
func (b *beam) around(view float64) (before, after int, share float64) {
	next := sort.Search(len(b.stations), func(i int) bool { return b.stations[i].at > view })
	if before, after = max(next-1, 0), min(next, len(b.stations)-1); before == after {
		return before, after, 0
	}
	return before, after, (view - b.stations[before].at) / (b.stations[after].at - b.stations[before].at)
}

// correct takes a Newton step on the pattern, which the flats hold near 1 and the views move.
func (b *beam) correct() {
	// Beyond this many standard deviations of the flats, a residual that all views share is the specimen's.
	const sigmas = 3
	for i, mean := range b.mean {
		if flats := float32(b.photons) * mean; flats > 0 {
			most, off := sigmas/float32(math.Sqrt(float64(flats))), b.pattern[i]-1
			off -= (b.sum.surplus[i] + flats*off) / (b.sum.expected[i] + flats)
			b.pattern[i] = 1 + min(max(off, -min(most, 0.5)), most)
		}
	}
}

// setGain follows any change of the pattern or the wave.
func (b *beam) setGain() {
	if copy(b.gain, b.pattern); b.wave != nil {
		kernel.Multiply(b.gain, b.gain, b.mean)
		kernel.Divide(b.gain, b.gain, b.wave.empty)
	}
}

// followBeam takes a step on what the last pass said of the beams.
func (m *model) followBeam(share, momentum float64, pattern bool) {
	for _, b := range m.beams {
		if b == nil {
			continue
		}
		if b.wave != nil {
			b.wave.descend(b, m.propagators[0], m.photons, share, momentum)
		}
		if pattern {
			b.correct()
		}
		b.setGain()
	}
}
