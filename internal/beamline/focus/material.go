package focus

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// offsets is the number of phases tried over the period π of the contrast
// transfer. They are 0.13 rad apart, less than an object's own shape moves the zeros.
const offsets = 24

// A reading explains the rings by a Fresnel number, e^x times the given one, and a material.
type reading struct{ x, offset, evidence float64 }

// readings returns the best explanation of the rings with the material as given,
// and with any. Absorption moves all zeros by one phase and a wrong Fresnel
// number moves them in proportion to χ, so few rings cannot tell the two apart.
func (r rings) readings() (given, free reading) {
	step := r.step()
	for x := -searchRange; x <= searchRange; x += step {
		var evidence [offsets]float64
		for _, b := range r.bands {
			b.addEvidenceByOffset(&evidence, math.Exp(x), r.offset)
		}
		if evidence[0] > given.evidence {
			given = reading{x: x, offset: r.offset, evidence: evidence[0]}
		}
		if k := floats.MaxIdx(evidence[:]); evidence[k] > free.evidence {
			free = reading{x: x, offset: r.offset + math.Pi*float64(k)/offsets, evidence: evidence[k]}
		}
	}
	return given, free
}

// addEvidenceByOffset adds the evidence for each offset from first on. The dips
// are taken for a cosine, so that two projections serve all offsets.
func (b band) addEvidenceByOffset(evidence *[offsets]float64, factor, first float64) {
	even, odd := make([]float64, len(b.chi)), make([]float64, len(b.chi))
	for i, chi := range b.chi {
		sin, cos := math.Sincos(2 * (chi/factor + first))
		even[i], odd[i] = -b.weight[i]*cos, b.weight[i]*sin
	}
	b.removeTrends(even)
	b.removeTrends(odd)
	evenRipple, oddRipple := floats.Dot(even, b.ripple), floats.Dot(odd, b.ripple)
	evenEven, evenOdd, oddOdd := floats.Dot(even, even), floats.Dot(even, odd), floats.Dot(odd, odd)
	for k := range evidence {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / offsets)
		if squaredNorm := cos*cos*evenEven + 2*cos*sin*evenOdd + sin*sin*oddOdd; squaredNorm > 0 {
			evidence[k] += b.evidenceOf((cos*evenRipple + sin*oddRipple) / math.Sqrt(squaredNorm))
		}
	}
}
