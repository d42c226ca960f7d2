package options

import (
	"cmp"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/holo"
)

// Prior is what is known of the object beforehand.
type Prior struct {
	// Sign, if empty, follows from the bounds, the material or the data.
	Sign      holo.Sign  `toml:"sign,omitempty"`
	MinPhase  *float64   `toml:"min_phase,omitempty"`
	MaxPhase  *float64   `toml:"max_phase,omitempty"`
	Support   string     `toml:"support,omitempty"`
	EmptyBeam holo.Edges `toml:"empty_beam"`
}

// sign lets a bound that reaches beyond the background lift the material's sign,
// which would otherwise void it. A bound of 0 is itself a sign. With neither
// a sign nor a bound it is empty, which leaves it to the solver.
func (o Options) sign() holo.Sign {
	p, natural, beyond := o.Prior, o.naturalSign(), o.MinPhase
	if natural == holo.Negative {
		beyond = o.MaxPhase
	}
	open := p.Sign == "" || p.Sign == holo.AnySign
	switch {
	case !open, p.MinPhase == nil && p.MaxPhase == nil:
		return p.Sign
	case isZero(p.MinPhase):
		return holo.Positive
	case isZero(p.MaxPhase):
		return holo.Negative
	case p.Sign == "" && beyond == nil:
		return natural
	default:
		return holo.AnySign
	}
}

func parseEdges(text string) (holo.Edges, error) {
	var edges holo.Edges
	err := edges.UnmarshalText([]byte(text))
	return edges, err
}

func isZero(bound *float64) bool { return bound != nil && *bound == 0 }

// constrain checks the sign and the bounds, and enters them in settings.
func (o Options) constrain(settings *holo.Settings) error {
	p := o.Prior
	settings.Sign, settings.EmptyBeam = o.sign(), p.EmptyBeam
	if p.MinPhase != nil {
		settings.MinPhase = *p.MinPhase
	}
	if p.MaxPhase != nil {
		settings.MaxPhase = *p.MaxPhase
	}
	switch low, high := settings.MinPhase, settings.MaxPhase; {
	case !(low <= 0) || math.IsInf(low, 0):
		return fmt.Errorf("--min-phase is %g, but must be finite and at most 0, the phase of the background", low)
	case !(high >= 0) || math.IsInf(high, 0):
		return fmt.Errorf("--max-phase is %g, but must be finite and at least 0, the phase of the background", high)
	case isZero(p.MinPhase) && settings.Sign == holo.Negative, isZero(p.MaxPhase) && settings.Sign == holo.Positive:
		return fmt.Errorf("the phase is %s and bounded by 0, which leaves no object: change --sign, --min-phase or --max-phase", settings.Sign)
	}
	return checkChoice("sign", cmp.Or(settings.Sign, o.naturalSign()), signs)
}
