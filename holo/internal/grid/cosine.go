package grid

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// Cosine is the orthonormal cosine transform of small frames. A filter in its
// terms mirrors the frame at each edge, so nothing flows through the edges.
type Cosine struct{ down, across, downT, acrossT data.Frame }

// NewCosine returns the transform for one shape. Its cost is cubic in the sides.
func NewCosine(rows, cols int) Cosine {
	down, across := cosines(rows), cosines(cols)
	return Cosine{down, across, transposed(down), transposed(across)}
}

func cosines(n int) data.Frame {
	table := make([]float32, 4*n)
	for i := range table {
		table[i] = float32(math.Sqrt(2/float64(n)) * math.Cos(math.Pi*float64(i)/float64(2*n)))
	}
	m := data.NewFrame(n, n)
	for i := range m.Pix {
		m.Pix[i] = table[i/n*(2*(i%n)+1)%(4*n)]
	}
	kernel.Combine(m.Row(0), m.Row(0), m.Row(0), 1/math.Sqrt2, 0)
	return m
}

func transposed(f data.Frame) data.Frame {
	t := data.NewFrame(f.Cols, f.Rows)
	for i, x := range f.Pix {
		t.Pix[i%f.Cols*f.Rows+i/f.Cols] = x
	}
	return t
}

func product(a, b data.Frame) data.Frame {
	p := data.NewFrame(a.Rows, b.Cols)
	for row := range a.Rows {
		out := p.Row(row)
		for k, x := range a.Row(row) {
			kernel.Combine(out, out, b.Row(k), 1, x)
		}
	}
	return p
}

// Forward returns the coefficients of a frame.
func (c Cosine) Forward(frame data.Frame) data.Frame {
	return product(product(c.down, frame), c.acrossT)
}

// Inverse returns the frame whose coefficients are given as a function of their
// index and their frequency in cycles per pixel.
func (c Cosine) Inverse(coefficient func(i int, down, across float64) float64) data.Frame {
	f := data.NewFrame(c.down.Rows, c.across.Rows)
	for i := range f.Pix {
		f.Pix[i] = float32(coefficient(i, float64(i/f.Cols)/float64(2*f.Rows), float64(i%f.Cols)/float64(2*f.Cols)))
	}
	return product(product(c.downT, f), c.across)
}
