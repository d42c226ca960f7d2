package holo

import (
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

// What each freedom of a hypothesis costs, in nats per pixel: a little more than it gains on holograms that do not need it.
const (
	ratioCost, waveCost, focusCost, imageCost, lightCost = 0.02, 0.03, 0.04, 0.05, 0.08
	// Matter has one sign, so the other must find about ten times the empty beam.
	signCost = 0.25
	// A freedom also takes up the error of the model, and so costs more with its logarithm:
	// a ratio or a light by the square of that, and an image in proportion.
	costByError, imageCostByError = 0.01, 0.2
	// What a specimen's outline saves: by e-fold of empty beam from the least that is found, and by area.
	emptyWorth, leastEmpty, outlineWorth = 0.1, 0.03, 0.5
)

// scoreOf is the one measure by which hypotheses are compared: a trial's cost, and that of its freedom.
func (s *search) scoreOf(t *trial) float64 {
	h, modelError := t.hypothesis, math.Log(max(1, t.unexplained))
	score := t.cost - outlineWorth*t.sharper - emptyWorth*math.Log1p(t.scene.air.Share()/leastEmpty)
	for _, freedom := range [...]struct {
		used bool
		cost float64
	}{
		{h.material != PurePhase && !s.ratioGiven, ratioCost + costByError*modelError*modelError},
		{h.material == FreeAbsorption, imageCost + imageCostByError*modelError},
		{h.light == SmoothLight, lightCost + costByError*modelError*modelError},
		{h.light == SmoothLight && h.flat != "", 2 * lightCost},            // It then contradicts the flat too.
		{h.light == SmoothLight && s.levels[0].setup.Transport, lightCost}, // No fringe tells it from a specimen.
		{h.light == SmoothLight && s.fitsRatio(h), ratioCost},              // Each can stand in for the other.
		{h.flat == FlatWave, waveCost},
		{h.sign != s.settings.Sign && s.asked.Sign == "", signCost}, // Against a given one it only leads to a warning.
		{h.focus != 1, focusCost},
	} {
		if freedom.used {
			score += freedom.cost
		}
	}
	return score
}

// cost is the length, in nats per pixel, of a description of the counts: each unknown
// image to the precision of the noise, and then the residual. A wrong model needs
// slopes and ripples to explain the counts. misfit is the error
// that even the right one has, in units of the noise.
func (f *fit) cost(misfit float64) float64 {
	// Curvature alone would not see the vast smooth phase that can mimic an absorption or an uneven light.
	const slopeShare = 0.15
	noise := 1 / math.Sqrt(f.measured.dose())
	cost := description(f.phase(), noise/typicalTransfer(f.setup), slopeShare)
	if f.setup.Absorbing {
		cost += description(f.view.grid.Crop(f.image(1)), noise, slopeShare)
	}
	return cost + float64(len(f.levels))*math.Log(misfit*misfit+f.deviance())/2
}

// description returns the nats per pixel that an image's curvature and a share of its slope take at a precision.
func description(image data.Frame, precision, slopeShare float64) float64 {
	sum := 0.0
	for row := 1; row < image.Rows-1; row++ {
		above, here, below := image.Row(row-1), image.Row(row), image.Row(row+1)
		for col := 1; col < image.Cols-1; col++ {
			down, across := below[col]-above[col], here[col+1]-here[col-1]
			curvature := 4*here[col] - here[col-1] - here[col+1] - above[col] - below[col]
			sum += math.Log1p((math.Abs(float64(curvature)) + slopeShare*math.Sqrt(float64(down*down+across*across))) / precision)
		}
	}
	return sum / float64(len(image.Pix))
}

// typicalTransfer is the geometric mean of the contrast transfer's envelope over all frequencies.
// In its units a material cannot shorten the description merely by scaling the phase.
func typicalTransfer(setup fresnel.Setup) float64 {
	const rings = 16
	sum := 0.0
	for ring := range rings {
		// These frequencies divide the spectrum into rings of equal area.
		square := (float64(ring) + 0.5) / rings / math.Pi
		sum += math.Log(min(transfer(setup, math.Pi*square/leastNumber(setup)), max(1, transfer(setup, 0))))
	}
	return math.Exp(sum / rings)
}
