package holo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// contrast returns the counts over the empty beam, less 1, and 0 where unmeasured.
func (m measurement) contrast(distance int) []float32 {
	c := kernel.Alloc(len(m.counts[distance].Pix))
	for i, count := range m.counts[distance].Pix {
		if light := float32(m.levels[distance]); count >= 0 {
			if m.flats != nil {
				light *= m.flats[distance].Pix[i]
			}
			c[i] = (count-float32(m.backgrounds[distance]))/light - 1
		}
	}
	return c
}

// contrastStrength returns the root mean square of the contrast, less its noise.
func (m measurement) contrastStrength() float64 {
	sum, ops := 0.0, vec.New[float32](1)
	for k, level := range m.levels {
		contrast := m.contrast(k)
		sum += max(0, ops.Dot(contrast, contrast)/float64(len(contrast))-(level+m.backgrounds[k])/(level*level))
	}
	return math.Sqrt(sum / float64(len(m.levels)))
}
