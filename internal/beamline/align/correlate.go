package align

import (
	"math"
	"math/cmplx"

	"github.com/phaseret/phaseret/internal/numeric/spectrum"
)

// A match is the peak of a cross-correlation.
type match struct {
	down, across float64
	// spread is the standard error along the less certain direction, in pixels.
	spread float64
	// height is the peak's, in standard deviations of unrelated frames.
	height float64
	// ridge is zero unless the peak is far longer than wide, as that of a column is.
	ridge ridge
}

// A ridge has a unit vector along it, and the standard error of the shift at right angles to that.
type ridge struct{ down, across, spread float64 }

func (r ridge) along(m match) float64 { return r.down*m.down + r.across*m.across }

// after adds to a match the shift that had been undone before it was measured.
// Along a column the window alone makes the peak, so undoing a shift there does
// not remove it. Such a part is no shift of the object, and is dropped.
func (m match) after(undone match) match {
	// A true shift leaves far less than this share of itself.
	const mostLeft = 0.5
	left, before := m.ridge.along(m), m.ridge.along(undone)
	m.down, m.across = m.down+undone.down, m.across+undone.across
	if math.Abs(left) > mostLeft*math.Abs(before) {
		m.down, m.across = m.down-(left+before)*m.ridge.down, m.across-(left+before)*m.ridge.across
		m.spread = m.ridge.spread
	}
	return m
}

// found reports that the frames show the same object, and fix its shift.
func (m match) found() bool {
	const leastHeight, mostSpread = 6, 1
	return m.height > leastHeight && m.spread < mostSpread
}

// significant reports that a shift is worth the smoothing that resampling costs.
func (m match) significant() bool {
	// The taper ties neighbouring frequencies together, so spread is on the low side.
	const least, errors = 0.1, 5
	return m.found() && math.Hypot(m.down, m.across) > max(least, errors*m.spread)
}

// trust weights each frequency of a cross-spectrum as maximum likelihood has
// it, so that those that hold only noise add none to the shift.
func trust(first, second []float64) []float64 {
	// mismatch is the share of the signal's power that the model misses.
	const mismatch = 0.1
	weights := make([]float64, len(first))
	for i, x := range first {
		y := second[i]
		weights[i] = math.Sqrt(x*y) / (1 + x + y + mismatch*x*y)
	}
	return weights
}

func signalToNoise(s spectrum.Spectrum) []float64 {
	// An enlarged frame has no noise near the Nyquist frequency.
	const from, to = 0.2, 0.3
	return s.SignalToNoise(s.Floor(from, to))
}

// A term is one frequency of a weighted cross-spectrum, in radians per pixel.
type term struct {
	down, across float64
	value        complex128
}

// correlate finds how far the content of b lies from that of a, up to a quarter
// of the frame.
func correlate(a, b spectrum.Spectrum, weights []float64, threads int) match {
	cross := spectrum.Spectrum{Rows: a.Rows, Cols: a.Cols, Values: make([]complex128, len(a.Values))}
	var terms []term
	power := 0.0
	for i, w := range weights {
		if w == 0 {
			continue
		}
		cross.Values[i] = complex(w, 0) * a.Values[i] * cmplx.Conj(b.Values[i])
		power += cross.Power(i)
		// The other half of the plane repeats this one.
		if down, across := a.Frequency(i); down > 0 || down == 0 && across > 0 {
			terms = append(terms, term{2 * math.Pi * down, 2 * math.Pi * across, cross.Values[i]})
		}
	}
	cross.Transform(threads)
	var m match
	for i, value := range cross.Values {
		height := real(value) / math.Sqrt(power)
		if !(height > m.height) {
			continue
		}
		if down, across := cross.Index(i); max(down, -down) <= a.Rows/4 && max(across, -across) <= a.Cols/4 {
			m = match{down: float64(down), across: float64(across), height: height}
		}
	}
	const newtonSteps = 4
	for range newtonSteps {
		m.climb(terms)
	}
	m.findRidge(terms)
	return m
}

// at returns the term's share of the correlation at the peak.
func (t term) at(m *match) complex128 {
	return t.value * cmplx.Rect(1, -t.down*m.down-t.across*m.across)
}

// findRidge compares the peak's curvatures along its two principal axes.
func (m *match) findRidge(terms []term) {
	// The peak of a compact object is at most a few times as curved one way as the other.
	const leastRatio = 10
	var yy, xy, xx float64
	for _, t := range terms {
		x := real(t.at(m))
		yy, xy, xx = yy+t.down*t.down*x, xy+t.down*t.across*x, xx+t.across*t.across*x
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, yy-xx) / 2)
	var flat, steep, scatter float64
	for _, t := range terms {
		z, along, over := t.at(m), t.across*cos-t.down*sin, t.down*cos+t.across*sin
		flat, steep, scatter = flat+along*along*real(z), steep+over*over*real(z), scatter+over*over*imag(z)*imag(z)
	}
	if steep > 0 && steep > leastRatio*flat {
		m.ridge = ridge{-sin, cos, math.Sqrt(scatter) / steep}
	}
}

// climb takes a Newton step towards the peak between the pixels.
func (m *match) climb(terms []term) {
	var slopeY, slopeX, yy, xy, xx, scatterYY, scatterXY, scatterXX float64
	for _, t := range terms {
		z := t.at(m)
		y, x := t.down*imag(z), t.across*imag(z)
		slopeY, slopeX = slopeY+y, slopeX+x
		scatterYY, scatterXY, scatterXX = scatterYY+y*y, scatterXY+x*y, scatterXX+x*x
		yy, xy, xx = yy+t.down*t.down*real(z), xy+t.down*t.across*real(z), xx+t.across*t.across*real(z)
	}
	det := yy*xx - xy*xy
	if !(det > 0 && yy > 0) {
		m.spread = math.Inf(1)
		return
	}
	const longest = 0.5
	m.down += min(max((xx*slopeY-xy*slopeX)/det, -longest), longest)
	m.across += min(max((yy*slopeX-xy*slopeY)/det, -longest), longest)
	m.spread = math.Sqrt(max(
		xx*xx*scatterYY-2*xx*xy*scatterXY+xy*xy*scatterXX,
		yy*yy*scatterXX-2*yy*xy*scatterXY+xy*xy*scatterYY)) / det
}
