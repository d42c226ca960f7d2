package tomo

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A picture is one hologram in photons beside its flat. Both are 0 where it is unmeasured.
type picture struct{ photons, light data.Frame }

// newPicture takes a flat with no pixels for an even one. Below lowest, a pixel is unmeasured.
func newPicture(frame, flat data.Frame, gain, lowest float32) picture {
	pic, sum, n := picture{data.NewFrame(frame.Rows, frame.Cols), data.NewFrame(frame.Rows, frame.Cols)}, 0.0, 0.0
	for i, x := range frame.Pix {
		light := float32(1)
		if flat.Pix != nil {
			light = flat.Pix[i]
		}
		if x >= lowest && light > 0 && x/gain <= math.MaxFloat32 && light <= math.MaxFloat32 {
			pic.photons.Pix[i], pic.light.Pix[i], sum, n = x/gain, light, sum+float64(light), n+1
		}
	}
	if n > 0 {
		kernel.Combine(pic.light.Pix, pic.light.Pix, pic.light.Pix, float32(n/sum), 0)
	}
	return pic
}

func (j *job) picture(p holo.Problem, distance int) picture {
	// Read noise takes a sound pixel no farther below zero.
	const sigmas = 6
	var flat data.Frame
	if p.Flats != nil {
		flat = p.Flats[distance]
	}
	return newPicture(p.Holograms[distance], flat, float32(j.survey.gain), float32(-sigmas*p.ReadNoise))
}

// halved sums the photons of 2 × 2 pixels. The flat then also says how much of them is measured.
func (p picture) halved() picture {
	rows, cols := (p.photons.Rows+1)/2, (p.photons.Cols+1)/2
	h := picture{data.NewFrame(rows, cols), data.NewFrame(rows, cols)}
	for row := range p.photons.Rows {
		photons, light, flat := h.photons.Row(row/2), h.light.Row(row/2), p.light.Row(row)
		for col, x := range p.photons.Row(row) {
			photons[col/2], light[col/2] = photons[col/2]+x, light[col/2]+flat[col]/4
		}
	}
	return h
}

func (p picture) band(first, rows int) picture {
	part := func(f data.Frame) data.Frame {
		return data.Frame{Rows: rows, Cols: f.Cols, Pix: f.Pix[first*f.Cols:][:rows*f.Cols]}
	}
	return picture{part(p.photons), part(p.light)}
}

// contrast returns a picture over its flat and its own mean, less 1, and 0 where it is unmeasured.
func (p picture) contrast() data.Frame {
	c := data.NewFrame(p.photons.Rows, p.photons.Cols)
	level := float32(kernel.SumAbs(p.photons.Pix) / kernel.SumAbs(p.light.Pix))
	for i, light := range p.light.Pix {
		if light*level > 0 {
			c.Pix[i] = p.photons.Pix[i]/(light*level) - 1
		}
	}
	return c
}

// levelIn returns the photons per unit of the flat in some pixels, or 0 if none is measured.
func (p picture) levelIn(pixels []int) float64 {
	var photons, light float64
	for _, i := range pixels {
		photons, light = photons+float64(p.photons.Pix[i]), light+float64(p.light.Pix[i])
	}
	if !(light > 0 && photons > 0) {
		return 0
	}
	return photons / light
}

func (p picture) walk(c *codec) { arrays(c, p.photons.Pix, p.light.Pix) }
