// Package sobolev holds the spaces and penalties for images on a periodic
// grid: Bessel potentials, H^{s,r}, Hilbert spaces with a Fourier metric, and
// the total variation of first and second order. Images are row-major. Nothing here is safe for
// concurrent use.
package sobolev

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/internal/numeric/fft"
)

// A Torus is a periodic grid with its transform plan.
type Torus struct {
	rows, cols, threads int
	plan                *fft.Real
	// scratch serves the loops over rows.
	scratch []float32
}

// NewTorus takes sides of the form 2^a·3^b·5^c with a ≥ 4. 0 threads means all cores.
func NewTorus(rows, cols, threads int) (*Torus, error) {
	if rows != fft.Size(rows) || cols != fft.Size(cols) {
		return nil, fmt.Errorf("sobolev: cannot transform a %d × %d grid; pad it to %d × %d", rows, cols, fft.Size(rows), fft.Size(cols))
	}
	return &Torus{rows: rows, cols: cols, threads: threads, plan: fft.NewReal(rows, cols, threads)}, nil
}

// Transforms returns the work done on this torus, in complex 2-D FFTs.
func (t *Torus) Transforms() int { return t.plan.Transforms() }

// A Multiplier is a self-adjoint operator that is diagonal in Fourier space.
type Multiplier struct {
	torus  *Torus
	symbol func(down, across int) float64
	// sampled waits for the first use: a space often needs one direction only.
	sampled fft.Symbol
}

// Apply sets dst to the filtered x. dst may be x.
func (m *Multiplier) Apply(dst, x []float32) {
	if m.sampled == nil {
		m.sampled = m.torus.plan.NewSymbol(m.symbol)
	}
	m.torus.plan.Filter(dst, x, m.sampled)
}

// Filter returns the multiplier with a symbol like that of Metric.
func (t *Torus) Filter(symbol func(down, across int) float64) *Multiplier {
	return &Multiplier{torus: t, symbol: symbol}
}

// Bessel returns B_s, whose symbol at the integer frequency n is (1 + |n|²)^(s/2).
func (t *Torus) Bessel(s float64) *Multiplier {
	return &Multiplier{torus: t, symbol: func(down, across int) float64 { return besselSymbol(s, down, across) }}
}

// Gaussian returns the convolution with a Gaussian of the given standard deviation in pixels.
func (t *Torus) Gaussian(sigma float64) *Multiplier {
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
	return &Multiplier{torus: t, symbol: func(down, across int) float64 { return max(faintest, rows[down]*cols[across]) }}
}

func besselSymbol(s float64, down, across int) float64 {
	return math.Pow(float64(1+down*down+across*across), s/2)
}
