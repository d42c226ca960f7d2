package holo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// An outliner measures how closely the linear phase keeps to the specimen's outline. With too small
// a β/δ the specimen spreads into the empty beam, and with too large a one it undershoots there.
// That tells the ratio where the coarsest level has no fringes to tell it.
type outliner struct {
	setup   fresnel.Setup
	inverse func(fresnel.Setup) data.Frame
}

// largestCosineSide bounds the cost of a cosine transform, which is cubic.
const largestCosineSide = 600

// outliner takes the coarsest level that still resolves an edge's fringe, within what a cosine transform can afford.
func (j *job) outliner(light shading) outliner {
	index := len(j.levels) - 1
	for index > 0 && leastNumber(j.levels[index].setup) > holographic && side(j.levels[index-1].setup) <= largestCosineSide {
		index--
	}
	l := j.levels[index].under(light)
	return outliner{l.setup, l.linearInverse()}
}

// area is a logarithmic measure of where the linear phase departs from its floor, whatever its scale.
func (o outliner) area(ratio float64, sign Sign) float64 {
	// The floor lies at the first of these quantiles, and within the second share of the mean counts as on it.
	const floorShare, near, noiseWidth = 0.1, 0.2, 2
	o.setup.BetaDelta = ratio
	phase := grid.Blur(scaled(o.inverse(o.setup), sign.factor()), noiseWidth)
	floor := stats.Rank(slices.Clone(phase.Pix), int(floorShare*float64(len(phase.Pix))))
	mean, sum := air.Everywhere(phase.Rows, phase.Cols).Mean(phase)-floor, 0.0
	if !(mean > 0) {
		return 0 // as a phase has that is nowhere on its floor
	}
	for _, x := range phase.Pix {
		sum += math.Log(near + math.Abs(float64((x-floor)/mean)))
	}
	return sum / float64(len(phase.Pix))
}

// bestRatio returns the β/δ of the least area.
func (o outliner) bestRatio(sign Sign) float64 {
	const step, refinements, largestWithFringes = 2, 4, 0.5
	var ratios, areas []float64
	// The first makes a tenth of the contrast that a phase as wide as the frame does.
	for ratio := min(math.Pi/(leastNumber(o.setup)*side(o.setup)*side(o.setup))/10, largestRatio); ratio <= largestRatio; ratio *= step {
		ratios = append(ratios, float64(sign.factor())*ratio)
		areas = append(areas, o.area(ratios[len(ratios)-1], sign))
	}
	// Any edge looks sharp if taken for pure absorption, so where there are fringes that end does not count.
	for leastNumber(o.setup) < 1 && len(areas) > 2 && (math.Abs(ratios[len(areas)-1]) > largestWithFringes || areas[len(areas)-1] < areas[len(areas)-2]) {
		areas = areas[:len(areas)-1]
	}
	best, least := ratios[floats.MinIdx(areas)], floats.Min(areas)
	for i := range refinements {
		factor := math.Pow(step, math.Exp2(float64(-1-i)))
		for _, ratio := range [...]float64{best * factor, best / factor} {
			if area := o.area(ratio, sign); area < least {
				best, least = ratio, area
			}
		}
	}
	return best
}
