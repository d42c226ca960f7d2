package holo

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/grid"
)

// A level is the holograms at one binning.
type level struct {
	measured measurement
	setup    fresnel.Setup
}

const (
	// On a frame of coarseSide pixels, a hundred iterations cost as much as a few on the detector's.
	coarseSide = 150
	// A frame of less than smallestSide pixels no longer tells a specimen from the beam beside it.
	smallestSide = 32
	// From this Fresnel number on, even a step of π deflects the beam by only two
	// pixels. The transport model then holds, and a steeper phase does not alias in it.
	transportNumber = 0.25
)

// pyramid returns the levels from the detector's pixels to the coarsest, each
// binned by 2. A frame that is large enough gets three at least.
func pyramid(measured measurement, setup fresnel.Setup) []level {
	var levels []level
	for {
		setup.Transport = leastNumber(setup) >= transportNumber && !setup.Absorbing
		levels = append(levels, level{measured, setup})
		large := side(setup) > coarseSide || max(setup.Rows, setup.Cols) > 4*coarseSide
		if !large && (len(levels) >= 3 || side(setup) < 2*smallestSide) {
			return levels
		}
		measured, setup = measured.halved(), halvedSetup(setup)
	}
}

// first returns the index of the level next to the coarsest, or of the only one.
func (j *job) first() int { return max(0, len(j.levels)-2) }

// last returns the index of the finest level worth fitting. The frequency ν
// travels ν/F pixels, so a detector of N pixels catches none above N·F.
func (j *job) last() int {
	// Fringes near a level's own limit would alias.
	const headroom = 1.2
	detector, highest := j.levels[0].setup, 0.0
	for _, n := range detector.Numbers {
		highest = max(highest, n.X*float64(detector.Cols), n.Y*float64(detector.Rows))
	}
	index := 0
	for index+2 < len(j.levels) && headroom*highest*float64(j.levels[index+1].measured.bin) <= 0.5 {
		index++
	}
	return index
}

func (l level) view() (*view, error) { return newView(l.measured, l.setup) }
func (l level) grid() grid.Grid      { return gridOf(l.setup, l.measured.bin) }

// halved returns the measurement in pixels twice as wide. A pixel that is only
// partly measured keeps what it has, and its flat says how much that is.
func (m measurement) halved() measurement {
	h := m
	h.bin, h.counts, h.flats, h.levels, h.backgrounds = 2*m.bin, nil, nil, nil, nil
	for k, frame := range m.counts {
		rows, cols := (frame.Rows+1)/2, (frame.Cols+1)/2
		counts, flat := data.NewFrame(rows, cols), data.NewFrame(rows, cols)
		background := float32(m.backgrounds[k])
		for row := range frame.Rows {
			sums, lit := counts.Row(row/2), flat.Row(row/2)
			var illumination []float32
			if m.flats != nil {
				illumination = m.flats[k].Row(row)
			}
			for col, count := range frame.Row(row) {
				if !(count >= 0) {
					continue
				}
				share := float32(0.25)
				if illumination != nil {
					share *= illumination[col]
				}
				sums[col/2], lit[col/2] = sums[col/2]+count-background, lit[col/2]+share
			}
		}
		for i, lit := range flat.Pix {
			if counts.Pix[i] = max(0, counts.Pix[i]+4*background); lit == 0 {
				counts.Pix[i], flat.Pix[i] = float32(math.NaN()), 1
			}
		}
		h.counts, h.flats = append(h.counts, counts), append(h.flats, flat)
		h.levels, h.backgrounds = append(h.levels, 4*m.levels[k]), append(h.backgrounds, 4*m.backgrounds[k])
	}
	return h
}

// halvedSetup describes the detector of a halved measurement.
func halvedSetup(s fresnel.Setup) fresnel.Setup {
	numbers := make([]fresnel.Number, len(s.Numbers))
	for k, n := range s.Numbers {
		numbers[k] = fresnel.Number{X: min(4*n.X, fresnel.MaxNumber), Y: min(4*n.Y, fresnel.MaxNumber)}
	}
	s.Rows, s.Cols, s.Numbers, s.Blur = (s.Rows+1)/2, (s.Cols+1)/2, numbers, s.Blur/2
	// The usual least padding would be most of a small grid.
	const leastPadding, usualPadding = 32, 64
	s.Padding = min(usualPadding, max(leastPadding, int(side(s))/2))
	return s
}

func (l level) onlyAbsorbs() bool { return math.IsInf(l.setup.BetaDelta, 1) }

// hasWideFringes reports that the first fringe spans several pixels even when they are binned.
func (l level) hasWideFringes() bool {
	const pixels = 7.5
	return leastNumber(l.setup) < 1/(pixels*pixels)
}
