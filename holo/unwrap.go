package holo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/air"
	"github.com/phaseret/phaseret/holo/internal/exitwave"
	"github.com/phaseret/phaseret/holo/internal/grid"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// strongContrast is made by flanks that throw their intensity across their neighbours.
const strongContrast = 0.2

// mayHaveSlipped reports a specimen thick enough for a fit to lose a turn of 2π.
func (j *job) mayHaveSlipped(s scene) bool {
	if s.linear.Pix == nil || j.levels[0].onlyAbsorbs() {
		return false // a plain fit has had no survey
	}
	low, high := extent(s.linear)
	return high-low > math.Pi && j.coarsest().under(s.shading).measured.strength > strongContrast
}

// unslip starts a level again from the complex wave if its fit is in doubt, and keeps the better of the two.
func (j *job) unslip(ctx context.Context, t track, index int) (track, error) {
	// On a binned level beyond this Fresnel number, the slope of a thick specimen aliases.
	const largestNumber = 0.02
	l := j.levels[index]
	if l.setup.Transport || l.setup.Absorbing || l.onlyAbsorbs() || index > j.last() && leastNumber(l.setup) > largestNumber || !j.mayHaveSlipped(t.scene) {
		return t, nil
	}
	// With hardly any empty beam to ripple, a fit that has slipped can explain the counts, so the wave is tried once regardless.
	if unchecked := !t.outlined && t.scene.air.Share() < scant; !unchecked && !t.inDoubt() {
		return t, nil
	}
	coarse, threads, sign := j.coarsest().grid(), l.setup.Threads, j.settings.Sign
	rough := estimate{make([]float32, coarse.Len()), coarse}
	// If the outline has failed on the level before, small objects may have lain outside it.
	if !t.outlined || t.unwrapped || t.scene.air.LeavesFrame() {
		coarse.Continue(rough.x, outline(t.scene.linear, sign))
	}
	t.outlined = true
	// Only the phase of the first fit is kept meanwhile, so that the second needs no more memory.
	first, cost, v := t, t.slipCost(), t.view
	firstEstimate := t.estimate
	first.fit, t.fit = nil, nil
	l.release()
	phase, transforms, err := v.wavePhase(ctx, rough.on(v.grid, threads).x, sign)
	if err != nil {
		return t, err
	}
	j.work += transforms * v.grid.Len()
	start := v.continued(phase)
	binned := start.on(coarse, threads).phase()
	t.scene.air = j.emptyBeam(binned, sign)
	t.specimen, t.hindsight = j.describe(binned, t.scene.air, sign), hindsight{first: binned, unwrapped: true}
	l.release()
	if t, err = j.refine(ctx, t, index, start); err != nil || t.slipCost() < cost-clearSaving {
		return t, err
	}
	t.fit = nil
	l.release()
	return j.refine(ctx, first, index, firstEstimate)
}

// inDoubt reports a fit that leaves much of the contrast unexplained, or
// explains it only with ripples in the empty beam.
func (t track) inDoubt() bool {
	// Shares of the contrast. A wave of the level before leaves slips at the steepest spots, which show less.
	const unexplained, spotted, explained = 0.06, 0.035, 0.01
	misfit := math.Sqrt(max(0, t.deviance()-1)/t.measured.levels[0]) / t.measured.strength
	if t.scene.air.Share() < scant {
		return misfit > explained
	}
	return misfit > unexplained || t.unwrapped && misfit > spotted || t.emptyShare() < t.scene.air.Share()/2
}

// emptyShare returns the share of the frame that has stayed at 0.
func (f *fit) emptyShare() float64 {
	const near = 0.02 // of the specimen's height
	phase := f.phase()
	limit := float32(near*height(phase.Pix) + airKneeNoise/math.Sqrt(f.measured.dose()))
	return air.Where(phase.Rows, phase.Cols, func(i int) bool { return max(phase.Pix[i], -phase.Pix[i]) <= limit }).Share()
}

