package holo

import "context"

// fitRatio finds β/δ from whatever shows it: the fringes of the coarsest level or the specimen's outline.
func (s *search) fitRatio(ctx context.Context, h hypothesis, from *trial) (best *trial, err error) {
	pure, starts := h, []float64(nil)
	pure.material = PurePhase
	var warm *trial
	if from != nil && from.hypothesis == pure && from.specimen.hasAir && showsRatio(from.setup) {
		if warm, err = s.goOn(ctx, h, from, ratioSteps); err != nil {
			return nil, err
		}
		// The empty beam and the prior depend on the ratio, so it gets a look of its own.
		if warm.ratio() != 0 {
			starts = append(starts, warm.ratio())
		}
	} else if from != nil && from.ratio()*float64(h.sign.factor()) > 0 {
		starts = append(starts, from.ratio())
	}
	const apart = 1.3
	outline := s.outliner(from.lightUnder(h))
	if ratio := outline.bestRatio(h.sign); starts == nil || max(ratio/starts[0], starts[0]/ratio) > apart {
		starts = append(starts, ratio)
	}
	for _, ratio := range starts {
		t, err := s.afresh(ctx, h, from, ratio)
		if err != nil {
			return nil, err
		}
		t.unfounded = !t.specimen.hasAir
		if !showsRatio(t.setup) {
			t.sharper = outline.area(0, h.sign) - outline.area(ratio, h.sign)
			some, enough := t.absorbsAsLost()
			t.unfounded, t.absorbs = t.unfounded || !enough, some
		}
		if best == nil || s.scoreOf(t) < s.scoreOf(best) {
			best = t
		}
	}
	if warm != nil {
		best.cost = min(best.cost, warm.cost)
	}
	return best, nil
}

// lightUnder returns the illumination that a trial has found, if there is one and the hypothesis shares it.
func (t *trial) lightUnder(h hypothesis) shading {
	if t == nil || h.light != SmoothLight {
		return nil
	}
	return t.scene.shading
}

// freeAbsorption starts from one material: from a pure phase, the absorption would have been taken for a vast phase.
func (s *search) freeAbsorption(ctx context.Context, h hypothesis, from *trial) (*trial, error) {
	single := h
	single.material = OneMaterial
	start := s.find(single)
	if start == nil {
		var err error
		if start, err = s.afresh(ctx, single, from, s.outliner(nil).bestRatio(h.sign)); err != nil {
			return nil, err
		}
	}
	return s.goOn(ctx, h, start, absorptionSteps)
}
