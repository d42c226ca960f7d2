package radon

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

const (
	// taps is the window's width on a grid that is twice as fine as a slice needs.
	taps = 4
	// A sample's weights are the window's along each axis, and a complex factor.
	sampleWeights = 2*taps + 2
)

// samples says where each frequency of each view lies on the grid, in the order of the view's transform.
type samples struct {
	at      []int32
	weights []float32
}

// window is the Kaiser-Bessel window, with the shape that Beatty, Nishimura and Pauly (2005) give for this grid.
func window(distance float64) (sum float64) {
	square := max(0, 1-4*distance*distance/(taps*taps))
	for _, c := range slices.Backward(windowSeries) {
		sum = sum*square + c
	}
	return sum
}

// windowSeries is that of the Bessel function, up to terms of 1e-9 of the sum.
var windowSeries = func() []float64 {
	shape := math.Pi * math.Sqrt(0.75*taps*0.75*taps-0.8)
	series := []float64{math.Exp(-shape)}
	for k := 1.0; k < 18; k++ {
		series = append(series, series[len(series)-1]*shape*shape/(4*k*k))
	}
	return series
}()

// taper returns the reciprocal of the window's transform, at each voxel of a slice's side.
func taper(side, size int) []float32 {
	const steps = 256
	values, factors := make([]float64, steps), make([]float32, side)
	distance := func(step int) float64 { return taps * ((float64(step)+0.5)/steps - 0.5) }
	for step := range values {
		values[step] = window(distance(step)) * taps / steps
	}
	for i := range factors {
		sum := 0.0
		for step, value := range values {
			sum += value * math.Cos(2*math.Pi*float64(i-side/2)*distance(step)/float64(size))
		}
		factors[i] = float32(1 / sum)
	}
	return factors
}

// pitch is the number of floats in a line of the grid, which repeats its ends so that no window wraps round.
func (p *Projector) pitch() int { return (p.size + taps - 1) * fft.Element }

// place returns the index of a signed frequency in a line of the grid.
func (p *Projector) place(frequency int) int { return frequency + p.size/2 + taps/2 - 1 }

func (p *Projector) layOut() {
	width, views := p.setup.Width, len(p.setup.Angles)
	p.samples = samples{make([]int32, views*width), make([]float32, views*width*sampleWeights)}
	parallel.For(p.setup.Threads, views, func(_, view int) {
		sin, cos := math.Sincos(p.setup.Angles[view] * math.Pi / 180)
		for position := range width {
			i, radius := view*width+position, float64(p.view.Frequency(position)*p.size)/float64(width)
			// The lines of the grid run along y.
			for axis, k := range [2]float64{-radius * sin, radius * cos} {
				first := min(int(math.Floor(k)), p.size/2-1) - (taps/2 - 1)
				p.samples.at[i] += int32(p.place(first) * [2]int{fft.Element, p.pitch()}[axis])
				for tap := range taps {
					p.samples.weights[i*sampleWeights+axis*taps+tap] = float32(window(float64(first+tap) - k))
				}
			}
		}
	})
}

// Centre sets, for each view, the column on which the middle of the slices falls. It panics unless there is one for each.
func (p *Projector) Centre(columns []float64) {
	if len(columns) != len(p.setup.Angles) {
		panic(fmt.Sprintf("radon: %d centres for %d views", len(columns), len(p.setup.Angles)))
	}
	width, side := p.setup.Width, p.setup.Side
	// The grid's origin is a voxel, and the middle may lie between two.
	origin := float64(side/2) - float64(side-1)/2
	parallel.For(p.setup.Threads, len(columns), func(_, view int) {
		sin, cos := math.Sincos(p.setup.Angles[view] * math.Pi / 180)
		column := columns[view] + origin*(cos-sin)
		for position := range width {
			k := p.view.Frequency(position)
			factor := cmplx.Rect(1/float64(width), -2*math.Pi*float64(k)*column/float64(width))
			if k == -width/2 {
				factor = 0 // It has no mirror image, and would mix the real and the imaginary slices.
			}
			weights := p.samples.weights[(view*width+position)*sampleWeights+2*taps:]
			weights[0], weights[1] = float32(real(factor)), float32(imag(factor))
		}
	})
}
