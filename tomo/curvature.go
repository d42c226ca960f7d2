package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// dullest is the least sharpness. It keeps the steps finite where the detector's blur leaves nothing.
const dullest = 0.1

// A curvature is a filter that exceeds the Hessian of the divergence: the envelope of the contrast
// transfer, squared, times how densely the views cover a frequency. It is computed as it is needed.
type curvature struct {
	grid
	// At each mode of a slice these are the squared frequency, the photons times the coverage, and the detector's sharpness.
	square, cover, sharp []float32
	// sharpAlong is that at each mode of the rows.
	sharpAlong []float32
	// The contrast at each distance rises from absorption to most, by its slope times the squared frequency.
	slopes           []float32
	absorption, most float32
	// steep times the squared frequency is added, up to knee.
	steep, knee, floor float32
	runs               [][]float32
}

// coverage is what projection and back-projection multiply a frequency by. Few views cover no less than their own lines.
func (l level) coverage(frequency float64) float64 {
	return max(float64(len(l.views))/(math.Pi*frequency), float64(l.side))
}

func newCurvature(l level) *curvature {
	// A smooth phase also moves the fringes that are there already. The fading adds a floor, as
	// the contrast of a period of four margins. A step that they fail to bound raises the whole filter.
	const shifting, fading = 3.5, 3
	phase, absorption := l.setup.Response()
	least := leastNumber(l.setup)
	absorption = math.Abs(absorption)
	most, period := max(1, absorption), 2*float64(l.side-l.span)
	edge := min(phase*math.Pi/(least*period*period)+absorption, most)
	c := &curvature{grid: l.grid, absorption: float32(2 * absorption), most: float32(2 * most), knee: float32(least), floor: float32(fading * edge * edge * l.dose())}
	if !l.setup.Transport {
		c.steep = float32(phase * shifting * l.steepness * float64(len(l.setup.Numbers)) / (least * least))
	}
	for _, n := range l.setup.Numbers {
		c.slopes = append(c.slopes, float32(2*phase*math.Pi/min(n.X, n.Y)))
	}
	c.square = l.atModes(func(y, x float64) float64 { return y*y + x*x })
	c.sharp = l.atModes(func(y, x float64) float64 { return max(l.setup.Sharpness(0, math.Sqrt((y*y+x*x)/2)), dullest) })
	// The lowest sine spreads towards the frequency 0. Most of a half acquisition is in half of the views.
	c.cover = l.atModes(func(y, x float64) float64 {
		return l.photons * float64(l.setup.Cols) / float64(l.shown) * l.coverage(math.Sqrt(y*y+x*x)-0.35/float64(l.side))
	})
	for row := range l.rows {
		c.sharpAlong = append(c.sharpAlong, float32(max(l.setup.Sharpness(l.alongFrequency(row), 0), dullest)))
	}
	for range l.workers() {
		c.runs = append(c.runs, kernel.Alloc(fft.Run))
	}
	return c
}

// at returns the values at n modes of a row, from the first. They last until the worker's next call.
func (c *curvature) at(worker, row, first, n int) []float32 {
	run, along := c.runs[worker][:n], float32(c.alongFrequency(row))
	along *= along
	clear(run)
	for _, slope := range c.slopes {
		kernel.Envelope(run, c.square[first:], slope, slope*along+c.absorption, c.most)
	}
	kernel.Curvature(run, c.square[first:], c.cover[first:], c.sharp[first:], along, c.knee, c.steep, c.sharpAlong[row], dullest, c.floor)
	return run
}
