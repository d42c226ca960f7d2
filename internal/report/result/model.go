package result

import "github.com/phaseret/phaseret/holo"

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
