package fft

import (
	"math"
	"math/cmplx"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// A Line transforms complex strips of one length, and leaves their spectra in an order of its own.
type Line struct{ *line }

// NewLine panics unless n is a Size.
func NewLine(n int) Line { return Line{newLine(n)} }

// Forward works in place, and is not normalised.
func (l Line) Forward(strip []float32) { l.transform(strip, forward, nil) }

// Inverse undoes Forward, up to a factor of the length.
func (l Line) Inverse(strip []float32) { l.transform(strip, inverse, nil) }

// Frequency returns the signed frequency at a position of a spectrum, from −n/2 up.
func (l Line) Frequency(position int) int { return l.frequency[position] }

// A mixing is the arguments of kernel.Mix.
type mixing struct {
	first, second []int32
	factors       []float32
}

func (m *mixing) add(first int, a complex128, second int, b complex128) {
	m.first, m.second = append(m.first, int32(first*Element)), append(m.second, int32(second*Element))
	m.factors = append(m.factors, float32(real(a)), float32(imag(a)), float32(real(b)), float32(imag(b)))
}

func (m *mixing) apply(dst, strip []float32) {
	kernel.Mix(dst, strip, m.first, m.second, m.factors, len(m.first))
}

// A mirrored is the orthonormal cosine or sine transform (type II) of strips, by a complex transform of the same length (Makhoul, 1980).
type mirrored struct {
	*line
	// fold and twiddle go before and after the forward transform, and the other two undo them.
	fold, twiddle, untwiddle, unfold mixing
}

// newMirrored takes the sine transform for the cosine transform of alternating signs, read backwards.
func newMirrored(n int, sine bool) *mirrored {
	m := &mirrored{line: newLine(n)}
	position, source := make([]int, n), make([]int, n)
	for p, k := range m.frequency {
		position[(k+n)%n] = p
	}
	sign := func(int) complex128 { return 1 }
	mode := func(k int) int { return k }
	if sine {
		sign, mode = func(j int) complex128 { return complex(float64(1-2*(j%2)), 0) }, func(k int) int { return n - 1 - k }
	}
	for j := range n {
		folded := j / 2
		if j%2 == 1 {
			folded = n - 1 - j/2
		}
		source[folded] = j
		m.unfold.add(folded, sign(j), folded, 0)
	}
	norm := func(k int) float64 { return math.Sqrt(float64(1+min(k, 1)) / float64(n)) }
	for i := range n {
		m.fold.add(source[i], sign(source[i]), source[i], 0)
		k := mode(i)
		w := cmplx.Rect(norm(k)/2, -math.Pi*float64(k)/float64(2*n))
		m.twiddle.add(position[k], w, position[(n-k)%n], cmplx.Conj(w))
		k = (m.frequency[i] + n) % n
		w = cmplx.Rect(1/(norm(k)*float64(n)), math.Pi*float64(k)/float64(2*n))
		m.untwiddle.add(mode(k), w, mode((n-k)%n), complex(0, -float64(min(k, 1)))*w)
	}
	return m
}

// apply transforms a strip in place, with the help of a spare one.
func (m *mirrored) apply(strip, spare []float32, t trip) {
	before, after := &m.fold, &m.twiddle
	if t == inverse {
		before, after = &m.untwiddle, &m.unfold
	}
	before.apply(spare, strip)
	m.transform(spare, t, nil)
	after.apply(strip, spare)
}

// Modes transforms volumes of rows × side × side voxels, orthonormally. Across it takes sines, which
// vanish at the sides, and along the rows cosines. So the mode (r, y, x) has the frequencies r/2rows,
// (y + 1)/2side and (x + 1)/2side. It is not safe for concurrent use.
type Modes struct {
	rows, side, threads int
	along, across       *mirrored
	strips, spares      [][]float32
}

// NewModes panics unless rows and side are each a Size.
func NewModes(rows, side, threads int) *Modes {
	threads = parallel.Threads(threads)
	return &Modes{
		rows: rows, side: side, threads: threads, along: newMirrored(rows, false), across: newMirrored(side, true),
		strips: scratchStrips(threads, max(rows, side)), spares: scratchStrips(threads, max(rows, side)),
	}
}

// Forward sets dst to the modes of src, which it may be.
func (m *Modes) Forward(dst, src []float32) { m.transform(dst, src, forward) }

// Inverse undoes Forward.
func (m *Modes) Inverse(dst, src []float32) { m.transform(dst, src, inverse) }

func (m *Modes) transform(dst, src []float32, t trip) {
	n, plane := m.side, m.side*m.side
	// Two slices go through together, as the real and the imaginary part.
	parallel.For(m.threads, m.rows/2, func(worker, pair int) {
		strip, spare, start := m.strips[worker], m.spares[worker], 2*pair*plane
		for band := range n / Lanes {
			for part := range 2 {
				GatherPart(strip, part, src[start+part*plane:], n, band)
			}
			m.across.apply(strip, spare, t)
			for part := range 2 {
				kernel.Transpose(bandTiles(dst[start+part*plane:], n, band), partTiles(strip, part), n/Lanes)
			}
		}
		for x := 0; x < n; x += Lanes {
			m.across.strided(dst[start+x:], dst[start+plane+x:], n, strip, spare, t)
		}
	})
	parallel.For(m.threads, plane/(8*Element), func(worker, run int) {
		for at := 8 * Element * run; at < 8*Element*(run+1); at += Element {
			m.along.strided(dst[at:], dst[at+Lanes:], plane, m.strips[worker], m.spares[worker], t)
		}
	})
}

// strided transforms two lines of vectors in place.
func (m *mirrored) strided(a, b []float32, stride int, strip, spare []float32, t trip) {
	type vector = [Lanes]float32
	for j := range m.n {
		first, second := *(*vector)(a[j*stride:]), *(*vector)(b[j*stride:])
		*(*vector)(strip[j*Element:]), *(*vector)(strip[j*Element+Lanes:]) = first, second
	}
	m.apply(strip, spare, t)
	for j := range m.n {
		first, second := *(*vector)(strip[j*Element:]), *(*vector)(strip[j*Element+Lanes:])
		*(*vector)(a[j*stride:]), *(*vector)(b[j*stride:]) = first, second
	}
}
