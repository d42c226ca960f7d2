package options

import (
	"errors"
	"fmt"
	"math"

	"github.com/phaseret/phaseret/holo"
)

// Material describes a homogeneous absorbing object by either of its ratios.
// They are negative if its phase is, as for visible light.
type Material struct {
	// DeltaBeta, if set to 0, says that the object only absorbs.
	DeltaBeta *float64 `toml:"delta_beta,omitempty"`
	BetaDelta float64  `toml:"beta_delta,omitempty"`
}

// OnlyAbsorbs reports an object without phase, whose image is its absorption.
func (m Material) OnlyAbsorbs() bool { return isZero(m.DeltaBeta) }

// Ratio returns β/δ, which is 0 for an object that does not absorb, and +Inf
// for one that only absorbs.
func (m Material) Ratio() (float64, error) {
	switch {
	case !isFinite(m.BetaDelta):
		return 0, fmt.Errorf("--beta-delta is %g, but must be finite: for an object that only absorbs, give --delta-beta 0", m.BetaDelta)
	case m.DeltaBeta == nil:
		return m.BetaDelta, nil
	case m.BetaDelta != 0:
		return 0, errors.New("give --delta-beta or --beta-delta, not both")
	case m.OnlyAbsorbs():
		return math.Inf(1), nil
	case !isFinite(*m.DeltaBeta):
		return 0, fmt.Errorf("--delta-beta is %g, but must be finite: for an object that does not absorb, leave it out", *m.DeltaBeta)
	case !isFinite(1 / *m.DeltaBeta):
		return 0, fmt.Errorf("--delta-beta is %g, which is too small: for an object that only absorbs, give 0", *m.DeltaBeta)
	default:
		return 1 / *m.DeltaBeta, nil
	}
}

// naturalSign is that of a phase which darkens the beam.
func (m Material) naturalSign() holo.Sign {
	if m.BetaDelta < 0 || m.DeltaBeta != nil && *m.DeltaBeta < 0 {
		return holo.Negative
	}
	return holo.Positive
}

// checkMaterial refuses what a negative δ/β or pure absorption rules out.
func (p Plan) checkMaterial() error {
	switch s := p.Settings; {
	case math.IsInf(p.BetaDelta, 1) && (s.Sign == holo.Negative || s.MinPhase != 0 || s.MaxPhase != 0):
		return errors.New("--delta-beta 0 means an object without phase: leave out --sign, --min-phase and --max-phase")
	case p.BetaDelta < 0 && s.Sign == holo.Positive:
		return errors.New("with a negative δ/β, a positive phase would brighten the beam: give --sign negative, or a positive δ/β")
	case p.BetaDelta < 0 && s.Method == holo.Paganin:
		return errors.New("--method paganin needs a positive δ/β: choose irnm or ctf")
	}
	return nil
}

func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }
