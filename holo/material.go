package holo

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/internal/numeric/stats"
)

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
		if !showsRatio(t.setup) {
			t.sharper = outline.area(0, h.sign) - outline.area(ratio, h.sign)
		}
		t.unfounded = !t.specimen.hasAir || !showsRatio(t.setup) && !t.absorbsAsLost()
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

// loss returns the share by which the frame is darker than its empty beam, and its error. A pure phase only moves intensity about.
func (t *trial) loss() (share, noise float64) {
	var all, empty []float64
	for k, counts := range t.measured.counts {
		for i, contrast := range t.measured.contrast(k) {
			if counts.Pix[i] >= 0 {
				if all = append(all, 1+float64(contrast)); t.scene.air.Pix[i] {
					empty = append(empty, 1+float64(contrast))
				}
			}
		}
	}
	if empty == nil {
		return 0, math.Inf(1)
	}
	// The bright fringe beside an edge raises the mean, and the dark one the median.
	beam := min(stat.Mean(empty, nil), stats.Median(empty))
	return 1 - stat.Mean(all, nil)/beam, 1 / math.Sqrt(float64(len(empty))*t.measured.levels[0])
}

func (t *trial) losesIntensity() bool {
	// Scattering takes up to this share of contrast² out of the frame, and less than least is within a flat's error.
	const scattered, least, sigmas = 0.025, 0.001, 3
	loss, noise := t.loss()
	return loss > max(least, scattered*t.measured.strength*t.measured.strength, sigmas*noise)
}

// absorbsAsLost reports that the frame lacks at least half of what the trial's material would absorb.
func (t *trial) absorbsAsLost() bool {
	absorbed := 0.0
	for _, phase := range t.picture.Pix {
		absorbed -= math.Expm1(-2*t.ratio()*float64(phase)) / float64(len(t.picture.Pix))
	}
	loss, _ := t.loss()
	return loss > absorbed/2
}
