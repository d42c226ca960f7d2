package radon

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

const (
	// taps is the window's width on a grid that is twice as fine as a slice needs.
	taps = 4
	// A sample's weights are the window's along each axis, and a complex factor.
	sampleWeights = 2*taps + 2
	// lookAhead samples take as long as a read from memory.
	lookAhead = 8
	// groupViews neighbouring views have their samples side by side, since a line of the grid meets them at about the same frequency.
	groupViews = 4
)

// samples are the frequencies of all views, sorted by the first line of the grid that their window covers.
type samples struct {
	// starts has the first sample of each line, and at the offset of each sample's window in its lines.
	starts  []int
	at      []int32
	weights []float32
	// slots is the offset of each sample among the spectra of the views, and has lookAhead more entries.
	slots []int32
}

// window is the Kaiser-Bessel window, with the shape that Beatty, Nishimura and Pauly (2005) give for this grid.
// It returns its values at a distance, and at one, two and three more.
func window(distance float64) [taps]float64 {
	square := func(d float64) float64 { return max(0, 1-4*d*d/(taps*taps)) }
	x0, x1, x2, x3 := square(distance), square(distance+1), square(distance+2), square(distance+3)
	var s0, s1, s2, s3 float64
	for k := len(windowSeries) - 1; k >= 0; k-- {
		c := windowSeries[k]
		s0, s1, s2, s3 = s0*x0+c, s1*x1+c, s2*x2+c, s3*x3+c
	}
	return [taps]float64{s0, s1, s2, s3}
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
		values[step] = window(distance(step))[0] * taps / steps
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

// groupPitch is the number of elements from one group of views to the next. It is odd, for the sake of the cache.
func (p *Projector) groupPitch() int { return groupViews*p.setup.Width + 1 }

// slot returns the element that holds a signed frequency of a view.
func (p *Projector) slot(view, frequency int) int {
	return view/groupViews*p.groupPitch() + (frequency+p.setup.Width/2)*groupViews + view%groupViews
}

// eachOnLine visits the samples whose windows start on each line, with their view and their signed frequency in it.
func (p *Projector) eachOnLine(visit func(sample, view, frequency int)) {
	parallel.For(p.setup.Threads, p.places(), func(_, line int) {
		for sample := p.samples.starts[line]; sample < p.samples.starts[line+1]; sample++ {
			slot, pitch := uint32(p.samples.slots[sample])/fft.Element, uint32(p.groupPitch())
			visit(sample, int(slot/pitch*groupViews+slot%pitch%groupViews), int(slot%pitch/groupViews)-p.setup.Width/2)
		}
	})
}

// firstTap returns the lowest frequency that the window around k covers.
func (p *Projector) firstTap(k float64) int {
	return min(int(math.Floor(k)), p.size/2-1) - (taps/2 - 1)
}

func (p *Projector) layOut() {
	views, width := len(p.setup.Angles), p.setup.Width
	n, s := views*width, &p.samples
	*s = samples{make([]int, p.places()+1), make([]int32, n), kernel.Alloc(n * sampleWeights), make([]int32, n+lookAhead)}
	// The lines of the grid run along y, which is the first axis here.
	steps := make([][2]float64, views)
	for view, angle := range p.setup.Angles {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		steps[view] = [2]float64{-sin, cos}
	}
	radius := func(frequency int) float64 { return float64(frequency*p.size) / float64(width) }
	lines := s.at // until they are sorted
	for view, step := range steps {
		for i := range width {
			line := p.place(p.firstTap(radius(i-width/2) * step[1]))
			lines[view*width+i] = int32(line)
			s.starts[line+1]++
		}
	}
	for line := range p.places() {
		s.starts[line+1] += s.starts[line]
	}
	next := slices.Clone(s.starts)
	for view := range views {
		for i, line := range lines[view*width:][:width] {
			s.slots[next[line]] = int32(p.slot(view, i-width/2) * fft.Element)
			next[line]++
		}
	}
	p.eachOnLine(func(sample, view, frequency int) {
		for axis, step := range steps[view] {
			k := radius(frequency) * step
			first := p.firstTap(k)
			if axis == 0 {
				s.at[sample] = int32(p.place(first) * fft.Element)
			}
			for tap, weight := range window(float64(first) - k) {
				s.weights[sample*sampleWeights+axis*taps+tap] = float32(weight)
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
	columns = slices.Clone(columns)
	for view, angle := range p.setup.Angles {
		sin, cos := math.Sincos(angle * math.Pi / 180)
		columns[view] += origin * (cos - sin)
	}
	p.eachOnLine(func(sample, view, k int) {
		factor := cmplx.Rect(1/float64(width), -2*math.Pi*float64(k)*columns[view]/float64(width))
		if k == -width/2 {
			factor = 0 // It has no mirror image, and would mix the real and the imaginary slices.
		}
		weights := p.samples.weights[sample*sampleWeights+2*taps:]
		weights[0], weights[1] = float32(real(factor)), float32(imag(factor))
	})
}
