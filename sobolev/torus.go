// Package sobolev holds the spaces and penalties for images on a periodic
// grid: Bessel potentials, H^{s,r}, Hilbert spaces with a Fourier metric, and
// the total variation of first and second order. Images are row-major.
// Nothing here is safe for concurrent use.
//
// What returns no error panics on misuse: an image of the wrong length, a
// parameter out of range, or a value that did not come from its constructor.
package sobolev

import (
	"fmt"
	"math"
	"sync/atomic"

	"github.com/phaseret/phaseret/internal/numeric/fft"
)

// A Torus is a periodic grid with its transform plan.
type Torus struct {
	rows, cols, threads int
	plan                *fft.Real
	// scratch serves the loops over rows. As a pointer it leaves a Torus comparable.
	scratch *[]float32
}

// NewTorus takes sides of the form 2^a·3^b·5^c with a ≥ 4. 0 threads means all cores.
func NewTorus(rows, cols, threads int) (*Torus, error) {
	if rows != fft.Size(rows) || cols != fft.Size(cols) {
		return nil, fmt.Errorf("sobolev: cannot transform a %d × %d grid; pad it to %d × %d", rows, cols, fft.Size(rows), fft.Size(cols))
	}
	return &Torus{rows: rows, cols: cols, threads: threads, plan: fft.NewReal(rows, cols, threads)}, nil
}

// Transforms returns the work done on this torus, in complex 2-D FFTs.
func (t *Torus) Transforms() int {
	t.checkMade()
	return t.plan.Transforms()
}

// A Multiplier is a self-adjoint operator that is diagonal in Fourier space.
type Multiplier struct {
	torus  *Torus
	symbol func(down, across int) float64
	// positive asks for a symbol that is above 0.
	positive bool
	// sampled waits for the first use: a space often needs one direction only.
	sampled fft.Symbol
}

// Apply sets dst to the filtered x. dst may be x.
func (m *Multiplier) Apply(dst, x []float32) {
	m.checkMade()
	m.torus.checkImages(dst, x)
	if m.sampled == nil {
		m.sampled = m.sample()
	}
	m.torus.plan.Filter(dst, x, m.sampled)
}

// sample panics only afterwards, since a panic in a worker could not be recovered.
func (m *Multiplier) sample() fft.Symbol {
	var fault atomic.Pointer[string]
	sampled := m.torus.plan.NewSymbol(func(down, across int) float64 {
		value := m.symbol(down, across)
		if !finite(value) || m.positive && value <= 0 {
			fault.Store(new(fmt.Sprintf("sobolev: the symbol is %g at the frequency (%d, %d): it must be finite, and for a Metric positive", value, down, across)))
		}
		return value
	})
	if message := fault.Load(); message != nil {
		panic(*message)
	}
	return sampled
}

// Filter returns the multiplier with a symbol like that of Metric, but of any sign.
func (t *Torus) Filter(symbol func(down, across int) float64) *Multiplier {
	if t.checkMade(); symbol == nil {
		panic("sobolev: the symbol is nil")
	}
	return &Multiplier{torus: t, symbol: symbol}
}

// Bessel returns B_s, whose symbol at the integer frequency n is (1 + |n|²)^(s/2).
func (t *Torus) Bessel(s float64) *Multiplier {
	if !finite(s) {
		panic(fmt.Sprintf("sobolev: the smoothness s = %g must be finite", s))
	}
	return t.Filter(func(down, across int) float64 { return besselSymbol(s, down, across) })
}

// Gaussian returns the convolution with a Gaussian of the given standard deviation in pixels.
func (t *Torus) Gaussian(sigma float64) *Multiplier {
	if t.checkMade(); !finite(sigma) {
		panic(fmt.Sprintf("sobolev: the standard deviation %g must be finite", sigma))
	}
	factors := func(n int) []float64 {
		f := make([]float64, n/2+1)
		for k := range f {
			angle := 2 * math.Pi * sigma * float64(k) / float64(n)
			f[k] = math.Exp(-angle * angle / 2)
		}
		return f
	}
	rows, cols := factors(t.rows), factors(t.cols)
	const faintest = 1e-15 // keeps the products from being denormal
	return t.Filter(func(down, across int) float64 { return max(faintest, rows[down]*cols[across]) })
}

func besselSymbol(s float64, down, across int) float64 {
	return math.Pow(float64(1+down*down+across*across), s/2)
}
