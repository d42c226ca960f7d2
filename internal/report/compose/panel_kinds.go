package compose

import (
	"errors"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/internal/options"
)

// kind names a panel.
type kind string

const (
	hologram      kind = "hologram"
	phase         kind = "phase"
	fit           kind = "fit"
	residual      kind = "residual"
	absorption    kind = "absorption"
	beamAmplitude kind = "beam-amplitude"
	beamPhase     kind = "beam-phase"
	errorMap      kind = "error"
	zoom          kind = "zoom"
	convergence   kind = "convergence"
	distribution  kind = "distribution"
	profile       kind = "profile"
	power         kind = "spectrum"
	correlation   kind = "frc"
	blank         kind = "blank"
)

var (
	imageKinds = []kind{hologram, phase, fit, residual, absorption, beamAmplitude, beamPhase, errorMap, zoom}
	kinds      = slices.Concat(imageKinds, []kind{convergence, distribution, profile, power, correlation, blank})
)

// scale returns the panel whose colour scale k shares, which may be k itself.
func (k kind) scale() kind {
	switch k {
	case fit:
		return hologram
	case zoom:
		return phase
	default:
		return k
	}
}

// row is the panels that stand side by side.
type row []kind

func parseRow(text string) (row, error) {
	var parsed row
	for name := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
		k, err := options.OneOf("panel", name, kinds)
		if err != nil {
			return nil, err
		}
		parsed = append(parsed, k)
	}
	if !slices.ContainsFunc(parsed, func(k kind) bool { return k != blank }) {
		return nil, errors.New("a row has no panel: write, for instance, hologram,phase/profile")
	}
	return parsed, nil
}

func (r row) MarshalText() ([]byte, error) { return []byte(options.Join(r, ",")), nil }
