package phantom

import "math"

// An endless specimen has to stop somewhere. To thin it out would make a prism
// that throws light into the frame. So its phase is kept to the end, and the
// wave that it scatters, O − 1, is faded instead: that bends no ray.
const (
	// fadeWidth is the standard deviation of the fade in Fresnel zones, 1/√F.
	// At 1/√(2π) the fade is narrowest once it has propagated.
	fadeWidth = 0.4
	// leastFadeWidth, in samples, keeps the fade smooth where a zone is narrower than a pixel.
	leastFadeWidth = 2
	// The fade's middle is this many widths from the scene's border, and from
	// the part that is kept whole. Propagation widens it by √2.
	fadeOuter, fadeInner = 3.5, 3.5 * math.Sqrt2
	// keptMargin is the share of the frame's side that is kept whole around it.
	// It holds all of an oblique column that can refract light into the frame.
	keptMargin = 0.4
	// A section has fine detail everywhere, which sends speckle into the frame
	// from up to 1/F pixels away. For the sake of speed, no more than this share
	// of the frame's side is kept for it.
	speckleMargin = 1.0
)

// endlessAxis lays out one direction for a frame whose shorter side has
// shorter samples, and for Fresnel numbers from f up.
func endlessAxis(kind Kind, seen, shorter int, f float64) axis {
	width := max(leastFadeWidth, fadeWidth*oversampling/math.Sqrt(f))
	kept := keptMargin * float64(shorter)
	if kind == Section {
		kept = max(kept, min(oversampling/f, speckleMargin*float64(shorter)))
	}
	return axis{seen: seen, margin: int(math.Ceil(kept + (fadeInner+fadeOuter)*width)), waveFade: width}
}

// waveWeights returns what multiplies the scattered wave at each sample.
func (a axis) waveWeights() []float64 {
	weights := make([]float64, a.length())
	for i := range weights {
		weights[i] = 1
		if a.waveFade > 0 {
			fromBorder := float64(min(i, len(weights)-1-i)) / a.waveFade
			weights[i] = math.Erfc((fadeOuter-fromBorder)/math.Sqrt2) / 2
		}
	}
	return weights
}
