package result

import (
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
)

// Model is how report.json and a scan's records name the model of propagation.
type Model string

// The models. Results that name none used the wave.
const (
	WaveModel      Model = "wave"
	TransportModel Model = "transport"
)

// ModelOf returns the model that the solver used.
func ModelOf(r *holo.Result) Model {
	if r.Transport {
		return TransportModel
	}
	return WaveModel
}

// BlursNoise reports whether a calibration found the photons' noise spread over pixels.
func BlursNoise(calibrations []beamline.Calibration) bool {
	return slices.ContainsFunc(calibrations, func(c beamline.Calibration) bool { return c.NoiseBlur > 0 })
}
