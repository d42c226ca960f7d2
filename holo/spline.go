package holo

import (
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/internal/fft"
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
)

const splineOrder = 4

// A splineAxis holds uniform cubic B-splines along one side of a frame.
type splineAxis struct {
	count int
	// Pixel i lies under the splines from first[i], with the weights at 4i.
	first   []int
	weights []float32
	// Span j starts at pixel starts[j].
	starts []int
}

func newSplineAxis(pixels, spans int) splineAxis {
	a := splineAxis{count: spans + splineOrder - 1}
	for i := range pixels {
		position := (float32(i) + 0.5) * float32(spans) / float32(pixels)
		span := int(position)
		t := position - float32(span)
		u := 1 - t
		a.first = append(a.first, span)
		a.weights = append(a.weights, u*u*u/6, (3*t*t*t-6*t*t+4)/6, (3*u*u*u-6*u*u+4)/6, t*t*t/6)
		if span == len(a.starts) {
			a.starts = append(a.starts, i)
		}
	}
	a.starts = append(a.starts, pixels)
	return a
}

func (a splineAxis) at(pixel int) []float32 { return a.weights[splineOrder*pixel:][:splineOrder] }

// A surface is the space of smooth functions B·c on one frame of a data vector.
type surface struct {
	down, across splineAxis
	threads      int
	// controls holds, for each strip, the control values of its 16 columns.
	controls    []float32
	dst, x, y   []float32
	there, back parallel.Task
}

func newSurface(down, across splineAxis, threads int) *surface {
	s := &surface{down: down, across: across, threads: parallel.Threads(threads)}
	s.controls = kernel.Alloc(s.strips() * down.count * fft.Lanes)
	s.there = func(_, strip int) {
		s.eachSpan(strip, func(at int, controls, weights []float32, rows int) {
			kernel.SplineSpread(s.dst[at:], s.x[at:], s.y[at:], controls, weights, rows)
		})
	}
	s.back = func(_, strip int) {
		s.eachSpan(strip, func(at int, controls, weights []float32, rows int) {
			kernel.SplineCollect(s.x[at:], s.y[at:], controls, weights, rows)
		})
	}
	return s
}

func (s *surface) size() int   { return s.down.count * s.across.count }
func (s *surface) strips() int { return fft.Strips(len(s.across.first)) }

func (s *surface) eachSpan(strip int, visit func(at int, controls, weights []float32, rows int)) {
	for span, row := range s.down.starts[:len(s.down.starts)-1] {
		visit((strip*len(s.down.first)+row)*fft.Lanes, s.controls[(strip*s.down.count+span)*fft.Lanes:],
			s.down.weights[splineOrder*row:], s.down.starts[span+1]-row)
	}
}

// eachControl pairs the control values of each column with the coefficients that make them.
func (s *surface) eachControl(visit func(control *float32, coefficient int, weights []float32)) {
	for col, first := range s.across.first {
		for j := range s.down.count {
			visit(&s.controls[(col/fft.Lanes*s.down.count+j)*fft.Lanes+col%fft.Lanes], j*s.across.count+first, s.across.at(col))
		}
	}
}

// spread sets dst = x + y·(B·c).
func (s *surface) spread(dst, x, y []float32, c []float64) {
	clear(s.controls)
	s.eachControl(func(control *float32, coefficient int, weights []float32) {
		for i, w := range weights {
			*control += w * float32(c[coefficient+i])
		}
	})
	s.dst, s.x, s.y = dst, x, y
	parallel.For(s.threads, s.strips(), s.there)
}

// collect sets c = Bᵀ(x·y).
func (s *surface) collect(c []float64, x, y []float32) {
	clear(s.controls)
	s.x, s.y = x, y
	parallel.For(s.threads, s.strips(), s.back)
	clear(c)
	s.eachControl(func(control *float32, coefficient int, weights []float32) {
		for i, w := range weights {
			c[coefficient+i] += float64(w * *control)
		}
	})
}

// gram returns Bᵀ·diag(weight)·B for a row-major weight that is NaN where
// unmeasured. A small ridge keeps it definite under a wide mask.
func (s *surface) gram(weight []float32) *mat.SymDense {
	const ridge, sampledRows = 1e-6, 128
	n, rows, cols := s.across.count, len(s.down.first), len(s.across.first)
	g, line := mat.NewSymDense(s.size(), nil), make([]float32, n*splineOrder)
	step := max(1, rows/sampledRows)
	for row := step / 2; row < rows; row += step {
		// line[4i+d] pairs the splines i and i + d along this row.
		clear(line)
		for col, w := range weight[row*cols:][:cols] {
			if w > 0 {
				addPairs(line[s.across.first[col]*splineOrder:], s.across.at(col), w*float32(step))
			}
		}
		s.addRow(g, line, row)
	}
	floor := ridge * g.Trace() / float64(s.size())
	for i := range s.size() {
		g.SetSym(i, i, g.At(i, i)+floor)
	}
	return g
}

func addPairs(line, splines []float32, weight float32) {
	for i, a := range splines {
		for d, b := range splines[i:] {
			line[i*splineOrder+d] += weight * a * b
		}
	}
}

func (s *surface) addRow(g *mat.SymDense, line []float32, row int) {
	n, first, raw := s.across.count, s.down.first[row], g.RawSymmetric()
	for j, a := range s.down.at(row) {
		for l, b := range s.down.at(row) {
			for at, pair := range line {
				p, q := (first+j)*n+at/splineOrder, (first+l)*n+at/splineOrder+at%splineOrder
				if pair != 0 && (at%splineOrder > 0 || j <= l) {
					raw.Data[min(p, q)*raw.Stride+max(p, q)] += float64(a * b * pair)
				}
			}
		}
	}
}
