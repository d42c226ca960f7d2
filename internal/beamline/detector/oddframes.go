package detector

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A verdict says what is wrong with a flat or dark, and reads on from "These flats".
type verdict string

const (
	agrees     verdict = ""
	oddLevel   verdict = "are much dimmer or brighter than the others"
	oddPattern verdict = "show something that the others do not"
	displaced  verdict = "are shifted or shaded, while the others are steady"
)

const (
	// oddPower is the factor by which a frame's worst tile must exceed the usual
	// worst tile. Noise alone stays under 2, and blurred noise under 3.
	oddPower = 3
	// driftSlack is the power that drift may leave unexplained, over that which
	// it explains: dust stays put while the beam moves.
	driftSlack = 3
	// jumpPower marks a move 50 times that of the majority, which drift does not make.
	jumpPower = 2500
	// levelSpreads is how far a level may stray, in median deviations.
	levelSpreads = 6
	// flickerRatio is the change of a flat's level that flicker may always make.
	flickerRatio = 1.5
	// offsetWander is the same for a dark, as a share of its level.
	offsetWander = 0.03
	// pairPower is the ratio of worst to quiet tiles at which two frames differ in one place only.
	pairPower = 12
)

// A frameComparison judges frames against the majority of them that agree best. A flat may
// depart from those as a beam does: in level, smoothly, by moving, and in any
// way in which they differ among themselves.
type frameComparison struct {
	lattice
	sketches [][]float32
	// lit is true for flats.
	lit bool
	// reference is the majority's mean, and weights even out its photon noise.
	reference []float32
	weights   []float64
}

// refer makes the reference from some of the sketches.
func (c *frameComparison) refer(members []int, combine func([]float64) float64) {
	c.reference, c.weights = make([]float32, c.rows*c.cols), make([]float64, c.rows*c.cols)
	scales, values := make([]float64, len(members)), make([]float64, len(members))
	for m, k := range members {
		if scales[m] = 1; c.lit {
			scales[m] = meanOf(c.sketches[members[0]]) / meanOf(c.sketches[k])
		}
	}
	for i := range c.reference {
		for m, k := range members {
			values[m] = scales[m] * float64(c.sketches[k][i])
		}
		c.reference[i] = float32(combine(values))
	}
	// Outside the beam, read noise takes over from photon noise.
	const dimShare = 0.1
	dim := dimShare * meanOf(c.reference)
	for i, x := range c.reference {
		switch {
		case !measured(x):
		case !c.lit:
			c.weights[i] = 1
		case dim > 0:
			c.weights[i] = 1 / math.Sqrt(max(float64(x), dim))
		}
	}
}

func arithmeticMean(values []float64) float64 { return floats.Sum(values) / float64(len(values)) }

// pattern weighs the values of f, with 0 where there is none.
func (c *frameComparison) pattern(f func(i int) float64) []float64 {
	v := make([]float64, len(c.weights))
	for i, w := range c.weights {
		if x := w * f(i); measured(float32(x)) {
			v[i] = x
		}
	}
	return v
}

// residual returns sketch k less the reference at its level, and that level: a
// ratio for flats, and an offset for darks.
func (c *frameComparison) residual(k int) (residual []float64, level float64) {
	own := c.sketches[k]
	if c.lit {
		level = quantile(len(own), 0.5, func(i int) float64 { return float64(own[i] / c.reference[i]) })
		if bright := meanOf(c.reference); level <= 0 || quantile(len(own), 0.5, func(i int) float64 { return float64(c.reference[i]) }) < bright/2 {
			level = meanOf(own) / bright // The beam fills under half of the frame.
		}
		root := math.Sqrt(level)
		residual = c.pattern(func(i int) float64 { return (float64(own[i]) - level*float64(c.reference[i])) / root })
	} else {
		level = quantile(len(own), 0.5, func(i int) float64 { return float64(own[i] - c.reference[i]) })
		residual = c.pattern(func(i int) float64 { return float64(own[i]-c.reference[i]) - level })
	}
	// Hits cover less than this leaves out, and must not sway the fits.
	const kept = 0.97
	limit := 2 * quantile(len(own), kept, func(i int) float64 { return math.Abs(residual[i]) })
	for i, x := range residual {
		residual[i] = min(max(x, -limit), limit)
	}
	return residual, level
}

// smooth spans the changes of a beam's profile to second order, and an offset. Darks have none.
func (c *frameComparison) smooth() (s span) {
	if !c.lit {
		return nil
	}
	s = s.with(c.pattern(func(int) float64 { return 1 }))
	for _, term := range []func(x, y float64) float64{
		func(_, _ float64) float64 { return 1 }, func(x, _ float64) float64 { return x }, func(_, y float64) float64 { return y },
		func(x, _ float64) float64 { return x * x }, func(x, y float64) float64 { return x * y }, func(_, y float64) float64 { return y * y },
	} {
		s = s.with(c.pattern(func(i int) float64 { return float64(c.reference[i]) * term(float64(i%c.cols), float64(i/c.cols)) }))
	}
	return s
}

// beamChanges returns the smooth patterns, then those of a frame's moves, and where the latter start.
func (c *frameComparison) beamChanges(frame data.Frame) (s span, moves int) {
	s = c.smooth()
	if moves = len(s); c.lit {
		for _, slope := range c.slopes(frame) {
			s = s.with(c.pattern(func(i int) float64 { return float64(slope[i]) }))
		}
	}
	return s, moves
}

