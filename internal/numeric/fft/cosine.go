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

// Convolve is Forward, a product with a complex factor at each position, and Inverse.
func (l Line) Convolve(strip, factors []float32) { l.transform(strip, convolve, factors) }

// Frequency returns the signed frequency at a position of a spectrum, from −n/2 up.
func (l Line) Frequency(position int) int { return l.frequency[position] }

// A mixing is the arguments of kernel.Mix.
type mixing struct {
	at, first, second []int32
	factors           []float32
}

func (m *mixing) add(at, first int, a complex128, second int, b complex128) {
	m.at, m.first, m.second = append(m.at, int32(at)), append(m.first, int32(first)), append(m.second, int32(second))
	m.factors = append(m.factors, float32(real(a)), float32(imag(a)), float32(real(b)), float32(imag(b)))
}

func (m *mixing) apply(dstRe, dstIm, re, im []float32) {
	kernel.Mix(dstRe, dstIm, m.at, re, im, m.first, m.second, m.factors, len(m.at))
}

// A mirrored is the orthonormal cosine or sine transform (type II) of lines of vectors that lie
// a stride apart, by a complex transform of the same length (Makhoul, 1980).
type mirrored struct {
	*line
	stride int
	// fold and signs go before the forward transform, and twiddle after it.
	fold               []int32
	signs              []float32
	twiddle, untwiddle mixing
}

// newMirrored takes the sine transform for the cosine transform of alternating signs, read backwards.
func newMirrored(n, stride int, sine bool) *mirrored {
	m := &mirrored{line: newLine(n), stride: stride, fold: make([]int32, n), signs: make([]float32, n)}
	position := make([]int, n)
	for p, k := range m.frequency {
		position[(k+n)%n] = p * Element
	}
	mode := func(k int) int { return k }
	if sine {
		mode = func(k int) int { return n - 1 - k }
	}
	for j := range n {
		folded, sign := j/2, float32(1)
		if j%2 == 1 {
			folded = n - 1 - j/2
			if sine {
				sign = -1
			}
		}
		m.fold[folded], m.signs[folded] = int32(j*stride), sign
	}
	norm := func(k int) float64 { return math.Sqrt(float64(1+min(k, 1)) / float64(n)) }
	for i := range n {
		// A frequency and its mirror image read the same two elements, so they follow each other.
		k := i / 2
		if i%2 == 1 {
			k = n - 1 - i/2
		}
		w := cmplx.Rect(norm(k)/2, -math.Pi*float64(k)/float64(2*n))
		m.twiddle.add(mode(k)*stride, position[k], w, position[(n-k)%n], cmplx.Conj(w))
		w = cmplx.Rect(1/(norm(k)*float64(n)), math.Pi*float64(k)/float64(2*n))
		m.untwiddle.add(position[k], mode(k)*stride, w, mode((n-k)%n)*stride, complex(0, -float64(min(k, 1)))*w)
	}
	return m
}

// apply transforms two lines in place, with the help of a strip.
func (m *mirrored) apply(a, b, strip []float32, t trip) {
	end := (m.n-1)*m.stride + Lanes - 1
	_, _ = a[end], b[end] // The kernels do not check.
	if t == forward {
		kernel.Pick(strip, a, b, m.fold, m.signs, m.n)
		m.transform(strip, t, nil)
		m.twiddle.apply(a, b, strip, strip[Lanes:])
		return
	}
	m.untwiddle.apply(strip, strip[Lanes:], a, b)
	m.transform(strip, t, nil)
	kernel.Place(a, b, m.fold, strip, m.signs, m.n)
}

const (
	// Run voxels of each slice, a page of memory, are fetched at a time to transform along the rows.
	Run = 1024
	// runPitch keeps the runs from falling into the same cache sets.
	runPitch = Run + Element
)

// Modes transforms volumes of rows × side × side voxels, orthonormally. Across it takes sines, which
// vanish at the sides, and along the rows cosines. So the mode (r, y, x) has the frequencies r/2rows,
// (y + 1)/2side and (x + 1)/2side. It does so in two stages, slices and then columns, so that a
// caller can work on each piece while it is in cache. Calls may overlap only if their workers differ.
type Modes struct {
	rows, side, threads int
	along, down, across *mirrored
	strips, blocks      [][]float32
}

// NewModes panics unless rows and side are each a Size.
func NewModes(rows, side, threads int) *Modes {
	threads = parallel.Threads(threads)
	return &Modes{
		rows: rows, side: side, threads: threads,
		along: newMirrored(rows, runPitch, false), down: newMirrored(side, side, true), across: newMirrored(side, Element, true),
		strips: scratchStrips(threads, max(rows, side)), blocks: scratchStrips(threads, max(rows*runPitch/Element, side)),
	}
}

// ForwardSlices transforms two neighbouring slices across, in place.
func (m *Modes) ForwardSlices(worker int, pair []float32) { m.slices(worker, pair, forward) }

// InverseSlices undoes ForwardSlices.
func (m *Modes) InverseSlices(worker int, pair []float32) { m.slices(worker, pair, inverse) }

// Bands of 16 lines go through in twos, as the real and the imaginary part. Two slices have an even number.
func (m *Modes) slices(worker int, pair []float32, t trip) {
	n, plane, strip, block := m.side, m.side*m.side, m.strips[worker], m.blocks[worker]
	columns := func(band int) []float32 { return pair[band*Lanes/n*plane+band*Lanes%n:] }
	for band, done := 0, 0; band < 2*n/Lanes; band += 2 {
		for part := range 2 {
			GatherPart(block, part, pair, n, band+part)
		}
		m.across.apply(block, block[Lanes:], strip, t)
		for part := range 2 {
			kernel.Transpose(bandTiles(pair, n, band+part), partTiles(block, part), n/Lanes)
		}
		// The columns of a slice follow as soon as its rows are done, while it is in cache.
		for ready := (band + 2) * Lanes / n * n / Lanes; done+2 <= ready; done += 2 {
			m.down.apply(columns(done), columns(done+1), strip, t)
		}
	}
}

// A ModeVisitor is handed the modes of one row for a Run of columns, which starts at the column first.
type ModeVisitor func(worker, row, first int, modes []float32)

// ReadColumns transforms a stretch of each slice along the rows, and visits the modes. It leaves the columns as they are.
// The stretches lie one after the other, and their length is a multiple of Element.
func (m *Modes) ReadColumns(columns []float32, visit ModeVisitor) { m.columns(columns, visit, false) }

// FilterColumns is ReadColumns, but sets the columns to those of the modes as visit leaves them.
func (m *Modes) FilterColumns(columns []float32, visit ModeVisitor) { m.columns(columns, visit, true) }

func (m *Modes) columns(columns []float32, visit ModeVisitor, back bool) {
	width := len(columns) / m.rows
	parallel.For(m.threads, (width+Run-1)/Run, func(worker, index int) {
		block, first := m.blocks[worker], index*Run
		length := min(Run, width-first)
		transform := func(t trip) {
			for at := 0; at < length; at += Element {
				m.along.apply(block[at:], block[at+Lanes:], m.strips[worker], t)
			}
		}
		for row := range m.rows {
			copy(block[row*runPitch:][:length], columns[row*width+first:])
		}
		transform(forward)
		for row := range m.rows {
			visit(worker, row, first, block[row*runPitch:][:length])
		}
		if !back {
			return
		}
		transform(inverse)
		for row := range m.rows {
			copy(columns[row*width+first:], block[row*runPitch:][:length])
		}
	})
}
