package focus

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// binsPerPeriod is the number of rings between two zeros of the contrast transfer.
const binsPerPeriod = 24

// A band is a run of rings of the power spectrum, within which the object's
// own spectrum is taken to be smooth.
type band struct {
	// chi is the chirp's phase in each ring, at the given Fresnel number.
	chi []float64
	// weight is the root of each ring's size, and multiplies the vectors below.
	weight []float64
	// trends is an orthonormal basis of what is smooth.
	trends [][]float64
	// ripple is the log of the power less its trend, at unit length.
	ripple []float64
	// freedom is the number of independent values in ripple.
	freedom float64
}

// rings holds a power spectrum as a function of the chirp's phase.
type rings struct {
	bands []band
	// offset is the phase that absorption adds to the chirp's.
	offset float64
}

func noiseFloor(s spectrum.Spectrum) float64 { return s.Floor(0.4, 0.7) }

func newRings(s spectrum.Spectrum, number fresnel.Number, betaDelta float64) rings {
	r := rings{offset: math.Atan(betaDelta)}
	floor := noiseFloor(s)
	if floor == 0 {
		return r
	}
	// Beyond this frequency a fringe and its twin do not both fit in the frame.
	reach := min(0.5, 0.5*float64(max(s.Rows, s.Cols))*max(number.X, number.Y))
	top := math.Pi * reach * reach / max(number.X, number.Y)
	width := min(math.Pi/binsPerPeriod, top/(4*binsPerPeriod))
	bins := int(top / width)
	size, chi, level := make([]float64, bins), make([]float64, bins), make([]float64, bins)
	for i := range len(s.Values) / 2 {
		x := number.Chi(s.Frequency(i))
		if bin := int(x / width); bin < bins {
			// The log keeps a few strong directions, and the steep trend, from ruling.
			size[bin], chi[bin], level[bin] = size[bin]+1, chi[bin]+x, level[bin]+math.Log1p(s.Power(i)/(2*floor))
		}
	}
	for from := int(min(0.4*math.Pi, top/4) / width); from < bins; {
		to := from + max(3*binsPerPeriod, from*2/3)
		if bins-to < 3*binsPerPeriod {
			to = bins
		}
		if b, ok := newBand(size[from:to], chi[from:to], level[from:to]); ok {
			r.bands = append(r.bands, b)
		}
		from = to
	}
	return r
}

// newBand takes the size of each ring and its sums of chi and of log power.
func newBand(size, chi, level []float64) (b band, ok bool) {
	const degree, leastRings = 2, 12
	for i, n := range size {
		if n > 0 {
			b.chi, b.weight, b.ripple = append(b.chi, chi[i]/n), append(b.weight, math.Sqrt(n)), append(b.ripple, level[i]/math.Sqrt(n))
		}
	}
	if len(b.chi) < leastRings {
		return b, false
	}
	for power := range degree + 1 {
		trend := make([]float64, len(b.chi))
		for i, x := range b.chi {
			trend[i] = b.weight[i] * math.Pow(math.Log(x/b.chi[0]), float64(power))
		}
		b.detrend(trend)
		b.trends = append(b.trends, trend)
	}
	b.freedom = float64(len(b.chi) - len(b.trends))
	return b, b.detrend(b.ripple)
}

func (b band) removeTrends(x []float64) {
	for _, trend := range b.trends {
		floats.AddScaled(x, -floats.Dot(x, trend), trend)
	}
}

// detrend removes the trends from x and scales it to unit length, if anything is left.
func (b band) detrend(x []float64) bool {
	b.removeTrends(x)
	norm := math.Sqrt(floats.Dot(x, x))
	floats.Scale(1/norm, x)
	return norm > 0
}

// evidence is the log of the likelihood ratio for dips where a Fresnel number,
// factor times the given one, has its zeros.
func (b band) evidence(factor, offset float64) float64 {
	// fill is how far noise and nonlinearity fill in the zeros.
	const fill = 0.3
	pattern := make([]float64, len(b.chi))
	for i, chi := range b.chi {
		sin := math.Sin(chi/factor + offset)
		pattern[i] = b.weight[i] * math.Log(sin*sin+fill)
	}
	if !b.detrend(pattern) {
		return 0
	}
	return b.evidenceOf(floats.Dot(pattern, b.ripple))
}

// evidenceOf turns a pattern's correlation with the ripple into the log of a likelihood ratio.
func (b band) evidenceOf(correlation float64) float64 {
	correlation = max(correlation, 0)
	return -b.freedom / 2 * math.Log1p(-correlation*correlation)
}

// A sighting is the best factor of a scan.
type sighting struct {
	// curve has factors in place of Fresnel numbers.
	curve  Curve
	factor float64
	// evidence is that for factor, and rival the most for any other peak.
	evidence, rival float64
	// chi is the typical phase of the zeros that were seen. An error of their
	// phase, divided by it, is the relative error of factor.
	chi float64
}

// leastEvidence is more than chance gives anywhere in the range.
const leastEvidence = 20

// credible reports a peak that is neither chance nor one among equals.
func (s sighting) credible() bool { return s.evidence > leastEvidence && s.evidence > 1.7*s.rival }

// precise reports so many zeros that the material cannot shift them by more than a few per cent.
func (s sighting) precise() bool { return s.chi > zeroSlack/(2*agreement) }

// decisive reports so many zeros that the object cannot shift them by 0.5%.
func (s sighting) decisive() bool { return s.evidence > 100 && s.evidence > 3*s.rival && s.chi > 80 }

// step spaces the factors so closely that the outermost zeros are not missed.
func (r rings) step() float64 {
	step := 5e-4
	for _, b := range r.bands {
		step = min(step, max(0.3/slices.Max(b.chi), 2e-4))
	}
	return step
}

// scan finds the factor with the most evidence.
func (r rings) scan() sighting {
	var s sighting
	step := r.step()
	for x := -searchRange; x <= searchRange; x += step {
		factor, sum := math.Exp(x), 0.0
		for _, b := range r.bands {
			sum += b.evidence(factor, r.offset)
		}
		s.curve.Numbers, s.curve.Values = append(s.curve.Numbers, factor), append(s.curve.Values, -sum)
	}
	values := s.curve.Values
	best := floats.MinIdx(values)
	s.factor, s.evidence = s.curve.Numbers[best], -values[best]
	for _, direction := range [...]int{-1, 1} {
		outside := false
		for i := best; i >= 0 && i < len(values); i += direction {
			if outside = outside || -values[i] < s.evidence/2; outside && i > 0 && i < len(values)-1 && values[i] < min(values[i-1], values[i+1]) {
				s.rival = max(s.rival, -values[i])
			}
		}
	}
	for _, b := range r.bands {
		// Chance alone gives a band this much.
		const chance = 3
		s.chi += max(b.evidence(s.factor, r.offset)-chance, 0) / max(s.evidence, chance) * b.chi[len(b.chi)/2] / s.factor
	}
	return s
}
