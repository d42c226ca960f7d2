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

// samples are the frequencies of all views, sorted by the first line of the grid that their window covers.
type samples struct {
	// starts has the first sample of each line, and at the offset of each sample's window in its lines.
	starts  []int
	at      []int32
	weights []float32
	// slots has, view by view and in the order of a view's transform, the offset of each sample in a strip of all.
	slots []int32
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

// places is the length of a side of the grid, which repeats its ends so that no window wraps round.
func (p *Projector) places() int { return p.size + taps - 1 }

// place returns the index of a signed frequency along a side of the grid.
func (p *Projector) place(frequency int) int { return frequency + p.size/2 + taps/2 - 1 }

// eachSample visits the frequencies of a view with their coordinates on the grid, along its lines (y) and across them (x).
func (p *Projector) eachSample(view int, visit func(i int, k [2]float64)) {
	width := p.setup.Width
	sin, cos := math.Sincos(p.setup.Angles[view] * math.Pi / 180)
	for position := range width {
		radius := float64(p.view.Frequency(position)*p.size) / float64(width)
		visit(view*width+position, [2]float64{-radius * sin, radius * cos})
	}
}

// firstTap returns the lowest frequency that the window around k covers.
func (p *Projector) firstTap(k float64) int {
	return min(int(math.Floor(k)), p.size/2-1) - (taps/2 - 1)
}

func (p *Projector) layOut() {
	views := len(p.setup.Angles)
	n := views * p.setup.Width
	s := samples{make([]int, p.places()+1), make([]int32, n), make([]float32, n*sampleWeights), make([]int32, n)}
	lines := s.slots // until they are sorted
	for view := range views {
		p.eachSample(view, func(i int, k [2]float64) {
			lines[i] = int32(p.place(p.firstTap(k[1])))
			s.starts[lines[i]+1]++
		})
	}
	for line := range p.places() {
		s.starts[line+1] += s.starts[line]
	}
	next := slices.Clone(s.starts)
	for i, line := range lines {
		s.slots[i] = int32(next[line] * fft.Element)
		next[line]++
	}
	parallel.For(p.setup.Threads, views, func(_, view int) {
		p.eachSample(view, func(i int, k [2]float64) {
			sample := int(s.slots[i]) / fft.Element
			s.at[sample] = int32(p.place(p.firstTap(k[0])) * fft.Element)
			for axis, k := range k {
				first := p.firstTap(k)
				for tap := range taps {
					s.weights[sample*sampleWeights+axis*taps+tap] = float32(window(float64(first+tap) - k))
				}
			}
		})
	})
	p.samples = s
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
			weights := p.samples.weights[int(p.samples.slots[view*width+position])/fft.Element*sampleWeights+2*taps:]
			weights[0], weights[1] = float32(real(factor)), float32(imag(factor))
		}
	})
}
