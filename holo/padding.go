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
	// seam frees the slope in the middle of the padding, where opposite edges meet.
	seam sobolev.Factors
	// seen is 1 where the data can answer a Bregman step, and falls to 0 beyond.
	seen  sobolev.Factors
	whole sobolev.Factors
}

// paddingFactors takes how firmly the specimen is continued: not at all below 0,
// at 0 only by slack and seam, and at 1 also by the full prior beyond the data's reach.
func (v *view) paddingFactors(continued continuation) paddingFactors {
	const (
		// slackWidth and seenWidth are in widths of the first fringe, 1/√F.
		slackWidth, leastSlack = 0.5, 0.05
		seenWidth              = 2
		// The seam begins at seamStart and is complete at seamEnd, in shares of the padding.
		seamStart, seamEnd, leastSeam = 0.15, 0.25, 0.01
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
	f := paddingFactors{slack: whole, seam: whole, seen: whole, whole: whole}
	if continued >= mayGoOn {
		f.slack = by(func(depth, _ float64) float64 { return max(leastSlack, math.Exp(-depth/(slackWidth*fringe))) })
		f.seam = by(func(depth, padding float64) float64 {
			return min(1, max(leastSeam, (seamEnd-depth/padding)/(seamEnd-seamStart)))
		})
	}
	if continued == goesOn {
		f.seen = by(func(depth, _ float64) float64 {
			const farthest = 4 // widths; beyond it the products would be denormal
			return math.Exp(-math.Pow(min(farthest, depth/(seenWidth*fringe)), 2))
		})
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
	// goesOn suits a column or a plate, which keeps it.
	goesOn
)
