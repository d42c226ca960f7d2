package holo

import (
	"cmp"
	"context"
	"slices"

	"github.com/phaseret/phaseret/data"
)

// A search fits hypotheses on the coarsest level, and keeps them all.
type search struct {
	*job
	trials []*trial
	// best is the lowest score among those that the settings allow.
	best *trial
	// wave is the beam that the flats suggest, once it has been sought.
	wave []beamWave
}

// choose starts from the simplest hypothesis, and changes one part at a time for as long as that lowers the score.
func (j *job) choose(ctx context.Context) (*search, error) {
	s := &search{job: j}
	var err error
	if s.best, err = s.try(ctx, j.simplest(), nil); err != nil {
		return nil, err
	}
	parts := []func(*trial) []hypothesis{s.otherBeam, s.otherRatio, s.otherLight, s.otherSign, s.secondMaterial}
	for before := (*trial)(nil); before != s.best; {
		before = s.best
		for _, vary := range parts {
			if err := s.tryAll(ctx, vary(s.best)); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

func (s *search) tryAll(ctx context.Context, hypotheses []hypothesis) error {
	for _, h := range hypotheses {
		if s.find(h) != nil {
			continue
		}
		t, err := s.try(ctx, h, s.best)
		if err != nil {
			return err
		}
		if err := s.confirmWave(ctx, t); err != nil {
			return err
		}
		if s.admits(t) && s.scoreOf(t) < s.scoreOf(s.best) {
			s.best = t
		}
	}
	return nil
}

// find returns the trial of a hypothesis, or nil.
func (s *search) find(h hypothesis) *trial {
	if i := slices.IndexFunc(s.trials, func(t *trial) bool { return t.hypothesis == h }); i >= 0 {
		return s.trials[i]
	}
	return nil
}

// admits reports whether a trial may be chosen.
func (s *search) admits(t *trial) bool {
	return s.asked.allows(t.hypothesis) && (!t.unfounded || s.asked.Material == OneMaterial)
}

// A simpler rival may be this far behind and still win: the coarsest level's own error favours the freer one.
const nearIfSimpler = 0.5

// runOff takes the best trial to the next level, along with its close rivals, and scores them again.
// Binning hides what small grains absorb, and the edge that tells a faint specimen from an uneven light.
func (s *search) runOff(ctx context.Context) (err error) {
	const near = 0.1
	leader, leaderCost := s.best, 0.0
	entrants := []*trial{leader}
	for _, t := range s.trials {
		otherMaterial, otherLight := t.hypothesis, t.hypothesis
		otherMaterial.material, otherLight.light = leader.hypothesis.material, SmoothLight
		behind := t.cost - t.sharper - (leader.cost - leader.sharper)
		simpler := otherLight == leader.hypothesis || otherMaterial == leader.hypothesis && t.hypothesis.material == PurePhase
		if t != leader && s.admits(t) && (otherMaterial == leader.hypothesis && behind < near || simpler && behind < nearIfSimpler) {
			entrants = append(entrants, t)
		}
	}
	for _, t := range entrants {
		if t.track, err = t.job.leaveCoarsest(ctx, t.track); err != nil || len(entrants) == 1 {
			return err
		}
		cost := t.fit.cost(1)
		if t == leader {
			leaderCost = cost
		}
		t.unexplained = t.deviance()
		t.cost, t.picture = leader.cost+cost-leaderCost, t.on(s.coarsest().grid(), s.settings.Threads).phase()
		if s.scoreOf(t) < s.scoreOf(s.best) {
			s.best = t
		}
	}
	return nil
}

// The functions below propose what is worth a fit. Only the score accepts it.

func (s *search) otherBeam(t *trial) []hypothesis {
	// A flat with less contrast than this displaces no fringe.
	const faint = 0.01
	h := t.hypothesis
	if s.asked.Flat != AutoFlat || h.flat != FlatIntensity || s.levels[0].setup.Transport || t.scene.empty ||
		!slices.ContainsFunc(s.flatsOn(s.coarsest()), func(flat data.Frame) bool { return spread(flat) > faint }) {
		return nil
	}
	h.flat = FlatWave
	return []hypothesis{h}
}

func (s *search) otherRatio(t *trial) []hypothesis {
	if s.asked.Material != AutoMaterial || t.scene.empty {
		return nil
	}
	if h := t.hypothesis; t.scene.air.Share() >= scant && h.material == PurePhase && h.light == EvenLight && !t.losesIntensity() {
		return nil
	}
	pure, one := t.hypothesis, t.hypothesis
	pure.material, one.material = PurePhase, OneMaterial
	return []hypothesis{pure, one}
}

// secondMaterial frees the absorption of a specimen that has shown some.
func (s *search) secondMaterial(t *trial) []hypothesis {
	h := t.hypothesis
	h.material = OneMaterial
	if single := s.find(h); s.asked.Material != AutoMaterial || single == nil || single.unfounded || s.levels[0].setup.Transport {
		return nil
	}
	h.material = FreeAbsorption
	return []hypothesis{h}
}

func (s *search) otherLight(t *trial) []hypothesis {
	h := t.hypothesis
	switch {
	case s.asked.Light != AutoLight || h.material == FreeAbsorption:
		return nil
	case h.light == SmoothLight:
		h.light = EvenLight
	case t.unevenness() > 0:
		h.light = SmoothLight
	}
	return []hypothesis{h}
}

// otherSign needs an empty beam on the other side of the specimen that could rival the present one.
func (s *search) otherSign(t *trial) []hypothesis {
	h := t.hypothesis
	if s.asked.Checked || !s.settings.adapts() || h.sign == AnySign || s.ratioGiven && float64(h.sign.factor())*t.ratio() > 0 ||
		s.support.Pix != nil || s.asked.EmptyBeam != AutoEdges || s.asked.MinPhase != 0 || s.asked.MaxPhase != 0 || t.scene.empty {
		return nil
	}
	h.sign = h.sign.other()
	// A slab has a plateau on either side, so a pure phase must show far more beam.
	const farMore = 3
	// An absorption under the wrong sign hides that beam.
	if !s.fitsRatio(h) && t.job.emptyBeam(t.scene.picture, h.sign).Share() < max(scant, farMore*t.scene.air.Share()) {
		return nil
	}
	return []hypothesis{h}
}

// checkFocus tries two nearby Fresnel numbers. A fitted β/δ can make up for a wrong one, so the simplest hypothesis gets them too.
func (s *search) checkFocus(ctx context.Context) error {
	const (
		// One step moves the finest fringes of the coarsest level by about half their width.
		step = 1.07
		// Closer to the object, a wrong number mostly scales the phase, and the prior prefers the smaller one.
		largestNumber = 0.015
	)
	if s.asked.Checked || leastNumber(s.levels[0].setup) > largestNumber || s.best.scene.empty {
		return nil
	}
	parents := []*trial{s.best}
	if s.best.hypothesis.material != s.trials[0].hypothesis.material {
		parents = append(parents, s.trials[0])
	}
	for _, from := range parents {
		var pair []*trial
		for _, factor := range [...]float64{1 / step, step} {
			t, err := s.refocus(ctx, from, factor)
			if err != nil {
				return err
			}
			pair = append(pair, t)
		}
		// If both gain, it is only by their further steps.
		if max(pair[0].cost, pair[1].cost) < from.cost {
			pair[0].cost, pair[1].cost = from.cost, from.cost
		}
		s.trials = append(s.trials, pair...)
	}
	return nil
}

// release returns the best track, and lets go of all fits, which are large.
func (s *search) release() track {
	best := s.best.track
	for _, t := range s.trials {
		t.fit = nil
	}
	return best
}

// list describes the trials, the best first. A lone one had nothing to be compared with.
func (s *search) list() (all []Hypothesis) {
	if len(s.trials) < 2 {
		return nil
	}
	for _, t := range s.trials {
		h := t.hypothesis
		all = append(all, Hypothesis{
			Material: h.material, BetaDelta: t.ratio(), Light: h.light, Flat: h.flat, Sign: h.sign, Focus: h.focus,
			Score: s.scoreOf(t), RuledOut: !s.asked.allows(h), Chosen: t == s.best,
		})
	}
	slices.SortStableFunc(all, func(a, b Hypothesis) int { return cmp.Compare(a.Score, b.Score) })
	return all
}
