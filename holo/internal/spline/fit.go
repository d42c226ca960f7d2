package spline

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A Fitter does weighted least squares in a Basis. Where the weights are 0 its
// surface bends as little as it can.
type Fitter struct {
	Basis
	inverse *mat.Dense
}

// NewFitter takes weights that are not negative. If all are 0, so is every fit.
func NewFitter(b Basis, weights data.Frame) Fitter {
	gram := b.gram(weights)
	b.stiffen(gram)
	f := Fitter{b, mat.NewDense(b.Size(), b.Size(), nil)}
	var factor mat.Cholesky
	if inverse := mat.NewSymDense(b.Size(), nil); factor.Factorize(gram) && factor.InverseTo(inverse) == nil {
		f.inverse.Copy(inverse)
	}
	return f
}

// Fit takes values times their weights. It returns the coefficients, and the
// weighted sum of squares that they explain.
func (f Fitter) Fit(weighted data.Frame) (coefficients []float64, explained float64) {
	moments := f.Moments(weighted)
	for i := range moments {
		coefficients = append(coefficients, floats.Dot(f.inverse.RawRowView(i), moments))
	}
	return coefficients, floats.Dot(coefficients, moments)
}

func (b Basis) gram(weights data.Frame) *mat.SymDense {
	n := b.across.Rows
	gram, line, product := mat.NewSymDense(b.Size(), nil), make([]float32, weights.Cols), make([]float32, weights.Cols)
	for i := range b.down.Rows {
		for k := i; k < min(i+order, b.down.Rows); k++ {
			clear(line)
			for row, weight := range b.down.Row(i) {
				kernel.Combine(line, line, weights.Row(row), 1, weight*b.down.Row(k)[row])
			}
			for j := range n {
				kernel.Multiply(product, line, b.across.Row(j))
				for l := max(0, j-order+1); l < min(j+order, n); l++ {
					gram.SetSym(i*n+j, k*n+l, kernel.Dot(product, b.across.Row(l)))
				}
			}
		}
	}
	return gram
}

// stiffen adds a penalty on the differences of the coefficients, as in a thin
// plate. It hardly matters where there are values. The first differences
// keep a slope from running on far beyond them.
func (b Basis) stiffen(gram *mat.SymDense) {
	const bending, tension = 0.02, 5e-4
	n, unit := b.across.Rows, gram.Trace()/float64(b.Size())
	add := func(weight float64, first, step int, stencil ...float64) {
		for i, a := range stencil {
			for j := i; j < len(stencil); j++ {
				p, q := first+i*step, first+j*step
				gram.SetSym(p, q, gram.At(p, q)+unit*weight*a*stencil[j])
			}
		}
	}
	for i := range b.Size() {
		for _, axis := range [...]struct{ step, left int }{{1, n - 1 - i%n}, {n, b.down.Rows - 1 - i/n}} {
			if axis.left >= 1 {
				add(tension, i, axis.step, 1, -1)
			}
			if axis.left >= 2 {
				add(bending, i, axis.step, 1, -2, 1)
			}
		}
	}
}
