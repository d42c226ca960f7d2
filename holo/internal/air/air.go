// Package air finds the empty beam in a rough phase image.
//
// A hologram shows the curvature of the phase, so edges and flat regions come
// out well even where the large scales are wrong. The empty beam is a plateau
// that reaches the border of the frame, with no lower plateau beside it.
package air

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// Lengths are in sides of the frame, and phases in heights of the specimen.
const (
	// The phase and then its slope are smoothed by these widths, which ringing does not survive.
	phaseWidth, slopeWidth = 1.0 / 100, 1.0 / 64
	// A plateau has at most this slope, and lies at most this far above the lowest phase.
	steepest, highest = 1.2, 0.4
	// The least area of one, and of all. Any texture has some that are smaller.
	smallest, smallestTotal = 0.01, 0.03
	// Two plateaus are level if they differ by less than step, plus drift times the gap between them.
	step, drift = 0.02, 0.4
)

type plateau struct {
	pixels []int
	level  float64
}

// Find returns the empty beam beside a specimen that rises from it. The mask
// keeps a little away from the specimen, and is empty if that fills the frame.
func Find(phase data.Frame) Mask {
	side := math.Sqrt(float64(len(phase.Pix)))
	phase = grid.Blur(phase, phaseWidth*side)
	values, n := slices.Clone(phase.Pix), len(phase.Pix)
	// A specimen may cover far less of the frame than the beam does.
	low, high := float64(stats.Rank(values, n/100)), float64(stats.Rank(values, n-1-n/500))
	height, slopes := high-low, grid.Blur(slope(phase), slopeWidth*side)
	flat := Where(phase.Rows, phase.Cols, func(i int) bool {
		return float64(slopes.Pix[i])*side <= steepest*height && float64(phase.Pix[i])-low <= highest*height
	})
	var plateaus []plateau
	for _, pixels := range flat.regions() {
		if float64(len(pixels)) >= smallest*side*side {
			plateaus = append(plateaus, plateau{pixels, mean(phase, pixels)})
		}
	}
	found := Nowhere(phase.Rows, phase.Cols)
	for _, p := range plateaus {
		_, distances := flat.flood(p.pixels, anywhere)
		lower := func(other plateau) bool {
			nearest := slices.MinFunc(other.pixels, func(a, b int) int { return distances[a] - distances[b] })
			return p.level-other.level > height*(step+drift*float64(distances[nearest])/side)
		}
		if !slices.ContainsFunc(plateaus, lower) {
			for _, i := range p.pixels {
				found.Pix[i] = true
			}
		}
	}
	if found.Share() < smallestTotal {
		return Nowhere(phase.Rows, phase.Cols)
	}
	return found
}

func slope(f data.Frame) data.Frame {
	s := data.NewFrame(f.Rows, f.Cols)
	for row := range f.Rows {
		above, here, below := f.Row(max(row-1, 0)), f.Row(row), f.Row(min(row+1, f.Rows-1))
		line := s.Row(row)
		for col := range here {
			down, across := below[col]-above[col], here[min(col+1, f.Cols-1)]-here[max(col-1, 0)]
			line[col] = float32(math.Sqrt(float64(down*down+across*across))) / 2
		}
	}
	return s
}
