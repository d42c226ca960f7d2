package detector

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// A noiseSpectrum is the flats' noise power per unit of level. It has no rings if it could not be measured.
type noiseSpectrum struct {
	meter *spectrometer
	rings []ring
	// read is the part that the read noise explains.
	read float64
}

// spectrum may be called on nil.
func (s *spectrometer) spectrum(readNoise float64) noiseSpectrum {
	if s == nil || s.samples == 0 {
		return noiseSpectrum{}
	}
	return noiseSpectrum{s, s.rings(), readNoise * readNoise * s.inverseLevel / float64(s.samples)}
}

// A scintillator makes noise of the power gain·B² + floor, where B is the transfer function of its blur.
type scintillator struct{ gain, blur, floor float64 }

// findScintillator fits the spectrum, and reports whether the noise is blurred.
// whiteGain is the gain that the camera is known to have if it is not, or 0.
func (n noiseSpectrum) findScintillator(whiteGain float64) (best scintillator, found bool) {
	const (
		leastRings = 8
		// More white noise than this share is photon noise, with a restless beam on top.
		mostWhite = 0.25
		// A floor this close to whiteGain is the photon noise.
		sameGain = 0.15
		// Where drift hides all frequencies that the blur passes this well, what is left may be the drift's tail.
		leastSeen = 0.25
	)
	if len(n.rings) < leastRings || !n.falls() {
		return best, false
	}
	best, found = n.search(0)
	white := best.floor - n.read
	if !found || white > mostWhite*best.gain || math.Abs(white-whiteGain) < sameGain*whiteGain {
		return best, false
	}
	if n.meter.response(n.rings[:1], best.blur)[0] < leastSeen*n.meter.lowestResponse(best.blur) {
		return best, false
	}
	if gain := n.gainWithTails(best); gain > best.gain {
		return n.search(gain)
	}
	return best, true
}

// search returns the best fit, with the given gain unless that is 0. It fails if the blur is too wide to measure.
func (n noiseSpectrum) search(gain float64) (best scintillator, ok bool) {
	const (
		// Widths are tried from narrowest, in steps well below the error that matters.
		narrowest, step = 0.2, 1.004
		// A wider blur than a tile's side over this leaves too few rings above the floor.
		tileWidths = 14
	)
	least, widest := math.Inf(1), float64(n.meter.side)/tileWidths
	for blur := narrowest; blur < widest; blur *= step {
		if fit, misfit := n.fit(blur, gain); misfit < least {
			best, least = fit, misfit
		}
	}
	return best, best.gain > 0 && best.blur*step < widest
}

// gainWithTails returns the gain of the lowest rings if all of them exceed the
// fit, which then describes only the core of the blur, and otherwise the fit's.
func (n noiseSpectrum) gainWithTails(s scintillator) float64 {
	const lowRings = 3
	var gains []float64
	for k, response := range n.meter.response(n.rings[:lowRings], s.blur) {
		r := n.rings[k]
		if r.atLeast() < s.gain*response+s.floor {
			return s.gain
		}
		gains = append(gains, (r.power-s.floor)/response)
	}
	return stats.Median(gains)
}

// atLeast is a ring's power, less what its scatter and a small error of the width could explain.
func (r ring) atLeast() float64 {
	const sigmas, slack = 3, 0.05
	return r.power / (1 + slack + sigmas*r.scatter)
}

// falls reports whether the power drops from low frequencies to high as only a blur makes it.
func (n noiseSpectrum) falls() bool {
	const (
		// Several rings must show it, since the lowest may hold the beam's slow changes.
		lowRings = 5
		// With the slack of the rings, this is the drop that leastBlur gives.
		leastDrop = 1.5
	)
	var low, high []float64
	for _, r := range n.rings[:lowRings] {
		low = append(low, r.atLeast())
	}
	for _, r := range n.rings[len(n.rings)/2:] {
		high = append(high, r.power)
	}
	return stats.Median(low) > leastDrop*stats.Median(high)
}

// fit finds the floor for one width, and the gain if that is 0, by reweighted least
// squares. Its loss is Cauchy's, so that disturbed rings have little say.
func (n noiseSpectrum) fit(blur, gain float64) (s scintillator, misfit float64) {
	// No real blur is a Gaussian to better than modelError, which keeps the
	// many high frequencies from outvoting the low ones that set the gain.
	const rounds, modelError, outlying = 8, 0.03, 3
	s.blur = blur
	response := n.meter.response(n.rings, blur)
	for round := range rounds {
		var bb, b1, ones, bp, p1 float64
		misfit = 0
		for k, r := range n.rings {
			model, variance := r.power, r.scatter*r.scatter+modelError*modelError
			if round > 0 {
				model = s.gain*response[k] + s.floor
			}
			off := math.Log(r.power / model)
			excess := off * off / (outlying * outlying * variance)
			misfit += math.Log1p(excess)
			w, b := 1/(model*model*variance*(1+excess)), response[k]
			bb, b1, ones, bp, p1 = bb+w*b*b, b1+w*b, ones+w, bp+w*b*r.power, p1+w*r.power
		}
		if gain > 0 {
			s.gain, s.floor = gain, max((p1-gain*b1)/ones, 0)
		} else {
			s.floor = max((bb*p1-b1*bp)/(bb*ones-b1*b1), 0)
			s.gain = (bp - s.floor*b1) / bb
		}
	}
	return s, misfit
}

// assumedWhite stands in for a measurement: tails that pass a tenth of the amplitude.
const assumedWhite = 0.01

// whiteShare returns the white noise, as a share of the gain, with which the
// model covers the measured power wherever undoing the blur would amplify it.
func (n noiseSpectrum) whiteShare(s scintillator) float64 {
	// Undoing a blur that passes more of the power than this amplifies little.
	const passed = 0.5
	if len(n.rings) == 0 || s.gain == 0 {
		return assumedWhite
	}
	floors := []float64{s.floor, n.read}
	for k, response := range n.meter.response(n.rings, s.blur) {
		if r := n.rings[k]; response < passed {
			floors = append(floors, r.atLeast()-s.gain*response)
		}
	}
	return (slices.Max(floors) - n.read) / s.gain
}
