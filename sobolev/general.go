package sobolev

import (
	"fmt"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/phaseret/phaseret/cpbs"
)

// NewSpace returns H^{s,r} on a periodic grid of any size and either precision;
// a signal in one dimension has one row. Its norm is ‖B_s x‖_r. It computes in
// float64 and is far slower than Torus.Space.
func NewSpace[F cpbs.Float](s, r float64, rows, cols int) (cpbs.Space[F], error) {
	if rows < 1 || cols < 1 {
		return nil, fmt.Errorf("sobolev: a grid cannot be %d × %d: each side must be at least 1", rows, cols)
	}
	base, err := baseSpace(s, r)
	if err != nil {
		return nil, err
	}
	g := &grid{
		down: fourier.NewCmplxFFT(rows), across: fourier.NewCmplxFFT(cols),
		spectrum: make([]complex128, rows*cols), column: make([]complex128, rows), values: make([]float64, rows*cols),
	}
	space := &generalSpace[F]{grid: g, base: base, symbol: g.bessel(s)}
	space.dual = &generalSpace[F]{grid: g, base: base.Dual(), symbol: g.bessel(-s), dual: space}
	return space, nil
}

type generalSpace[F cpbs.Float] struct {
	*grid
	base   cpbs.Space[float64]
	symbol []float64
	dual   *generalSpace[F]
}

func (h *generalSpace[F]) Dual() cpbs.Space[F] { return h.dual }
func (h *generalSpace[F]) Convexity() float64  { return h.base.Convexity() }

// Len lets cpbs check the space against an operator.
func (h *generalSpace[F]) Len() int { return len(h.values) }

func (h *generalSpace[F]) potential(x []F) []float64 {
	checkImage(x, h.down.Len(), h.across.Len())
	for i := range h.values {
		h.values[i] = float64(x[i])
	}
	h.filter(h.symbol)
	return h.values
}

func (h *generalSpace[F]) Norm(x []F) float64 { return h.base.Norm(h.potential(x)) }

func (h *generalSpace[F]) Duality(dst, x []F) {
	checkImage(dst, h.down.Len(), h.across.Len())
	h.base.Duality(h.values, h.potential(x))
	h.filter(h.symbol)
	for i, v := range h.values {
		dst[i] = F(v)
	}
}

// A grid filters its values with gonum's transforms.
type grid struct {
	down, across     *fourier.CmplxFFT
	spectrum, column []complex128
	values           []float64
}

func (g *grid) bessel(s float64) []float64 {
	rows, cols := g.down.Len(), g.across.Len()
	symbol := make([]float64, rows*cols)
	for i := range symbol {
		symbol[i] = besselSymbol(s, min(i/cols, rows-i/cols), min(i%cols, cols-i%cols)) / float64(rows*cols)
	}
	return symbol
}

func (g *grid) filter(symbol []float64) {
	for i, v := range g.values {
		g.spectrum[i] = complex(v, 0)
	}
	g.transform((*fourier.CmplxFFT).Coefficients)
	for i, factor := range symbol {
		g.spectrum[i] *= complex(factor, 0)
	}
	g.transform((*fourier.CmplxFFT).Sequence)
	for i, z := range g.spectrum {
		g.values[i] = real(z)
	}
}

func (g *grid) transform(line func(plan *fourier.CmplxFFT, dst, src []complex128) []complex128) {
	cols := g.across.Len()
	for start := 0; start < len(g.spectrum); start += cols {
		line(g.across, g.spectrum[start:start+cols], g.spectrum[start:start+cols])
	}
	for col := range cols {
		for row := range g.column {
			g.column[row] = g.spectrum[row*cols+col]
		}
		for row, z := range line(g.down, g.column, g.column) {
			g.spectrum[row*cols+col] = z
		}
	}
}
