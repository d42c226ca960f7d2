package tomo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/poisson"
)

// A level is the scan's counts on one grid.
type level struct {
	grid
	views  []exposure
	angles []float64
	// photons is the count per binned pixel in the empty beam.
	photons float64
}

// An exposure is the counts of one view, as data vectors of the level's propagator.
type exposure struct {
	// counts includes background, the variance of the read noise. light is the flat, and 0 where nothing is measured.
	counts, light []float32
	background    float32
	// totals has the photons at each distance, and levels the beam's per unbinned pixel, or is nil if that is fitted.
	totals, levels []float64
	likelihood     *poisson.Likelihood
}

// A picture is one hologram in photons beside its flat. Both are 0 where it is unmeasured.
type picture struct{ photons, light data.Frame }

func (j *job) pictures(p holo.Problem) (all []picture) {
	// Read noise takes a sound pixel no farther below zero.
	const sigmas = 6
	gain, lowest := float32(j.survey.gain), float32(-sigmas*p.ReadNoise)
	for k, frame := range p.Holograms {
		pic, sum, n := picture{data.NewFrame(frame.Rows, frame.Cols), data.NewFrame(frame.Rows, frame.Cols)}, 0.0, 0.0
		for i, x := range frame.Pix {
			light := float32(1)
			if p.Flats != nil {
				light = p.Flats[k].Pix[i]
			}
			if x >= lowest && light > 0 && max(x/gain, light) <= math.MaxFloat32 {
				pic.photons.Pix[i], pic.light.Pix[i], sum, n = x/gain, light, sum+float64(light), n+1
			}
		}
		if n > 0 {
			kernel.Combine(pic.light.Pix, pic.light.Pix, pic.light.Pix, float32(n/sum), 0)
		}
		all = append(all, pic)
	}
	return all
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

func pack(layout *fresnel.Operator, pictures []picture, background float32) exposure {
	n, _ := layout.Dims()
	e := exposure{counts: kernel.Alloc(n), light: kernel.Alloc(n), background: background}
	for k, pic := range pictures {
		layout.Pack(e.counts, k, pic.photons.Pix, 0)
		layout.Pack(e.light, k, pic.light.Pix, 0)
		total := 0.0
		for _, x := range pic.photons.Pix {
			total += float64(x)
		}
		e.totals = append(e.totals, max(total, 0))
	}
	for i, light := range e.light {
		if light > 0 {
			e.counts[i] = max(0, e.counts[i]+background)
		} else {
			e.counts[i] = poisson.Unmeasured
		}
	}
	e.likelihood = poisson.NewLikelihood(e.counts, poisson.Weighting{}, 1)
	return e
}

// unpack returns the pictures of some rows of an exposure.
func (e exposure) unpack(layout *fresnel.Operator, setup fresnel.Setup, first, rows int) (all []picture) {
	for k := range setup.Numbers {
		photons, light := make([]float32, setup.Rows*setup.Cols), make([]float32, setup.Rows*setup.Cols)
		layout.Unpack(photons, k, e.counts)
		layout.Unpack(light, k, e.light)
		for i, count := range photons {
			if photons[i] = 0; count >= 0 {
				photons[i] = count - e.background
			}
		}
		part := func(pix []float32) data.Frame {
			return data.Frame{Rows: rows, Cols: setup.Cols, Pix: pix[first*setup.Cols:][:rows*setup.Cols]}
		}
		all = append(all, picture{part(photons), part(light)})
	}
	return all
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

// readLevels reads each view once, and returns the levels from the detector's pixels to the coarsest.
func (j *job) readLevels(ctx context.Context) ([]level, error) {
	// On so few columns a hundred passes cost less than one on the detector's.
	const coarsestColumns = 48
	var levels []level
	var layouts []*fresnel.Operator
	for bin := 1; bin <= 2 || levels[len(levels)-1].setup.Cols > coarsestColumns; bin *= 2 {
		g := newGrid(j.detector, bin)
		layout, err := fresnel.NewOperator(g.setup)
		if err != nil {
			return nil, err
		}
		levels = append(levels, level{g, make([]exposure, len(j.problem.Angles)), j.problem.Angles, j.survey.photons * float64(bin*bin)})
		layouts = append(layouts, layout)
	}
	empty := j.emptyPixels()
	return levels, j.each(ctx, len(j.problem.Angles), func(view int) error {
		p, err := j.view(ctx, view)
		if err != nil {
			return err
		}
		pictures, noise := j.pictures(p), p.ReadNoise/j.survey.gain
		beam := beamLevels(pictures, empty)
		for i, l := range levels {
			l.views[view] = pack(layouts[i], pictures, float32(noise*noise)*float32(l.bin*l.bin))
			l.views[view].levels = beam
			for k := range pictures {
				pictures[k] = pictures[k].halved()
			}
		}
		return nil
	})
}

// dose is the photons that a binned pixel has counted over all views and distances.
func (l level) dose() float64 { return l.photons * float64(len(l.views)*len(l.setup.Numbers)) }

// information is the dose times the squared contrast of fine detail, which is low close to the specimen.
// The noise of a voxel goes as its inverse root.
func (l level) information() float64 {
	const fine = 0.25 // cycles per pixel
	phase, absorption := l.setup.Response()
	contrast := min(phase*math.Pi*fine*fine/leastNumber(l.setup)+math.Abs(absorption), max(1, math.Abs(absorption)))
	return l.dose() * contrast * contrast
}
