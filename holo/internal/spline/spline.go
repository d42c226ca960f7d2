// Package spline fits smooth surfaces to small frames with gaps.
package spline

import (
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

const order = 4

// An Axis holds uniform cubic B-splines along one side of the detector.
type Axis struct{ Pixels, Spans int }

// Count returns the number of splines.
func (a Axis) Count() int { return a.Spans + order - 1 }

// sampled returns one row for each spline, on the pixels of a binned frame.
func (a Axis) sampled(bin int) data.Frame {
	splines := data.NewFrame(a.Count(), (a.Pixels+bin-1)/bin)
	for i := range splines.Cols {
		position := min((float32(i)+0.5)*float32(bin)/float32(a.Pixels), 1) * float32(a.Spans)
		first := min(int(position), a.Spans-1)
		t := position - float32(first)
		u := 1 - t
		for j, weight := range [order]float32{u * u * u, 3*t*t*t - 6*t*t + 4, 3*u*u*u - 6*u*u + 4, t * t * t} {
			splines.Row(first + j)[i] = weight / 6
		}
	}
	return splines
}

// A Basis is the products of the splines of two axes, on a binned frame.
type Basis struct{ down, across data.Frame }

// NewBasis samples the splines on pixels that are bin wide.
func NewBasis(down, across Axis, bin int) Basis { return Basis{down.sampled(bin), across.sampled(bin)} }

// Size returns the number of coefficients of a surface.
func (b Basis) Size() int { return b.down.Rows * b.across.Rows }

// Surface returns the sum of the basis functions times their coefficients.
func (b Basis) Surface(coefficients []float64) data.Frame {
	frame, line := data.NewFrame(b.down.Cols, b.across.Cols), make([]float32, b.across.Cols)
	for i := range b.down.Rows {
		clear(line)
		for j := range b.across.Rows {
			kernel.Combine(line, line, b.across.Row(j), 1, float32(coefficients[i*b.across.Rows+j]))
		}
		for row, weight := range b.down.Row(i) {
			if weight != 0 {
				kernel.Combine(frame.Row(row), frame.Row(row), line, 1, weight)
			}
		}
	}
	return frame
}

// Moments is the adjoint of Surface.
func (b Basis) Moments(frame data.Frame) []float64 {
	moments, line := make([]float64, 0, b.Size()), make([]float32, frame.Cols)
	for i := range b.down.Rows {
		clear(line)
		for row, weight := range b.down.Row(i) {
			if weight != 0 {
				kernel.Combine(line, line, frame.Row(row), 1, weight)
			}
		}
		for j := range b.across.Rows {
			moments = append(moments, kernel.Dot(line, b.across.Row(j)))
		}
	}
	return moments
}