// clearSaving is the least difference of cost that tells two fits apart.
const clearSaving = 0.15

// slipCost is the length, in nats per pixel, of a description of the counts: the
// curvature of the phase to the precision of the noise, and then the residual.
// A fit that has slipped needs ripples to explain them.
func (f *fit) slipCost() float64 {
	noise := float64(f.measured.bin) / math.Sqrt(f.measured.dose())
	return description(f.phase(), noise, 0) + float64(len(f.levels))*math.Log(max(1, f.deviance()))/2
}

// outline cuts the foot off a linear phase. The steep flanks of a thick specimen
// throw their intensity across the empty beam, which the linear model takes for such a foot.
func outline(linear data.Frame, sign Sign) data.Frame {
	const foot, steepness = 0.35, 3
	cut := scaled(linear, sign.factor())
	low, high := extent(cut)
	for i, x := range cut.Pix {
		cut.Pix[i] = max(0, min(x-low, steepness*(x-low-foot*(high-low))))
	}
	return scaled(grid.Blur(cut, 1), sign.factor())
}

// wavePhase retrieves the complex wave, which no slip by 2π can trap, and unwraps it.
func (v *view) wavePhase(ctx context.Context, start []float32, sign Sign) (phase data.Frame, transforms int, err error) {
	v.predict(start)
	modulus := kernel.Alloc(len(v.counts))
	if v.EmptyBeam(modulus); v.beamed != nil {
		v.ops.Multiply(modulus, modulus, v.beamed)
	}
	for k, background := range v.measured.backgrounds {
		frame := v.Frame(modulus, k)
		for i, count := range v.Frame(v.counts, k) {
			light := float64(frame[i])
			if frame[i] = -1; count >= 0 {
				frame[i] = float32(math.Sqrt(max(0, float64(count)-background) / light))
			}
		}
	}
	wave, err := exitwave.Retrieve(ctx, v.setup, modulus, start)
	if err != nil {
		return phase, 0, err
	}
	phase = data.NewFrame(v.setup.Rows, v.setup.Cols)
	before := v.grid.Crop(start)
	wave.Unwrap(phase.Pix, before.Pix)
	mendTurns(phase, before, sign)
	return phase, wave.Transforms, nil
}

// mendTurns corrects an unwrapped phase, whose start was 0 in the empty beam.
// A step of more than π unwraps the wrong way, and only the beam and the sign can tell.
func mendTurns(phase, start data.Frame, sign Sign) {
	const turn, flat, ringing = 2 * math.Pi, 0.5, 1.2 // radians
	turns := func(i int) float32 { return turn * float32(math.Round(float64(phase.Pix[i])/turn)) }
	lifted := air.Where(phase.Rows, phase.Cols, func(i int) bool { return turns(i) != 0 && math.Abs(float64(phase.Pix[i]-turns(i))) < flat })
	border := air.Strips(phase.Rows, phase.Cols, allEdges.each())
	lifted = lifted.Touching(air.Where(phase.Rows, phase.Cols, func(i int) bool { return border.Pix[i] && start.Pix[i] == 0 }))
	for i := range phase.Pix {
		if lifted.Pix[i] {
			phase.Pix[i] -= turns(i)
		}
		for sign != AnySign && sign.factor()*phase.Pix[i] < -ringing {
			phase.Pix[i] += sign.factor() * turn
		}
	}
}

// mendSpots puts back the specks that lie a whole turn from their surroundings.
// No hologram shows them, and the prior takes them for edges.
func (f *fit) mendSpots() {
	const width, turn = 2, 2 * math.Pi
	phase, smooth := f.image(0), kernel.Alloc(f.view.grid.Len())
	f.torus.Gaussian(width).Apply(smooth, phase)
	for i, x := range phase {
		if off := x - smooth[i]; max(off, -off) > turn/2 {
			phase[i] -= turn * float32(math.Round(float64(off)/turn))
		}
	}
	f.newton.Refresh()
}
