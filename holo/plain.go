package holo

import (
	"cmp"
	"context"
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// plainly minimises a fixed convex penalty from no phase, so that its objective
// means the same in every fit. Of the survey it takes the illumination.
func (j *job) plainly(ctx context.Context, t track) (solution, error) {
	const (
		weight, curvature, sparsity = 1.2, 0.3, 0.003
		inner, steps, steadily      = 8, 40, 0.005
		// A strong object must grow slowly, or parts of it slip by 2π: the first
		// weight grows with the contrast, and the decay of α is the slower.
		leastFirstWeight, firstPerContrast  = 10, 2
		decayOfNoContrast, fastest, slowest = 0.4, 0.6, 0.8
	)
	l := j.levels[0].under(t.scene.shading)
	l.setup.Transport = false
	v, err := l.view()
	if err != nil {
		return solution{}, err
	}
	r := recipe{weight: cmp.Or(j.settings.Weight, weight), slope: 1, sparsity: sparsity, interval: j.settings.interval(), stride: 1, firmness: l.firmness()}
	if j.settings.Penalty == Curvature {
		r.curvature = curvature
	}
	pins := pinning(kernel.Alloc(v.grid.Len()))
	fill(pins, alwaysPinned)
	j.eachUnsupported(v.grid, func(i int) { pins[i] = unsupported })
	if t.fit, err = j.fit(v, v, estimate{v.blank(), v.grid}, r, pins); err != nil {
		return solution{}, err
	}
	root, contrast := math.Sqrt(v.measured.dose()), v.measured.strength
	err = j.run(ctx, t.fit, irnm.Settings{
		Alpha: root * max(leastFirstWeight, firstPerContrast*root*contrast), Decay: min(max(decayOfNoContrast+contrast, fastest), slowest),
		Inner: inner, MaxSteps: steps, Tolerance: steadily, NormFloor: v.faintestNorm(),
	})
	if err != nil {
		return solution{}, err
	}
	t.specimen.weight, t.specimen.hasAir = r.weight, true
	return j.conclude(t)
}
