package holo

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
)

// A measurement is the holograms in photons.
type measurement struct {
	// bin is the width of a pixel, in those of the detector.
	bin int
	// counts has NaN where a pixel is unmeasured.
	counts []data.Frame
	// flats is nil, or holds each distance's flat with a mean of 1.
	flats []data.Frame
	// transmissions has, for each flat, the hologram's mean over the flat's.
	transmissions []float64
	// beams is nil, or holds the part of each flat that is a wave.
	beams []beamWave
	// levels estimates the count per pixel in the empty beam, for each distance.
	levels []float64
	// backgrounds holds the variance of the read noise, which is added to the
	// counts and to the model so that their variance is their mean again.
	backgrounds []float64
	// gain is the mean number of units of a hologram per photon.
	gain float64
	// strength is the root mean square of the contrast, less its noise.
	strength float64
	// estimated reports that the scale came from the noise, and evenNoise that
	// this was more than an upper bound.
	estimated, evenNoise bool
	warnings             []string
}

// calibrate converts the holograms to photons. If photons is not 0 it is their
// count per pixel in the empty beam; otherwise the gain or the noise tells.
func calibrate(problem Problem, photons float64) (measurement, error) {
	m := measurement{bin: 1}
	for i, frame := range problem.Holograms {
		var flat data.Frame
		if problem.Flats != nil {
			flat = problem.Flats[i]
		}
		counts, census := screen(frame, flat, problem.ReadNoise)
		if err := census.check(len(frame.Pix)); err != nil {
			return m, &FrameError{Index: i, Err: err}
		}
		if census.negative > 0 {
			m.warnings = append(m.warnings, fmt.Sprintf("%d pixels of hologram %d are negative, and were left out.", census.negative, i+1))
		}
		corrected := counts
		if flat.Pix != nil {
			m.transmissions = append(m.transmissions, census.sum/census.flatSum)
			flat, corrected = flatten(counts, flat)
			m.flats = append(m.flats, flat)
		}
		mean, level := census.sum/float64(census.usable), photons
		if level == 0 && problem.Gain > 0 {
			level = min(max(mean/problem.Gain, minPhotons), maxPhotons)
		}
		if level == 0 {
			n := estimateNoise(corrected, mean)
			n.gain /= finestNoise(problem)
			var estimated bool
			level, estimated = photonsFromNoise(n, census)
			m.estimated, m.evenNoise = m.estimated || estimated, m.evenNoise || n.even
		}
		m.gain += mean / level / float64(len(problem.Holograms))
		readNoise := problem.ReadNoise * level / mean
		background := readNoise * readNoise
		for j, c := range counts.Pix {
			counts.Pix[j] = float32(max(0, float64(c)*(level/mean)+background))
		}
		m.counts, m.levels, m.backgrounds = append(m.counts, counts), append(m.levels, level), append(m.backgrounds, background)
	}
	m.strength = m.contrastStrength()
	return m, nil
}

// dose returns the photons per pixel, summed over the distances.
func (m measurement) dose() float64 { return floats.Sum(m.levels) }

// flatten returns the flat scaled to a mean of 1, and the counts divided by
// it. Where the counts are unmeasured the flat is 1.
func flatten(counts, flat data.Frame) (unit, corrected data.Frame) {
	sum, n := 0.0, 0.0
	for i, c := range counts.Pix {
		if !math.IsNaN(float64(c)) {
			sum, n = sum+float64(flat.Pix[i]), n+1
		}
	}
	unit, corrected = data.NewFrame(flat.Rows, flat.Cols), data.NewFrame(flat.Rows, flat.Cols)
	for i, c := range counts.Pix {
		if unit.Pix[i] = 1; !math.IsNaN(float64(c)) {
			unit.Pix[i] = float32(float64(flat.Pix[i]) * n / sum)
		}
		corrected.Pix[i] = c / unit.Pix[i]
	}
	return unit, corrected
}

type census struct {
	usable, negative      int
	sum, squares, flatSum float64
	// whole reports that all usable values are integers.
	whole bool
}

// screen copies a frame with NaN in place of what cannot be a count.
func screen(frame, flat data.Frame, readNoise float64) (data.Frame, census) {
	counts, c := data.NewFrame(frame.Rows, frame.Cols), census{whole: true}
	lowest := float32(-6 * readNoise)
	for i, x := range frame.Pix {
		if lit := flat.Pix == nil || flat.Pix[i] > 0 && flat.Pix[i] <= math.MaxFloat32; !lit || !(x >= lowest && x <= math.MaxFloat32) {
			counts.Pix[i] = float32(math.NaN())
			if lit && x < 0 {
				c.negative++
			}
			continue
		}
		counts.Pix[i] = x
		c.usable++
		if flat.Pix != nil {
			c.flatSum += float64(flat.Pix[i])
		}
		c.sum += float64(x)
		c.squares += float64(x) * float64(x)
		c.whole = c.whole && float64(x) == math.Floor(float64(x))
	}
	return counts, c
}

func (c census) check(pixels int) error {
	switch {
	case c.usable+c.negative == 0:
		return errors.New("every pixel is NaN, infinite or unlit: check the flat, or the correction that made this frame")
	case c.negative > c.usable/2:
		return fmt.Errorf("%d of %d pixels are negative: give intensities, not their logarithm or their contrast", c.negative, pixels)
	case c.sum <= 0:
		return errors.New("every measured pixel is zero: check that the shutter was open, and that this is no dark frame")
	case c.usable < minSide*minSide:
		return fmt.Errorf("only %d pixels are usable and at least %d are needed: check how this frame was made", c.usable, minSide*minSide)
	}
	return nil
}

// photonsFromNoise returns the photon count that corresponds to a frame's
// mean, and whether that is an estimate which the residual may correct.
func photonsFromNoise(n noise, c census) (photons float64, estimated bool) {
	// Noise-free frames get the count at which a pixel grid's own error shows.
	const noiseFree = 1e6
	// At most this share of the fringes' variance passes for noise.
	const leak = 0.004
	mean := c.sum / float64(c.usable)
	fitsCounts := n.gain > 0.7 && n.gain < 1.4+leak*(c.squares/c.sum-mean)
	if c.whole && (fitsCounts || n.gain == 0) {
		return min(max(mean, minPhotons), maxPhotons), false
	}
	return min(max(mean/n.gain, minPhotons), noiseFree), n.gain > 0
}
