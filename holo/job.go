package holo

import (
	"context"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// A job is a checked call of Reconstruct.
type job struct {
	// copies is how many pixels share the photons of a measured one: 1 but for a strip.
	copies float64
	levels []level
	// asked has the sign as the user left it, and settings that of the hypothesis.
	asked, settings Settings
	hypothesis      hypothesis
	ratioGiven      bool
	// drift is Problem.BeamDrift.
	drift float64
	// support has no pixels if the specimen may be anywhere.
	support data.Frame
	// camera is nil if the noise is white.
	camera *camera
	*effort
}

// effort is shared by the jobs of all hypotheses.
type effort struct {
	// work counts the pixels that have gone through complex FFTs.
	work int
	// done counts the pixels of the grids of all Newton steps so far.
	done int
}

// weight is that of the default prior. The other methods have units of their own.
func (j *job) weight() float64 {
	if j.settings.Weight > 0 && j.settings.Method == IRNM && j.settings.Penalty != Sobolev {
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
	if j.camera != nil && f.measured.bin == 1 {
		j.camera.complete(f.view, f.newton.Model())
	}
	j.done += f.view.grid.Len()
	// Up to this share of the plan the progress is even. A fit that needs more approaches 1 ever more slowly.
	const even = 0.8
	fraction := float64(j.done) / float64(j.planned())
	if fraction > even {
		fraction = 1 - (1-even)*(1-even)/(1-2*even+fraction)
	}
	j.settings.Progress(fraction)
}

// planned returns what done will come to for a usual specimen.
func (j *job) planned() int {
	// A single fit takes about the first number of steps, and the coarsest level the second. The last stands for all else.
	const single, coarse, overhead = 12, 80, 1
	pixels := coarse * j.coarsest().grid().Len()
	if j.settings.Plain || j.settings.Penalty == Sobolev {
		return pixels + single*j.levels[0].grid().Len()
	}
	for index := j.last(); index <= j.first(); index++ {
		pixels += (overhead + j.stepsOn(index, specimen{hasAir: true})) * j.levels[index].grid().Len()
	}
	return pixels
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
