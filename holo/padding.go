package holo

import (
	"math"

	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/sobolev"
)

// paddingFactors let the specimen go on beyond the frame. Left as it is, the
// prior would make it fade there, where no data object.
type paddingFactors struct {
	// slack frees the differences along the frame's edge, so that a profile can continue outwards at no cost.
	slack sobolev.Factors
	// slope and curvature multiply those terms. The slope is free in the seam, where opposite edges meet.
	slope, curvature sobolev.Factors
	// seen is 1 where the data can answer a Bregman step, and falls to 0 beyond.
	seen sobolev.Factors
}

// The seam begins at seamStart and is complete at seamEnd, in shares of the padding.
const seamStart, seamEnd = 0.15, 0.25

func (v *view) paddingFactors(r recipe) paddingFactors {
	const (
		// slackWidth and seenWidth are in widths of the first fringe, 1/√F.
		slackWidth, leastSlack = 0.5, 0.05
		seenWidth              = 2
		leastSeam              = 0.01
	)
	fringe := 1 / math.Sqrt(leastNumber(v.setup))
	by := func(factor func(depth, padding float64) float64) sobolev.Factors {
		along := func(a grid.Axis) []float32 {
			factors := make([]float32, a.Padded)
			for i := range factors {
				factors[i] = float32(factor(a.Depth(i), float64(a.Padded-a.Frame)))
			}
			return factors
		}
		return sobolev.Factors{Rows: along(v.grid.Down), Cols: along(v.grid.Across)}
	}
	whole := by(func(_, _ float64) float64 { return 1 })
	fading := func(depth, _ float64) float64 { return max(leastSlack, math.Exp(-depth/(slackWidth*fringe))) }
	seam := func(depth, padding float64) float64 {
		return min(1, max(leastSeam, (seamEnd-depth/padding)/(seamEnd-seamStart)))
	}
	f := paddingFactors{slack: whole, slope: whole, curvature: whole, seen: whole}
	switch r.continued {
	case fades:
	case mayGoOn:
		f.slack, f.slope = by(fading), by(seam)
	case goesOn:
		f.slack, f.slope = by(fading), by(seam)
		f.seen = by(func(depth, _ float64) float64 {
			const farthest = 4 // widths; beyond it the products would be denormal
			widths := min(farthest, depth/(seenWidth*fringe))
			return math.Exp(-widths * widths)
		})
	case goesAlong:
		f.curvature = by(func(depth, padding float64) float64 { return max(r.paddingCurvature, fading(depth, padding)) })
		f.slope = by(func(depth, padding float64) float64 { return min(fading(depth, padding), seam(depth, padding)) })
	}
	return f
}

// A continuation says what the prior expects of the specimen beyond the frame.
type continuation int

const (
	// fades treats the padding like the frame.
	fades continuation = iota
	// mayGoOn suits a texture, which forgets its value at the edge.
	mayGoOn
	// goesOn keeps that value, straight outwards.
	goesOn
	// goesAlong suits a column or a plate, and leaves the padding to a grainTerm.
	goesAlong
)
