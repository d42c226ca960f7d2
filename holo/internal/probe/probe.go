// Package probe finds the wave that falls on the specimen from a flat.
//
// One intensity cannot fix both the phase and the amplitude of that wave, nor
// tell it from the camera's own marks. A Guess settles what the flat leaves
// open, and the caller finds the best one from the hologram.
package probe

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A Guess is a Gaussian prior on the logarithm of the wave.
type Guess struct {
	// Ratio is the standard deviation of its phase over that of its absorption,
	// and Correlation the coefficient between the two.
	Ratio, Correlation float64
	// Stripes keeps only what runs along rows or columns, as the errors of crossed mirrors do.
	Stripes bool
}

// A Flat is the empty beam at one distance.
type Flat struct {
	// log is NaN where unmeasured.
	log      data.Frame
	setup    fresnel.Setup
	grid     grid.Grid
	operator *fresnel.Operator
	plan     *fft.Real
}

// NewFlat takes a flat with a mean of 1, and counts that are NaN where it is unmeasured.
// g is the grid of the setup.
func NewFlat(flat, counts data.Frame, setup fresnel.Setup, distance int, g grid.Grid) (*Flat, error) {
	setup.Numbers, setup.BetaDelta, setup.Absorbing, setup.Transport = slices.Clone(setup.Numbers), 0, true, false
	// The other distances stay for the sake of the grid, which suits them all.
	setup.Numbers[0], setup.Numbers[distance] = setup.Numbers[distance], setup.Numbers[0]
	f := &Flat{log: data.NewFrame(flat.Rows, flat.Cols), setup: setup, grid: g, plan: fft.NewReal(g.Down.Padded, g.Across.Padded, setup.Threads)}
	for i, x := range flat.Pix {
		f.log.Pix[i] = float32(math.Log(float64(x))) + 0*counts.Pix[i]
	}
	var err error
	f.operator, err = fresnel.NewOperator(setup)
	return f, err
}

// Wave returns the phase and then the absorption of the wave, on the grid.
func (f *Flat) Wave(guess Guess) []float32 {
	// The second and third rounds correct the linear model, for stripes of 20%.
	const rounds = 3
	n, filters := f.grid.Len(), f.filters(guess)
	dataLen, _ := f.operator.Dims()
	wave, padded, step, predicted := kernel.Alloc(2*n), kernel.Alloc(n), kernel.Alloc(n), kernel.Alloc(dataLen)
	residual := data.Frame{Rows: f.log.Rows, Cols: f.log.Cols, Pix: slices.Clone(f.log.Pix)}
	for round := range rounds {
		if round > 0 {
			f.operator.Linearize(predicted, wave)
			f.operator.Unpack(residual.Pix, 0, predicted)
			for i, intensity := range residual.Pix {
				residual.Pix[i] = f.log.Pix[i] - float32(math.Log(max(float64(intensity), darkest)))
			}
		}
		f.pad(padded, split(residual, guess.Stripes))
		for part, filter := range filters {
			f.plan.Filter(step, padded, filter)
			kernel.Combine(wave[part*n:][:n], wave[part*n:], step, 1, 1)
		}
	}
	return wave
}

const darkest = 1e-3

// filters returns the Wiener filters from the flat's contrast to the phase and the absorption.
func (f *Flat) filters(guess Guess) (filters [2]fft.Symbol) {
	// What the prior expects the flat to hide, relative to the absorption's variance.
	const noise = 0.05
	covariance := guess.Correlation * guess.Ratio
	for part := range filters {
		filters[part] = f.plan.NewSymbol(func(ky, kx int) float64 {
			down, across := float64(ky)/float64(f.grid.Down.Padded), float64(kx)/float64(f.grid.Across.Padded)
			sin, cos := math.Sincos(f.setup.Numbers[0].Chi(down, across))
			sharpness := f.setup.Sharpness(down, across)
			own := [2]float64{guess.Ratio*guess.Ratio*sin + covariance*cos, cos + covariance*sin}
			return -own[part] * sharpness / (2 * ((sin*own[0]+cos*own[1])*sharpness*sharpness + noise))
		})
	}
	return filters
}

// parts is a frame as the sum of a value for each row, one for each column, and the rest.
type parts struct {
	rows, cols []float32
	rest       data.Frame
}

// split is Tukey's median polish. Dust stands out from the rest, and is cut off.
func split(frame data.Frame, stripes bool) parts {
	const outlying, sigmaPerMedian = 3, 1.48
	p := parts{make([]float32, frame.Rows), make([]float32, frame.Cols), data.NewFrame(frame.Rows, frame.Cols)}
	rest := func(row, col int) float32 { return frame.Pix[row*frame.Cols+col] - p.rows[row] - p.cols[col] }
	polishRows := func() {
		for row := range p.rows {
			p.rows[row] += typical(frame.Cols, func(col int) float32 { return rest(row, col) })
		}
	}
	polishRows()
	for col := range p.cols {
		p.cols[col] = typical(frame.Rows, func(row int) float32 { return rest(row, col) })
	}
	polishRows()
	if stripes {
		return p
	}
	size := func(i int) float32 { return float32(math.Abs(float64(rest(i/frame.Cols, i%frame.Cols)))) }
	limit := outlying * sigmaPerMedian * typical(len(frame.Pix), size)
	for i := range p.rest.Pix {
		if x := rest(i/frame.Cols, i%frame.Cols); !math.IsNaN(float64(x)) {
			p.rest.Pix[i] = min(max(x, -limit), limit)
		}
	}
	return p
}

// typical is the median of an even sample of n values, less NaN. It is 0 if nothing is left.
func typical(n int, value func(i int) float32) float32 {
	const samples = 128
	values := make([]float32, 0, 2*samples)
	for i := 0; i < n; i += n/(2*samples) | 1 {
		if x := value(i); !math.IsNaN(float64(x)) {
			values = append(values, x)
		}
	}
	return stats.Median(values)
}

// pad lets stripes run on along their length, and all else fade within a fringe of the frame.
func (f *Flat) pad(dst []float32, p parts) {
	fades := func(a grid.Axis, number float64) (factors []float32) {
		const farthest = 5 // fringes; beyond it the products would be denormal
		for i := range a.Padded {
			fringes := min(farthest, a.Depth(i)*math.Sqrt(number))
			factors = append(factors, float32(math.Exp(-fringes*fringes)))
		}
		return factors
	}
	across := fades(f.grid.Across, f.setup.Numbers[0].X)
	for row, down := range fades(f.grid.Down, f.setup.Numbers[0].Y) {
		y := f.grid.Down.Nearest(row)
		rest := p.rest.Row(y)
		for col, fade := range across {
			x := f.grid.Across.Nearest(col)
			dst[row*len(across)+col] = p.rows[y]*down + (p.cols[x]+rest[x]*down)*fade
		}
	}
}
