package main

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/phaseret/phaseret/data"
)

// A beam carries an uneven illumination through a projection to the detector.
// It shares no numerics with the solver, which could otherwise undo its mistakes.
type beam struct {
	amplitude   []float64
	wave        []complex128
	along, down propagator
}

func newBeam() beam {
	b := beam{
		amplitude: make([]float64, fineRows*fineCols), wave: make([]complex128, fineRows*fineCols),
		along: newPropagator(fineCols), down: newPropagator(fineRows),
	}
	// An off-centre profile with a mirror's broad stripes. Whole waves keep it periodic.
	for i := range b.amplitude {
		x, y := 2*math.Pi*float64(i%fineCols)/fineCols, 2*math.Pi*float64(i/fineCols)/fineRows
		profile := (0.8 - 0.2*math.Cos(x+0.4)) * (0.9 - 0.1*math.Cos(y-0.5))
		b.amplitude[i] = math.Sqrt(profile * (1 + 0.04*math.Sin(4*y)))
	}
	return b
}

// intensity returns what reaches each pixel. The empty beam peaks near 1.
func (b beam) intensity(p projection) data.Frame {
	for i, amplitude := range b.amplitude {
		b.wave[i] = complex(amplitude, 0)
		if p.phase[i] != 0 {
			b.wave[i] *= cmplx.Exp(complex(-p.absorption[i], -p.phase[i]))
		}
	}
	for row := range fineRows {
		b.along.propagate(b.wave[row*fineCols:][:fineCols])
	}
	line := make([]complex128, fineRows)
	for col := left; col < fineCols-left; col++ {
		for row := range line {
			line[row] = b.wave[row*fineCols+col]
		}
		b.down.propagate(line)
		for row, value := range line {
			b.wave[row*fineCols+col] = value
		}
	}
	return bin(func(i int) float64 { return real(b.wave[i] * cmplx.Conj(b.wave[i])) })
}

// A propagator applies the Fresnel transfer function along one direction.
type propagator struct {
	fft      *fourier.CmplxFFT
	transfer []complex128
}

func newPropagator(samples int) propagator {
	p := propagator{fourier.NewCmplxFFT(samples), make([]complex128, samples)}
	for k := range p.transfer {
		perMetre := p.fft.Freq(k) * oversampling / pixelSize
		p.transfer[k] = cmplx.Rect(1/float64(samples), -math.Pi*wavelength*distance*perMetre*perMetre)
	}
	return p
}

func (p propagator) propagate(line []complex128) {
	p.fft.Coefficients(line, line)
	for k, factor := range p.transfer {
		line[k] *= factor
	}
	p.fft.Sequence(line, line)
}
