// Package scintillator undoes a blur that has spread the photon noise together
// with the signal. The noise of the sharpened frame is white again, as a
// likelihood of independent pixels needs it, up to the frequency at which the
// camera's own noise takes over. Beyond that the frame holds nothing.
package scintillator

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/psf"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// A Screen filters frames of one shape. With the blur's transfer function B and
// white noise r, in units of the photon noise, a frame's noise has the power B² + r.
type Screen struct {
	// Freedom is the share of the frequencies that carry data: the mean of B²/(B² + r).
	Freedom float64

	rows, cols, paddedRows, paddedCols int
	plan                               *fft.Real
	blur, precision, sharpen, lost     fft.Symbol
	ops                                *vec.Ops[float32]
}

// New takes the blur's standard deviation in pixels, and r.
func New(rows, cols int, sigma, white float64, threads int) *Screen {
	// The filters reach about this many widths of the blur, and r is never
	// taken to be so small that an error of 2% in that width would matter.
	const reach, leastWhite = 12, 1e-4
	margin := 2 * int(math.Ceil(reach*sigma))
	s := &Screen{rows: rows, cols: cols, paddedRows: fft.Size(rows + margin), paddedCols: fft.Size(cols + margin), ops: vec.New[float32](threads)}
	s.plan, white = fft.NewReal(s.paddedRows, s.paddedCols, threads), max(white, leastWhite)
	down, across := transfer(sigma, s.paddedRows), transfer(sigma, s.paddedCols)
	symbol := func(of func(b float64) float64) fft.Symbol {
		return s.plan.NewSymbol(func(ky, kx int) float64 { return of(down[ky] * across[kx]) })
	}
	s.blur = symbol(func(b float64) float64 { return b })
	s.precision = symbol(func(b float64) float64 { return 1 / (b*b + white) })
	s.sharpen = symbol(func(b float64) float64 { return b / (b*b + white) })
	s.lost = symbol(func(b float64) float64 { return white / (b*b + white) })
	for _, y := range down {
		for _, x := range across {
			s.Freedom += x * x * y * y / (x*x*y*y + white) / float64(len(down)*len(across))
		}
	}
	return s
}

func transfer(sigma float64, n int) []float64 {
	taps, values := psf.Taps(sigma), make([]float64, n/2+1)
	for k := range values {
		values[k] = psf.Transfer(taps, float64(k)/float64(n))
	}
	return values
}

// Sharpen takes a contrast that is NaN where unmeasured. The result is NaN there
// too, and beside the frame's edges and wide gaps, whose light is mixed in.
func (s *Screen) Sharpen(contrast data.Frame) data.Frame {
	// A pixel that gets more than this share of its light from the unknown is dropped.
	const mixed = 0.15
	image, missing := s.padded(contrast), kernel.Alloc(s.paddedRows*s.paddedCols)
	for i, x := range image {
		if math.IsNaN(float64(x)) {
			image[i], missing[i] = 0, 1
		} else if i/s.paddedCols >= s.rows || i%s.paddedCols >= s.cols {
			missing[i] = 1
		}
	}
	s.fillIn(image, missing)
	sharp, unknown := s.filtered(image, s.sharpen), s.filtered(missing, s.blur)
	for i, x := range contrast.Pix {
		if math.IsNaN(float64(x)) || unknown.Pix[i] > mixed {
			sharp.Pix[i] = float32(math.NaN())
		}
	}
	return sharp
}

// fillIn gives the missing pixels their likeliest values, by conjugate
// gradients. Any others would be amplified into spikes.
func (s *Screen) fillIn(image, missing []float32) {
	const iterations = 25
	residual, direction, curved := kernel.Alloc(len(image)), kernel.Alloc(len(image)), kernel.Alloc(len(image))
	s.plan.Filter(residual, image, s.precision)
	s.ops.Multiply(residual, residual, missing)
	before := math.Inf(1)
	for range iterations {
		now := s.ops.Dot(residual, residual)
		s.ops.Combine(direction, 1, residual, now/before, direction)
		s.plan.Filter(curved, direction, s.precision)
		s.ops.Multiply(curved, curved, missing)
		length := now / s.ops.Dot(direction, curved)
		if !(length > 0) {
			return
		}
		s.ops.Combine(image, 1, image, -length, direction)
		s.ops.Combine(residual, 1, residual, -length, curved)
		before = now
	}
}

// Lost returns the part of a sharp contrast that Sharpen cannot restore.
func (s *Screen) Lost(contrast data.Frame) data.Frame { return s.filtered(s.padded(contrast), s.lost) }

// Blur returns what the camera records of a sharp contrast.
func (s *Screen) Blur(contrast data.Frame) data.Frame { return s.filtered(s.padded(contrast), s.blur) }

// padded mirrors a frame into the margin.
func (s *Screen) padded(frame data.Frame) []float32 {
	source := func(i, side, padded int) int {
		if i >= (side+padded)/2 {
			return min(padded-1-i, side-1)
		}
		return max(0, min(i, 2*side-1-i))
	}
	image := kernel.Alloc(s.paddedRows * s.paddedCols)
	for row := range s.paddedRows {
		from, line := frame.Row(source(row, s.rows, s.paddedRows)), image[row*s.paddedCols:][:s.paddedCols]
		for col := copy(line, from); col < len(line); col++ {
			line[col] = from[source(col, s.cols, s.paddedCols)]
		}
	}
	return image
}

// filtered overwrites the image.
func (s *Screen) filtered(image []float32, symbol fft.Symbol) data.Frame {
	s.plan.Filter(image, image, symbol)
	frame := data.NewFrame(s.rows, s.cols)
	for row := range s.rows {
		copy(frame.Row(row), image[row*s.paddedCols:])
	}
	return frame
}
