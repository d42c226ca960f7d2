package fresnel

import (
	"fmt"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A beam is the logarithm of an incident wave, in row strips.
type beam struct{ phase, absorption []float32 }

// AddBeam makes the wave exp(−i·phase − absorption) fall on the object at the
// next distance, so that T(φ) = I₀|P(wave·O)|². Both images cover the Setup's Grid.
// Call it once for each distance, before Linearize. The transport model has no
// such wave, and AddBeam panics for it.
func (o *Operator) AddBeam(phase, absorption []float32) {
	o.checkMade()
	switch n := o.rows * o.cols; {
	case o.transport != nil:
		panic("fresnel: a beam needs the wave model, not Transport")
	case len(phase) != n || len(absorption) != n:
		panic(fmt.Sprintf("fresnel: a beam's images have %d and %d values, but the Setup's Grid is %d × %d", len(phase), len(absorption), o.rows, o.cols))
	case len(o.beams) == len(o.setup.Numbers):
		panic(fmt.Sprintf("fresnel: %d beams for %d distances: call AddBeam once for each", len(o.beams)+1, len(o.setup.Numbers)))
	}
	o.linearized = false
	strips := func(image []float32) []float32 {
		all := kernel.Alloc(len(image))
		for band := range o.rows / fft.Lanes {
			fft.Gather(all[band*o.cols*fft.Lanes:], image, o.cols, band)
		}
		return all
	}
	if o.beams = append(o.beams, beam{strips(phase), strips(absorption)}); len(o.beams) > 1 {
		o.transmitted = append(o.transmitted, kernel.Alloc(2*len(phase)))
	}
}

func (b beam) add(phase, absorption []float32, band int) {
	kernel.Combine(phase, phase, b.phase[band*len(phase):], 1, 1)
	kernel.Combine(absorption, absorption, b.absorption[band*len(phase):], 1, 1)
}
