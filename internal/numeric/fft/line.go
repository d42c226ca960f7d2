// Package fft convolves float32 images on a periodic grid whose sides are
// 2^a·3^b·5^c with a ≥ 4.
//
// The unit of work is a strip: 16 neighbouring rows or columns side by side in
// the lanes of a vector, real and imaginary parts apart. A transform along a
// strip needs no shuffles and stays in cache. Spectra are left in
// digit-reversed order, because they are only multiplied and transformed back.
package fft

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

const (
	// Lanes is the width of a strip.
	Lanes = kernel.Lanes
	// Element is the number of floats at one position of a complex strip.
	Element = 2 * Lanes

	leaf = 16
	// cached is the longest run of elements that fits the first-level cache.
	cached = 256
)

// Size returns the smallest side of at least n that the transforms take.
func Size(n int) int {
	size := max(1, (n+leaf-1)/leaf)
	for radices(size) == nil {
		size++
	}
	return size * leaf
}

// Strips returns the number of strips that cover n rows or columns.
func Strips(n int) int { return (n + Lanes - 1) / Lanes }

type butterflies func(strip, twiddles []float32, stride, n int)

var stageKernels = [...]struct{ forward, inverse butterflies }{
	2: {kernel.Forward2, kernel.Inverse2}, 3: {kernel.Forward3, kernel.Inverse3},
	4: {kernel.Forward4, kernel.Inverse4}, 5: {kernel.Forward5, kernel.Inverse5},
	6: {kernel.Forward6, kernel.Inverse6}, 8: {kernel.Forward8, kernel.Inverse8},
}

// radices splits n into few stages, or returns nil if it has a prime factor above 5.
func radices(n int) []int {
	stages := []int{}
	for _, radix := range []int{6, 8, 5, 4, 3, 2} {
		for ; n%radix == 0; n /= radix {
			stages = append(stages, radix)
		}
	}
	if n > 1 {
		return nil
	}
	return stages
}

// A stage splits each run of radix·part elements into radix runs of part.
type stage struct {
	radix, part int
	twiddles    []float32
}

// A line transforms strips of one length.
type line struct {
	n      int
	stages []stage
	// frequency gives the signed frequency at each position of a spectrum.
	frequency []int
}

func newLine(n int) *line {
	if n != Size(n) {
		panic(fmt.Sprintf("fft: unsupported length %d", n))
	}
	l := &line{n: n, frequency: make([]int, n)}
	run := n
	for _, radix := range radices(n / leaf) {
		s := stage{radix: radix, part: run / radix}
		for j := range s.part {
			for q := 1; q < radix; q++ {
				sin, cos := math.Sincos(-2 * math.Pi * float64(j*q) / float64(run))
				s.twiddles = append(s.twiddles, float32(cos), float32(sin))
			}
		}
		l.stages, run = append(l.stages, s), s.part
	}
	for position := range n {
		k, unit := position%leaf*(n/leaf), 1
		for _, s := range l.stages {
			k += position / s.part % s.radix * unit
			unit *= s.radix
		}
		l.frequency[position] = (k+n/2)%n - n/2
	}
	return l
}

// A trip says which way a strip goes, and what multiplies its spectrum.
type trip uint8

const (
	forward  trip = iota
	inverse       // not normalised
	convolve      // there and back, with a complex factor per element
	filter        // there and back, with a real factor per element and lane
)

func (l *line) transform(strip []float32, t trip, factors []float32) {
	descend(l.stages, strip[:l.n*Element], 0, t, factors)
}

// descend works depth first, so that short runs go there and back in cache.
// The run starts at position start of the whole strip.
func descend(stages []stage, run []float32, start int, t trip, factors []float32) {
	n := len(run) / Element
	if len(stages) == 0 {
		leaves(run, start, t, factors)
		return
	}
	s := &stages[0]
	if t != inverse {
		s.sweep(stageKernels[s.radix].forward, run)
	}
	piece := n
	if n > cached {
		piece = s.part
	}
	for at := 0; at < n; at += piece {
		descend(stages[1:], run[at*Element:(at+piece)*Element], start+at, t, factors)
	}
	if t != forward {
		s.sweep(stageKernels[s.radix].inverse, run)
	}
}

func (s *stage) sweep(apply butterflies, run []float32) {
	for at := 0; at < len(run); at += s.radix * s.part * Element {
		apply(run[at:], s.twiddles, s.part*Element, s.part)
	}
}

func leaves(run []float32, start int, t trip, factors []float32) {
	n := len(run) / (leaf * Element)
	switch t {
	case forward:
		kernel.ForwardLeaves(run, n)
	case inverse:
		kernel.InverseLeaves(run, n)
	case convolve:
		kernel.ConvolveLeaves(run, factors[2*start:], n)
	case filter:
		kernel.FilterLeaves(run, factors[Lanes*start:], n)
	}
}
