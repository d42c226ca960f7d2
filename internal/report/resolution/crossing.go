package resolution

import (
	"math"
	"slices"
)

// A Threshold is the correlation at which detail counts as resolved.
type Threshold string

// The thresholds.
const (
	HalfBit    Threshold = "half-bit"
	OneSeventh Threshold = "1/7"
)

// At returns the threshold for one ring.
func (t Threshold) At(ring Ring) float64 {
	if t == OneSeventh {
		return 1.0 / 7
	}
	// Half a bit is a signal-to-noise ratio of √2 − 1, of which each image has half.
	const snr = (math.Sqrt2 - 1) / 2
	scatter := 1 / math.Sqrt(max(ring.Samples, 1))
	return (snr + (2*math.Sqrt(snr)+1)*scatter) / (snr + 1 + 2*math.Sqrt(snr)*scatter)
}

// An Outcome says how a curve lies to a threshold.
type Outcome string

// Only a curve that Crosses has a resolution.
const (
	Crosses      Outcome = "crosses"
	StaysAbove   Outcome = "stays_above"
	Uncorrelated Outcome = "uncorrelated"
)

// A Crossing is where a curve first falls below a threshold.
type Crossing struct {
	Outcome Outcome
	// Frequency is in cycles per pixel. Its inverse is the full period.
	Frequency float64
	// Recovers reports that the curve is above the threshold again further out.
	Recovers bool
}

// Crossing searches from where the images first agree beyond chance, since a
// hologram says little about the lowest frequencies.
func (c Curve) Crossing(t Threshold) Crossing {
	start := c.firstRunAbove(HalfBit)
	if start < 0 {
		return Crossing{Outcome: Uncorrelated}
	}
	rest := c[start:]
	margin := func(ring Ring) float64 { return ring.Correlation - t.At(ring) }
	i := slices.IndexFunc(rest, func(ring Ring) bool { return margin(ring) < 0 })
	if i < 0 {
		return Crossing{Outcome: StaysAbove}
	}
	// i > 0, because the half-bit threshold is above 1/7 in every ring.
	above, below := rest[i-1], rest[i]
	share := margin(above) / (margin(above) - margin(below))
	return Crossing{
		Outcome: Crosses, Frequency: above.Frequency + share*(below.Frequency-above.Frequency),
		Recovers: rest[i:].firstRunAbove(HalfBit) >= 0,
	}
}

// firstRunAbove returns the first of three rings in a row above t, or −1.
func (c Curve) firstRunAbove(t Threshold) int {
	const enough = 3
	run := 0
	for i, ring := range c {
		if run++; ring.Correlation <= t.At(ring) {
			run = 0
		}
		if run == enough {
			return i + 1 - enough
		}
	}
	return -1
}
