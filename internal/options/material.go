package options

import (
	"cmp"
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

// HasRatio reports that δ/β is given.
func (m Material) HasRatio() bool { return m.DeltaBeta != nil || m.BetaDelta != 0 }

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

// fitsMaterial reports a method that can tell from the data how the specimen absorbs.
func (s Solver) fitsMaterial() bool { return s.Method == holo.IRNM && s.Penalty != holo.Sobolev }

// ChoosesMaterial reports that the material is left to the data.
func (o Options) ChoosesMaterial() bool {
	return cmp.Or(o.MaterialKind, holo.AutoMaterial) == holo.AutoMaterial && !o.Absorption && !o.HasRatio() && o.fitsMaterial()
}

// checkMaterialKind refuses what contradicts --material.
func (o Options) checkMaterialKind() error {
	switch kind := o.MaterialKind; {
	case o.Absorption && (kind == holo.PurePhase || kind == holo.OneMaterial):
		return fmt.Errorf("--absorption means --material mixed, not %s: give only one of them", kind)
	case kind == holo.PurePhase && o.HasRatio():
		return errors.New("--material phase does not absorb, so it has no δ/β: leave out --material, or --delta-beta and --beta-delta")
	case kind == holo.FreeAbsorption && o.HasRatio():
		return errors.New("--material mixed recovers what --delta-beta and --beta-delta would fix: give only one of them")
	case kind == holo.FreeAbsorption && !o.fitsMaterial():
		return errors.New("--material mixed needs --method irnm and --penalty curvature or tv")
	case kind == holo.OneMaterial && !o.HasRatio() && !o.fitsMaterial():
		return errors.New("--material single fits δ/β only with --method irnm and --penalty curvature or tv: choose those, or give --delta-beta")
	}
	return nil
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
