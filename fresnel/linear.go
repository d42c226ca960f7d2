package fresnel

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// CTF inverts the contrast transfer function of a weak object,
// T(φ)/I₀ − 1 ≈ −2(sin χ + β/δ·cos χ)φ, by regularised least squares. Each
// contrast is a finite, row-major frame of T/I₀ − 1, one per distance. alpha gives
// the positive Tikhonov weight at a frequency in cycles per pixel, and is called
// from several goroutines. The phase covers the Setup's Grid.
func CTF(setup Setup, contrasts [][]float32, alpha func(down, across float64) float64) ([]float32, error) {
	if alpha == nil {
		return nil, errors.New("alpha is nil: give a function that returns the Tikhonov weight, such as a constant 0.01")
	}
	return invert(setup, contrasts, alpha, setup.contrastTransfer)
}

// Paganin inverts the transport of intensity through a homogeneous object,
// T(φ)/I₀ ≈ (1 + χ·δ/β)·exp(−2φ·β/δ), which holds while χ is small. Its
// arguments and result are those of CTF.
func Paganin(setup Setup, contrasts [][]float32) ([]float32, error) {
	if setup.BetaDelta <= 0 {
		return nil, errors.New("the Paganin method needs an absorbing object: give δ/β, or choose another method")
	}
	setup.Blur = 0 // without regularisation, undoing it would only raise the noise
	phase, err := invert(setup, contrasts, func(_, _ float64) float64 { return 0 }, func(chi float64) float64 {
		return 1 + chi/setup.BetaDelta
	})
	const darkest = 1e-6
	_, absorption := setup.Response()
	for i, contrast := range phase {
		phase[i] = float32(-math.Log(max(1+float64(contrast), darkest)) / (2 * absorption))
	}
	return phase, err
}

// invert solves contrastₖ = transfer(χₖ)·x for all distances at once.
func invert(setup Setup, contrasts [][]float32, alpha func(down, across float64) float64, transfer func(chi float64) float64) ([]float32, error) {
	if err := setup.Check(); err != nil {
		return nil, err
	}
	if len(contrasts) != len(setup.Numbers) {
		return nil, fmt.Errorf("%d frames for %d Fresnel numbers: give one of each per distance", len(contrasts), len(setup.Numbers))
	}
	const weakest = 1e-30 // a wide blur underflows
	rows, cols := setup.Grid()
	plan := fft.NewReal(rows, cols, setup.Threads)
	sum, padded := kernel.Alloc(rows*cols), kernel.Alloc(rows*cols)
	var badAlpha atomic.Bool
	for k, contrast := range contrasts {
		if len(contrast) != setup.Rows*setup.Cols {
			return nil, fmt.Errorf("frame %d has %d pixels, not %d × %d", k+1, len(contrast), setup.Rows, setup.Cols)
		}
		if !(kernel.SumAbs(contrast) <= math.MaxFloat64) {
			return nil, fmt.Errorf("the contrast of frame %d is not finite: set unmeasured pixels to 0", k+1)
		}
		extend(padded, contrast, setup)
		plan.Filter(padded, padded, plan.NewSymbol(func(ky, kx int) float64 {
			down, across := float64(ky)/float64(rows), float64(kx)/float64(cols)
			power, own := alpha(down, across), 0.0
			if !(power >= 0) {
				badAlpha.Store(true)
			}
			for j, n := range setup.Numbers {
				h := transfer(n.Chi(down, across)) * setup.Sharpness(down, across)
				if power += h * h; j == k {
					own = h * setup.aperture(n.Y, rows-setup.Rows, down) * setup.aperture(n.X, cols-setup.Cols, across)
				}
			}
			return own / max(power, weakest)
		}))
		kernel.Combine(sum, sum, padded, 1, 1)
	}
	if badAlpha.Load() {
		return nil, errors.New("alpha is negative or NaN at some frequency: the Tikhonov weight must be positive")
	}
	return sum, nil
}

// extend fills the padding with the frame's mirror image, fading to no contrast.
func extend(padded, frame []float32, setup Setup) {
	rows, cols := setup.Grid()
	sourceRows, rowFade := mirror(setup.Rows, rows)
	sourceCols, colFade := mirror(setup.Cols, cols)
	for row := range rows {
		source := frame[sourceRows[row]*setup.Cols:]
		for col := range cols {
			padded[row*cols+col] = source[sourceCols[col]] * rowFade[row] * colFade[col]
		}
	}
}

func mirror(side, padded int) (source []int, fade []float32) {
	source, fade = make([]int, padded), make([]float32, padded)
	for i := range side {
		source[i], fade[i] = i, 1
	}
	width := min(side, (padded-side)/2)
	for d := range width {
		weight := float32(1+math.Cos(math.Pi*float64(d)/float64(width))) / 2
		source[side+d], fade[side+d] = side-1-d, weight
		source[padded-1-d], fade[padded-1-d] = d, weight
	}
	return source, fade
}
