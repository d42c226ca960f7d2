package holo

import (
	"slices"

	"github.com/phaseret/phaseret/data"
)

// Result is a reconstructed view.
type Result struct {
	// Phase is in radians and has the holograms' shape.
	Phase data.Frame
	// Absorption, if it was fitted or the specimen only absorbs, is −ln of the transmitted amplitude.
	Absorption data.Frame
	// Absorbing reports that the fit had the absorption as a second unknown, asked for or not.
	Absorbing bool
	// Material and Sign are those that the fit used, and BetaDelta is β/δ of OneMaterial, given or fitted.
	Material  Material
	Sign      Sign
	BetaDelta float64
	// Hypotheses lists the models that were compared, the best first. It is nil if there was no choice.
	Hypotheses []Hypothesis
	// Light is EvenLight or SmoothLight, whichever the fit used.
	Light Light
	// Flat is FlatWave or FlatIntensity, whichever the fit used, and empty without flats.
	Flat FlatModel
	// Beams holds, for FlatWave, the illumination's wave in the plane of the specimen at each distance.
	Beams []Wave
	// Transport reports that the model was the transport of intensity, not the wave.
	Transport bool
	// EmptyBeam names the edges of the frame along most of which the phase was
	// held at 0, or is NoEdge.
	EmptyBeam Edges
	// EmptyShare is the share of the frame that was taken for empty beam. If
	// it is 0, only differences of Phase have a meaning, unless ZeroFromFlat is set.
	EmptyShare float64
	// ZeroFromFlat reports that the absorption against the flats has fixed the zero of Phase.
	ZeroFromFlat bool
	// Uncertainty estimates the root mean square error of the low spatial
	// frequencies of Phase, in radians. It is 0 if it was not estimated.
	Uncertainty float64
	// Counts holds each hologram in photons, with NaN where unmeasured. They
	// and Model include the variance of any read noise, so that they scatter as
	// Poisson counts do.
	Counts []data.Frame
	// Model holds the counts that Phase predicts for each hologram.
	Model []data.Frame
	// Photons is the count per pixel in the empty beam, averaged over distances.
	Photons float64
	// Gain is the number of units of a hologram that one photon made, averaged
	// over distances. As Problem.Gain it gives other views the same scale.
	Gain float64
	// Weight is the regularisation weight that was used.
	Weight float64
	// Deviance is the Poisson deviance per measured pixel. It is near 1 when
	// the model explains the counts up to their noise.
	Deviance float64
	// Converged reports that the method ended by its own rule and that its
	// result explains the data.
	Converged bool
	// Status says in words why the method stopped.
	Status string
	// Steps records the Newton steps. The linear methods have none.
	Steps []Step
	// FFTs is the work done, in complex 2-D transforms of the padded grid.
	FFTs int
	// Warnings are whole sentences for the user.
	Warnings []string
}

// Wave is Amplitude·exp(−i·Phase). Its mean amplitude is near 1.
type Wave struct{ Amplitude, Phase data.Frame }

// Step records one Newton step.
type Step struct {
	// Alpha multiplied the penalty in this step.
	Alpha float64
	// Objective is the Kullback–Leibler term plus Alpha times the penalty.
	Objective float64
	// Deviance is per measured pixel, after the step.
	Deviance float64
	// Length is the share of the step that the safeguard accepted.
	Length float64
	// Inner is the number of CP-BS iterations.
	Inner int
}

// divideCounts corrects the scale of everything that is measured in photons.
func (r *Result) divideCounts(gain float64) {
	for _, frame := range slices.Concat(r.Counts, r.Model) {
		for i := range frame.Pix {
			frame.Pix[i] /= float32(gain)
		}
	}
	r.Photons /= gain
	r.Gain *= gain
	r.Deviance /= gain
	for i := range r.Steps {
		step := &r.Steps[i]
		step.Alpha, step.Objective, step.Deviance = step.Alpha/gain, step.Objective/gain, step.Deviance/gain
	}
}