// floor is the power that counts as none: 0.1% of a flat, or half a count in a dark.
func (c *frameComparison) floor() float64 {
	if c.lit {
		return 1e-6 * meanOf(c.reference)
	}
	return 0.25
}

// rank orders the frames by their distance from the median frame.
func (c *frameComparison) rank() []int {
	const enough = 15
	n := len(c.sketches)
	c.refer(spread(n, enough), stats.Median)
	order, distances := spread(n, n), make([]float64, n)
	for k := range n {
		residual, _ := c.residual(k)
		distances[k] = c.worst(residual)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return order
}

// judge needs three frames or more. read returns one of them in full.
func (c *frameComparison) judge(read func(k int) (data.Frame, error)) ([]verdict, error) {
	order := c.rank()
	n := len(order)
	core, rest := order[:n/2+1], order[n/2+1:]
	typical, err := read(core[0])
	if err != nil {
		return nil, err
	}
	c.refer(core, arithmeticMean)
	changes, moves := c.beamChanges(typical)
	// The reference holds a share of each member's noise, and adds its own to the others'.
	size := float64(len(core))
	outside := (size + 1) / (size - 1)
	const witnesses = 12
	var raw, left, moved []float64
	varied := slices.Clone(changes)
	for _, m := range spread(len(core), witnesses) {
		residual, _ := c.residual(core[len(core)-1-m])
		raw = append(raw, c.worst(residual))
		part := changes.remove(residual)
		left, moved = append(left, c.worst(residual)), append(moved, floats.Dot(part, part))
		varied = varied.with(residual)
	}
	limit := func(powers []float64) float64 { return oddPower * max(outside*stats.Median(powers), c.floor()) }
	verdicts := c.judgeLevels(math.Sqrt(stats.Median(left)))
	var jumps []int
	for _, k := range rest {
		residual, _ := c.residual(k)
		whole, part := c.worst(residual), changes.remove(slices.Clone(residual))
		varied[:moves].remove(residual)
		drift := varied[moves:].remove(residual)
		switch {
		case c.worst(residual) > limit(left)+driftSlack*c.worst(drift):
			verdicts[k] = oddPattern
		case whole > limit(raw) && floats.Dot(part, part) > jumpPower*slices.Max(moved):
			jumps = append(jumps, k)
		}
	}
	// Where many have jumped, the beam has two states, and the views will have too.
	const rare = 5
	if len(jumps) <= max(2, n/rare) {
		for _, k := range jumps {
			verdicts[k] = displaced
		}
	}
	return verdicts, nil
}

// judgeLevels takes the noise of a dark's boxes, within which its offset may wander.
func (c *frameComparison) judgeLevels(noise float64) []verdict {
	n := len(c.sketches)
	levels, verdicts := make([]float64, n), make([]verdict, n)
	allowed := max(offsetWander*math.Abs(meanOf(c.reference)), float64(c.box)*noise, 1)
	for k := range n {
		if _, levels[k] = c.residual(k); c.lit {
			levels[k], allowed = math.Log(levels[k]), math.Log(flickerRatio)
		}
	}
	usual := stats.Median(slices.Clone(levels))
	for k, level := range levels {
		levels[k] = math.Abs(level - usual)
	}
	allowed = max(allowed, levelSpreads*stats.Median(slices.Clone(levels)))
	for k, deviation := range levels {
		if deviation > allowed {
			verdicts[k] = oddLevel
		}
	}
	return verdicts
}

// disagree reports whether two frames, of which first is given in full, differ
// in level or in one place. Drift changes the whole frame.
func (c *frameComparison) disagree(first data.Frame) (inLevel, inPlace bool) {
	c.refer([]int{0}, arithmeticMean)
	changes, moves := c.beamChanges(first)
	residual, level := c.residual(1)
	// Fitting the smooth part spreads a strong object over the quiet tiles.
	quiet := c.quiet(residual)
	changes[:moves].remove(residual)
	drift := changes[moves:].remove(residual)
	inPlace = c.worst(residual) > pairPower*max(min(quiet, c.quiet(residual)), c.floor())+driftSlack*c.worst(drift)
	return c.lit && math.Abs(math.Log(level)) > math.Log(flickerRatio), inPlace
}

// quiet is the lower quartile of the measured tiles' powers.
func (c *frameComparison) quiet(residual []float64) float64 {
	powers := slices.DeleteFunc(c.powers(residual), func(p float64) bool { return p == 0 })
	return quantile(len(powers), 0.25, func(k int) float64 { return powers[k] })
}

// cancels reports whether a flat has marked structure, and leaves nothing but noise of a hologram.
func cancels(flat, hologram data.Frame) bool {
	// Structure this far above the noise is no longer faint.
	const markedPower = 25
	l := newLattice(flat.Rows, flat.Cols)
	g := measureGrain(hologram)
	if !l.usable() || g.level <= 0 {
		return false
	}
	c := frameComparison{lattice: l, lit: true, sketches: [][]float32{l.sketch(flat, 0, 0), l.sketch(hologram, 0, 0)}}
	c.refer([]int{0}, arithmeticMean)
	residual, _ := c.residual(1)
	powers := l.powers(residual)
	// Both frames are noisy.
	noise, usual := 2*g.variance/g.level/float64(l.box*l.box), powers[len(powers)/2]
	if usual > oddPower*noise || slices.Max(powers) > oddPower*max(usual, c.floor()) {
		return false
	}
	return slices.ContainsFunc(l.slopes(flat), func(slope []float32) bool {
		return l.worst(c.pattern(func(i int) float64 { return float64(slope[i]) })) > markedPower*max(usual, c.floor())
	})
}
