package phantom

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// expectedCounts returns photons·|P O|² on the detector, with O = exp(−(i + β/δ)φ).
// P leaves the empty beam as it is, so only O − 1, which ends with the scene, is
// propagated. wave is work space: the scene's rows by the seen columns.
func (s scene) expectedCounts(wave []complex128, number fresnel.Number, betaDelta, photons float64) data.Frame {
	const refinement = oversampling * oversampling
	width, delay := s.cols.seen, 1.0
	if math.IsInf(betaDelta, 1) {
		betaDelta, delay = 1, 0
	}
	along := newLinePropagator(s.cols, number.X/refinement)
	for row := range s.rows.length() {
		phase := s.phase.Row(row)
		copy(wave[row*width:], along.propagate(func(col int) complex128 {
			if phase[col] == 0 {
				return 0
			}
			return cmplx.Rect(math.Exp(-betaDelta*float64(phase[col])), -delay*float64(phase[col])) - 1
		}))
	}
	down := newLinePropagator(s.rows, number.Y/refinement)
	for col := range width {
		for row, value := range down.propagate(func(row int) complex128 { return wave[row*width+col] }) {
			wave[row*width+col] = value
		}
	}
	return s.bin(func(row, col int) float64 {
		field := 1 + wave[row*width+col]
		return photons * (real(field)*real(field) + imag(field)*imag(field))
	})
}

// linePropagator convolves lines with the chirp's impulse response, cut to the
// distances that occur between scene and detector. That equals propagation on a
// grid too wide to wrap, at a cost that does not grow as F falls.
type linePropagator struct {
	axis
	fft            *fourier.CmplxFFT
	transfer, line []complex128
	weights        []float64
}

func newLinePropagator(a axis, f float64) linePropagator {
	farthest := a.seen + a.margin - 1
	n := smoothLength(2*farthest + 1)
	p := linePropagator{axis: a, fft: fourier.NewCmplxFFT(n), transfer: make([]complex128, n), line: make([]complex128, n)}
	p.weights = a.waveWeights()
	response := impulseResponse(f, farthest)
	for lag := 0; lag <= farthest; lag++ {
		value := response[lag] / complex(float64(n), 0)
		p.transfer[lag], p.transfer[(n-lag)%n] = value, value
	}
	p.fft.Coefficients(p.transfer, p.transfer)
	return p
}

// propagate returns the seen part of a line, valid until the next call.
func (p linePropagator) propagate(sample func(i int) complex128) []complex128 {
	clear(p.line)
	for i, weight := range p.weights {
		value := sample(i)
		p.line[i] = complex(weight*real(value), weight*imag(value))
	}
	if slices.ContainsFunc(p.line, func(value complex128) bool { return value != 0 }) {
		p.fft.Coefficients(p.line, p.line)
		for i, factor := range p.transfer {
			p.line[i] *= factor
		}
		p.fft.Sequence(p.line, p.line)
	}
	return p.line[p.margin:][:p.seen]
}

// impulseResponse returns the inverse transform of exp(−iπν²/f), which is even,
// at lags from 0 to farthest.
func impulseResponse(f float64, farthest int) []complex128 {
	// The highest frequency moves 1/(2f) samples sideways; the rest is room for the tails.
	n := smoothLength(int(1/f) + 4*farthest + 4096)
	chirp := make([]complex128, n)
	for k := range chirp {
		frequency := float64(min(k, n-k)) / float64(n)
		chirp[k] = cmplx.Rect(1/float64(n), -math.Pi*frequency*frequency/f)
	}
	return fourier.NewCmplxFFT(n).Sequence(chirp, chirp)[:farthest+1]
}

// smoothLength returns the first length from n on with no prime factor above 5.
func smoothLength(n int) int {
	for ; ; n++ {
		rest := n
		for _, prime := range []int{2, 3, 5} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return n
		}
	}
}
