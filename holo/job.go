package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// A job is a checked call of Reconstruct.
type job struct {
	levels   []level
	settings Settings
	// support has no pixels if the specimen may be anywhere.
	support data.Frame
	// camera is nil if the noise is white.
	camera *camera
	// work counts the pixels that have gone through complex FFTs.
	work int
	// done counts Newton steps, each by the share of the detector's grid that it covers.
	done float64
}

func (j *job) weight() float64 {
	if j.settings.Weight > 0 {
		return j.settings.Weight
	}
	return defaultWeight(j.levels[0].setup)
}

func (j *job) fit(v *view, operator irnm.Operator[float32], start estimate, r recipe, pins pinning) (*fit, error) {
	f, err := v.newFit(operator, start, r, pins)
	if err == nil {
		f.stepped = func() { j.advance(f) }
	}
	return f, err
}

// advance follows each Newton step.
func (j *job) advance(f *fit) {
	// A usual reconstruction is worth about twice this many steps on the detector's grid.
	const halfway = 5
	if j.camera != nil && f.measured.bin == 1 {
		j.camera.complete(f.view, f.newton.Model())
	}
	j.done += float64(f.view.grid.Len()) / float64(j.levels[j.last()].grid().Len())
	j.settings.Progress(1 - math.Exp2(-j.done/halfway))
}

func (j *job) run(ctx context.Context, f *fit, s irnm.Settings) error {
	before := f.work()
	err := f.run(ctx, s)
	j.work += f.work() - before
	return err
}

// hold does some steps at the fit's α.
func (j *job) hold(ctx context.Context, f *fit, steps int) error {
	return j.run(ctx, f, irnm.Settings{Alpha: f.alpha, Decay: 1, Inner: innerIterations, MaxSteps: steps})
}

// pins holds the survey's empty beam at 0, and more gently whatever else comes
// near 0. Noise can bring a faint specimen there, but not a strong one. The finer
// levels release what rises from that beam, unless an uneven illumination ripples it.
func (j *job) pins(l level, s scene) pinning {
	const gently = 0.3
	g := l.grid()
	inside := float32(alwaysPinned)
	if s.shading == nil && l.measured.bin < j.coarsest().measured.bin {
		inside = pinnedIfNear
	}
	pins := pinning(kernel.Alloc(g.Len()))
	if s.air.Share() > 0 {
		s.air.Pad(pins, g, j.coarsest().measured.bin, inside, float32(min(pinnedIfNear, gently*l.misfit(fineMisfit))))
	}
	j.eachUnsupported(g, func(i int) { pins[i] = unsupported })
	return pins
}

// eachUnsupported visits a grid outside the support. The padding follows the
// nearest edge of the frame, since a specimen that reaches it goes on.
func (j *job) eachUnsupported(g grid.Grid, visit func(index int)) {
	if j.support.Pix == nil {
		return
	}
	outside := air.Outside(j.support, g.Down.Bin)
	for row := range g.Down.Padded {
		line := outside.Pix[g.Down.Nearest(row)*outside.Cols:]
		for col := range g.Across.Padded {
			if line[g.Across.Nearest(col)] {
				visit(row*g.Across.Padded + col)
			}
		}
	}
}
