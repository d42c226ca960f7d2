package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A track is one line of fits, from the coarsest level on.
type track struct {
	*fit
	scene    scene
	specimen specimen
	// outlined reports that a level has started again from the specimen's outline.
	outlined bool
	hindsight
}

// isCompact reports a specimen with an evenly lit empty beam all round.
func (t track) isCompact() bool {
	return t.specimen.hasAir && t.scene.shading == nil && !t.scene.air.LeavesFrame()
}

// hindsight is what judging a result needs from the coarsest level.
type hindsight struct {
	// first is the phase there, and sway how far other assumptions moved its low frequencies.
	first data.Frame
	sway  float64
	// unwrapped reports that the fit comes from the unwrapped wave instead.
	unwrapped bool
}

// describe returns what the priors need to know of a specimen whose phase is 0 in the empty beam.
func (j *job) describe(phase data.Frame, beam air.Mask, sign Sign) specimen {
	s := specimen{
		weight: j.weight(), nearness: nearness(j.levels[0].setup), noise: 1 / math.Sqrt(j.levels[0].measured.dose()),
		interval: anyValue, hasAir: beam.Share() > 0, curved: j.settings.Penalty != TV,
	}
	if s.hasAir {
		if beam.LeavesFrame() {
			s.grain.along, s.grain.uniformity = grid.Grain(phase)
		}
		s.bulk, s.interval = j.coarsest().bulkShare(s.weight, height(phase.Pix)), j.settings.intervalFor(sign)
	} else {
		// A texture that fills the frame is rough everywhere. Only the prior holds
		// its low frequencies, the less so the more distances there are.
		const roughness, absorbingBulk = 0.6, 0.1
		s.weight, s.bulk = roughness*s.weight, 1/float64(len(j.levels[0].setup.Numbers))
		if j.coarsest().absorptionShowsBulk() {
			s.bulk = absorbingBulk
		}
	}
	return s
}

// anchored returns a phase of the coarsest level that is 0 in the empty beam.
// Without one it is 0 everywhere: the linear phase of a texture is mostly error.
func anchored(phase data.Frame, beam air.Mask, in interval) data.Frame {
	out := data.NewFrame(phase.Rows, phase.Cols)
	if beam.Share() == 0 {
		return out
	}
	zero := beam.Mean(phase)
	for i, x := range phase.Pix {
		if !beam.Pix[i] {
			out.Pix[i] = min(max(x-zero, in.low), in.high)
		}
	}
	return out
}

// begin settles the coarsest level from a first look.
func (j *job) begin(ctx context.Context, s scene) (track, error) {
	sign := j.settings.Sign
	start := anchored(s.picture, s.air, j.settings.intervalFor(sign))
	if s.air.Share() == 0 && j.coarsest().absorptionShowsBulk() {
		start = s.linear
	}
	t := track{scene: s, specimen: j.describe(start, s.air, sign)}
	t.specimen.isolated = t.isCompact() && j.levels[j.last()].hasWideFringes()
	if s.shading != nil && t.specimen.hasAir {
		// An illumination that is uneven is so at finer scales too, which ripple the empty beam.
		const ripples = 8
		t.specimen.noise += ripples * s.air.Spread(s.picture) / airKneeNoise
	}
	return j.settle(ctx, t, start)
}

// settle fits the low frequencies on the coarsest level, from a phase that is anchored.
func (j *job) settle(ctx context.Context, t track, start data.Frame) (track, error) {
	rounds, steps := t.schedule()
	l := j.coarsest().under(t.scene.shading)
	v, err := l.view()
	if err != nil {
		return t, err
	}
	operator, shade := v.operator(t.scene.shading, t.scene.air)
	if t.fit, err = j.fit(v, operator, v.continued(start), l.coarseRecipe(t.specimen), j.pins(l, t.scene)); err != nil {
		return t, err
	}
	if t.specimen.hasAir {
		err = j.anchor(ctx, t.fit, rounds, steps)
	}
	if err == nil {
		err = j.hold(ctx, t.fit, steps)
	}
	t.scene.shading = shade()
	return t, err
}

// schedule returns how long the low frequencies need. The survey has flattened
// those that the data show only weakly, and the padding follows the frame only slowly.
func (t track) schedule() (rounds, steps int) {
	const weakBulk, most, leaving, usual, compact = 0.05, 3, 2, 10, 6
	steps = usual
	if t.isCompact() {
		steps = compact
	}
	switch {
	case t.specimen.bulk < weakBulk && !t.specimen.isolated:
		return most, steps
	case t.scene.air.LeavesFrame():
		return leaving, steps
	}
	return 1, steps
}

// anchor does rounds of steps in which only the survey's empty beam is held at
// 0. Between them the padding is continued afresh.
func (j *job) anchor(ctx context.Context, f *fit, rounds, steps int) error {
	f.prior.growing = false
	for round := range rounds {
		if round > 0 {
			f.continueAfresh()
		}
		if err := j.hold(ctx, f, steps); err != nil {
			return err
		}
	}
	f.prior.growing = true
	return nil
}

// continueAfresh replaces the low frequencies of the padding by the frame's continuation.
func (f *fit) continueAfresh() {
	const width = 2 // pixels
	phase, change := f.image(0), kernel.Alloc(f.view.grid.Len())
	f.view.grid.Continue(change, f.phase())
	f.ops.Combine(change, 1, change, -1, phase)
	f.torus.Gaussian(width).Apply(change, change)
	f.ops.Combine(phase, 1, phase, 1, change)
	f.newton.Refresh()
}
