package holo

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/scintillator"
)

// A camera has blurred the noise with the signal. The fit works on sharpened
// counts, and takes from its own model the frequencies that the camera has lost.
type camera struct {
	screens []*scintillator.Screen
	// recorded is the measurement before it was sharpened.
	recorded measurement
}

// sharpened returns the measurement with white noise, of which any read noise is then a part.
func (m measurement) sharpened(p Problem, threads int) (measurement, *camera) {
	c, sharp := &camera{recorded: m}, m
	sharp.counts, sharp.backgrounds = nil, make([]float64, len(m.levels))
	for k, counts := range m.counts {
		screen := scintillator.New(counts.Rows, counts.Cols, p.NoiseBlur, p.WhiteNoise+m.backgrounds[k]/m.levels[k], threads)
		frame := screen.Sharpen(m.relative(k, counts, m.backgrounds[k]))
		m.absolute(k, frame, 0)
		c.screens, sharp.counts = append(c.screens, screen), append(sharp.counts, frame)
	}
	sharp.strength = sharp.contrastStrength()
	return sharp, c
}

func (m measurement) beam(distance, pixel int) float32 {
	if m.flats == nil {
		return float32(m.levels[distance])
	}
	return float32(m.levels[distance]) * m.flats[distance].Pix[pixel]
}

// relative returns counts less a background as a contrast. NaN stays.
func (m measurement) relative(distance int, counts data.Frame, background float64) data.Frame {
	contrast := data.NewFrame(counts.Rows, counts.Cols)
	for i, count := range counts.Pix {
		contrast.Pix[i] = (count-float32(background))/m.beam(distance, i) - 1
	}
	return contrast
}

// absolute undoes relative in place.
func (m measurement) absolute(distance int, contrast data.Frame, background float64) {
	for i, x := range contrast.Pix {
		contrast.Pix[i] = max(0, (x+1)*m.beam(distance, i)+float32(background))
	}
}

// complete adds to a view's counts what its model has of the lost frequencies,
// so that those are left to the prior.
func (c *camera) complete(v *view, model []float32) {
	for k, frame := range v.unpack(model) {
		lost := c.screens[k].Lost(c.recorded.relative(k, frame, 0))
		for i, count := range v.measured.counts[k].Pix {
			if lost.Pix[i] = max(0, count+lost.Pix[i]*c.recorded.beam(k, i)); math.IsNaN(float64(count)) {
				lost.Pix[i] = -1
			} else if !(lost.Pix[i] <= math.MaxFloat32) {
				lost.Pix[i] = count // a model that has overflowed has nothing to add
			}
		}
		v.Pack(v.counts, k, lost.Pix, -1)
	}
}

// restore gives a result the counts as they were recorded, and a deviance per frequency that carries data.
func (c *camera) restore(r *Result) {
	m, freedom := c.recorded, 0.0
	r.Counts = m.counts
	for k, screen := range c.screens {
		r.Model[k] = screen.Blur(m.relative(k, r.Model[k], 0))
		m.absolute(k, r.Model[k], m.backgrounds[k])
		freedom += screen.Freedom / float64(len(c.screens))
	}
	r.Deviance /= freedom
	for i := range r.Steps {
		r.Steps[i].Deviance /= freedom
	}
}
