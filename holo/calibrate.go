package holo

import (
	"errors"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/data"
)

// A measurement is the holograms in photons.
type measurement struct {
	// counts has NaN where a pixel is unmeasured.
	counts []data.Frame
	// levels estimates the count per pixel in the empty beam, for each distance.
	levels []float64
	// provisional reports that the scale was estimated from the noise.
	provisional bool
	warnings    []string
}

// calibrate converts frames to photons. If photons is not 0 it is their count
// per pixel in the empty beam; otherwise the noise tells.
func calibrate(frames []data.Frame, photons float64) (measurement, error) {
	var m measurement
	for i, frame := range frames {
		counts, census := screen(frame)
		if err := census.check(len(frame.Pix)); err != nil {
			return m, &FrameError{Index: i, Err: err}
		}
		if lost := len(frame.Pix) - census.usable; lost > 0 {
			m.warnings = append(m.warnings, fmt.Sprintf("%d pixels of hologram %d are negative or not finite, and were left out.", lost, i+1))
		}
		mean, level := census.sum/float64(census.usable), photons
		if level == 0 {
			var provisional bool
			level, provisional = photonsFromNoise(counts, mean, census.whole)
			m.provisional = m.provisional || provisional
		}
		for j, c := range counts.Pix {
			counts.Pix[j] = float32(float64(c) * (level / mean))
		}
		m.counts, m.levels = append(m.counts, counts), append(m.levels, level)
	}
	return m, nil
}

type census struct {
	usable, negative int
	sum              float64
	// whole reports that all usable values are integers.
	whole bool
}

// screen copies a frame with NaN in place of what cannot be a count.
func screen(frame data.Frame) (data.Frame, census) {
	counts, c := data.NewFrame(frame.Rows, frame.Cols), census{whole: true}
	for i, x := range frame.Pix {
		if !(x >= 0 && x <= math.MaxFloat32) {
			counts.Pix[i] = float32(math.NaN())
			if x < 0 {
				c.negative++
			}
			continue
		}
		value := math.Abs(float64(x)) // −0 would read as unmeasured
		counts.Pix[i] = float32(value)
		c.usable++
		c.sum += value
		c.whole = c.whole && value == math.Floor(value)
	}
	return counts, c
}

func (c census) check(pixels int) error {
	switch {
	case c.usable+c.negative == 0:
		return errors.New("every pixel is NaN or infinite: check the flat-field correction that made this frame")
	case c.negative > c.usable/2:
		return fmt.Errorf("%d of %d pixels are negative: give intensities, not their logarithm or their contrast", c.negative, pixels)
	case c.sum == 0:
		return errors.New("every measured pixel is zero: check that the shutter was open, and that this is no dark frame")
	case c.usable < minSide*minSide:
		return fmt.Errorf("only %d pixels are usable and at least %d are needed: check how this frame was made", c.usable, minSide*minSide)
	}
	return nil
}

// photonsFromNoise returns the photon count that corresponds to a frame's
// mean, and whether that is an estimate which the residual may correct.
func photonsFromNoise(frame data.Frame, mean float64, whole bool) (photons float64, provisional bool) {
	// Noise-free frames get the count at which a pixel grid's own error shows.
	const noiseFree = 1e6
	n := estimateNoise(frame, mean)
	fitsCounts := n.gain > 0.7 && (n.gain < 1.4 || !n.even && n.gain < 10)
	if whole && (fitsCounts || n.gain == 0) {
		return min(max(mean, minPhotons), maxPhotons), false
	}
	return min(max(mean/n.gain, minPhotons), noiseFree), n.even
}
