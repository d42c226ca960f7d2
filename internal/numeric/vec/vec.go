// Package vec does whole-vector arithmetic in either precision, on all cores,
// without allocating. Results do not depend on the number of threads.
package vec

import (
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// Float is either precision.
type Float interface{ float32 | float64 }

// Make returns n zeros, aligned for the kernels.
func Make[F Float](n int) []F {
	var x []F
	if single, ok := any(&x).(*[]float32); ok {
		*single = kernel.Alloc(n)
		return x
	}
	return make([]F, n)
}

type operands[F Float] struct {
	dst, x, y []F
	a, b      F
}

// Ops holds the loops. It is not safe for concurrent use.
type Ops[F Float] struct {
	zero, copy, combine, multiply, dot, distance *parallel.Loop[operands[F]]
}

// New returns the operations for a number of threads; 0 means all cores.
func New[F Float](threads int) *Ops[F] {
	return &Ops[F]{
		zero:     parallel.NewLoop(threads, parallel.Chunk, zero[F]),
		copy:     parallel.NewLoop(threads, parallel.Chunk, assign[F]),
		combine:  parallel.NewLoop(threads, parallel.Chunk, combine[F]),
		multiply: parallel.NewLoop(threads, parallel.Chunk, multiply[F]),
		dot:      parallel.NewLoop(threads, parallel.Chunk, dot[F]),
		distance: parallel.NewLoop(threads, parallel.Chunk, distance[F]),
	}
}

// Zero clears dst.
func (o *Ops[F]) Zero(dst []F) { o.zero.Run(len(dst), operands[F]{dst: dst}) }

// Copy sets dst = x.
func (o *Ops[F]) Copy(dst, x []F) { o.copy.Run(len(dst), operands[F]{dst: dst, x: x}) }

// Combine sets dst = a·x + b·y. dst may be x or y.
func (o *Ops[F]) Combine(dst []F, a float64, x []F, b float64, y []F) {
	o.combine.Run(len(dst), operands[F]{dst: dst, x: x, y: y, a: F(a), b: F(b)})
}

// Scale sets dst = a·x. dst may be x.
func (o *Ops[F]) Scale(dst []F, a float64, x []F) { o.Combine(dst, a, x, 0, x) }

// Multiply sets dst = x·y. dst may be x or y.
func (o *Ops[F]) Multiply(dst, x, y []F) { o.multiply.Run(len(dst), operands[F]{dst: dst, x: x, y: y}) }

// Dot returns Σ x·y.
func (o *Ops[F]) Dot(x, y []F) float64 { return o.dot.Run(len(x), operands[F]{x: x, y: y}) }

// SquaredDistance returns Σ (x − y)².
func (o *Ops[F]) SquaredDistance(x, y []F) float64 {
	return o.distance.Run(len(x), operands[F]{x: x, y: y})
}

func zero[F Float](v *operands[F], lo, hi int) float64 {
	clear(v.dst[lo:hi])
	return 0
}

func assign[F Float](v *operands[F], lo, hi int) float64 {
	copy(v.dst[lo:hi], v.x[lo:hi])
	return 0
}

func combine[F Float](v *operands[F], lo, hi int) float64 {
	if s, ok := any(v).(*operands[float32]); ok {
		kernel.Combine(s.dst[lo:hi], s.x[lo:hi], s.y[lo:hi], s.a, s.b)
		return 0
	}
	x, y := v.x[lo:hi], v.y[lo:hi]
	for i := range x {
		v.dst[lo+i] = v.a*x[i] + v.b*y[i]
	}
	return 0
}

func multiply[F Float](v *operands[F], lo, hi int) float64 {
	if s, ok := any(v).(*operands[float32]); ok {
		kernel.Multiply(s.dst[lo:hi], s.x[lo:hi], s.y[lo:hi])
		return 0
	}
	for i := lo; i < hi; i++ {
		v.dst[i] = v.x[i] * v.y[i]
	}
	return 0
}

func dot[F Float](v *operands[F], lo, hi int) float64 {
	if s, ok := any(v).(*operands[float32]); ok {
		return kernel.Dot(s.x[lo:hi], s.y[lo:hi])
	}
	sum := 0.0
	for i := lo; i < hi; i++ {
		sum += float64(v.x[i] * v.y[i])
	}
	return sum
}

func distance[F Float](v *operands[F], lo, hi int) float64 {
	if s, ok := any(v).(*operands[float32]); ok {
		return kernel.SquaredDistance(s.x[lo:hi], s.y[lo:hi])
	}
	sum := 0.0
	for i := lo; i < hi; i++ {
		sum += float64((v.x[i] - v.y[i]) * (v.x[i] - v.y[i]))
	}
	return sum
}
