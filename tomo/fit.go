package tomo

import (
	"context"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/vec"
	"github.com/phaseret/phaseret/irnm"
)

const (
	// usualWeight, times the root of the information, removes the noise from a level region and little more.
	usualWeight = 0.95
	// innerIterations is enough for a Newton step, since the dual variables carry over. Where only the detail is left to find, one fewer is.
	innerIterations = 4
	// stiffness is the dual step of the variation, per information. With less, the dual lags behind the momentum and rings.
	stiffness = 6
	// mostMomentum keeps the errors of the inner iteration from adding up.
	mostMomentum = 0.85
	// The variation yields above these many times the noise, on the detector's pixels and on binned ones.
	fineKnee, binnedKnee = 3, 1.5
	// Within this share of the specimen's density a voxel is air, and a slope above it is an outline, if it is twice the noise.
	nearShare = 0.2
	// From roughBin on the volume is too coarse to show fringes, and only its outline and density are sought.
	roughBin = 8
)

// A fit is the Newton iteration on one level, and its own irnm.Operator and irnm.Penalty. With each step on the volume it takes one on the stage and the beam.
type fit struct {
	grid
	model  *model
	bound  *bound
	prior  *prior
	newton *irnm.Iteration[float32]
	ops    *vec.Ops[float32]
	// x is the iterate, point is where the last pass was made, and gradient is the misfit's there. at is the iteration's own, and spare is scratch.
	x, point, gradient, at, spare []float32
	// behind is nil, or where the step began that the next pass follows, by the momentum.
	behind   []float32
	momentum float64
	// restored says that the next pass repeats the last, whose point is back from a checkpoint.
	restored bool
	// secant is the curvature of the misfit between the last two points, as a share of the bound's.
	secant float64
	alpha  float64
	inner  int
	// steps counts all Newton steps, and run those since the momentum was last dropped.
	steps, run int
	// The stage and the beam are held for some steps, until the volume can predict a view. first is
	// the stage as it was given or guessed, and lastPose the present one without its momentum.
	free     freedom
	first    pose
	held     int
	lastPose pose
	glider   *glider
	// raised is the product of the factors on the bound. whole reports that the last step was not shortened, and refused counts the last ones that were taken back.
	raised  float64
	whole   bool
	refused int
	// lastMisfit is that of the last look at whether the fit has settled.
	lastMisfit float64
	settled    bool
}

// fitVolumes is the number of volumes that a fit holds.
const fitVolumes = 8

// newFit improves a start on the task's grid in place.
func (j *job) newFit(t task, start estimate) (f *fit, err error) {
	l, s, sign := t.level, &j.store, j.survey.sign
	// On finer levels a sharp edge rings a little below 0, and a bound would lift the whole volume for it.
	if l.bin < roughBin {
		sign = holo.AnySign
	}
	f = &fit{
		grid: l.grid, x: start.x, point: l.newVolume(s), gradient: l.newVolume(s), at: l.newVolume(s), spare: l.newVolume(s), ops: vec.New[float32](l.workers()),
		alpha: t.weight * math.Sqrt(l.information()), inner: innerIterations, raised: 1, lastMisfit: math.Inf(1),
		free: t.free, first: j.first, held: t.held, glider: newGlider(l.angles),
	}
	f.prior = newPrior(l.grid, f.alpha, sign, s)
	if f.model, err = newModel(l, start.pose, s); err != nil {
		return nil, err
	}
	if l.bin == 1 && !t.beam.wave {
		f.inner--
	}
	f.model.steady, f.bound = t.free == freedom{}, newBound(l, f.prior, s)
	if j.outer != nil && l.span == l.shown {
		if err := f.model.projectOutside(*j.outer, s); err != nil {
			return nil, err
		}
	}
	return f, f.model.lightUp(t.beam, start.waves)
}

// start makes the first pass, or again the last one of a checkpoint.
func (f *fit) start() (err error) {
	if m := f.model; f.restored {
		m.setPose(m.pose)
		m.passes--
	}
	f.newton, err = irnm.StartIn(irnm.Problem[float32]{Operator: f, Misfit: identity{}, Penalty: f}, f.x, [3][]float32{f.at, f.spare}, f.workers())
	return err
}

func (f *fit) objective() float64 { return f.model.misfit() + f.alpha*f.Value(f.x) }

func (f *fit) inWave() bool { return f.model.beams[0] != nil && f.model.beams[0].wave != nil }

// restart must follow a change of the model from outside the iteration.
func (f *fit) restart() {
	f.newton.Refresh()
	f.run, f.lastPose, f.glider.waited = 0, pose{}, 0
}

// correctsPattern waits for the volume, or the pattern would take up the specimen's own rings. It is then done now and again.
func (f *fit) correctsPattern(step int) bool {
	const first, every = 8, 3
	return f.bin == 1 && step >= first && (step-first)%every == 0
}

// follow moves the stage and the beam to where the next pass will be made.
func (f *fit) follow() {
	m := f.model
	if f.steps < f.held {
		return
	}
	// By this step the fast part of any shaking is found. Less than so many pixels of it are noise, and not worth moving each view for.
	const judged, leastShaking = 5, 0.03
	if f.bin == 1 && f.steps == judged && f.free.shifts && m.isNear(f.first, leastShaking) {
		steady := m.pose
		steady.shifts, steady.tilt, m.steady = f.first.shifts, f.first.tilt, true
		m.setPose(steady.clone())
	}
	if !m.steady {
		next := m.relaxed(f.free, f.first.shifts, math.Sqrt(f.raised))
		if f.lastPose.shifts == nil {
			f.lastPose = next
		}
		m.setPose(next.beyond(f.lastPose, f.momentum))
		f.lastPose = next
	}
	m.followBeam(1/f.raised, f.momentum, f.correctsPattern(f.steps))
}

func (f *fit) Value(x []float32) float64 { return f.prior.value(x) }

// Prepare checks the bound on the last step, raises it if that failed, and sets it at the new point.
func (f *fit) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	const raise = 1.5
	if f.bin > 1 && f.lastPose.shifts != nil {
		f.glide(sub.At)
	}
	// The inner iteration starts at the point too, or its own inertia would undo the momentum.
	f.ops.Copy(f.x, f.point)
	share, factor := f.secant, 1.0
	// A wave takes its own step against the same misfit, and so may double the change of the gradient.
	if f.inWave() {
		share /= 2
	}
	if f.correctsPattern(f.steps - 1) {
		share = 0 // The gradient has changed for another reason.
	}
	if f.run > 0 && (share > 1 || !f.whole) {
		if factor, f.run = raise, 0; share > 1 {
			factor *= min(share, raise)
		}
	}
	f.raised *= factor
	f.bound.aim(f.point, f.gradient, f.raised)
	// Adapting at every step gains nothing over every other.
	if f.steps%2 == 0 {
		f.adapt()
	}
	f.momentum, f.behind = min(float64(f.run)/float64(f.run+3), mostMomentum), sub.At
	f.follow()
	f.steps, f.run = f.steps+1, f.run+1
	sigma := stiffness * f.model.information()
	return cpbs.Blocks[float32]{Primal: f.bound, Terms: []cpbs.Term[float32]{f.prior}}, cpbs.Steps{Sigma: sigma, Tau: 1 / sigma, Theta: 1}
}

// adapt finds the air and the edges of the volume so far.
func (f *fit) adapt() {
	noise, knee := 1/math.Sqrt(f.model.information()), binnedKnee
	if f.bin == 1 {
		knee = fineKnee
	}
	f.smooth(f.spare, f.point)
	near := nearShare * max(noise, f.typical(f.spare))
	f.prior.adapt(f.spare, knee*noise, max(near, 2*noise), near)
}

// step does one Newton step. If that would raise the objective it is shortened or taken back, and the next is solved more exactly.
func (f *fit) step(ctx context.Context) error {
	result, err := f.newton.Run(ctx, irnm.Settings{Alpha: f.alpha, FinalAlpha: f.alpha, Decay: 1, Inner: f.inner << min(f.refused, 2), MaxSteps: 1})
	if f.whole, f.refused = false, f.refused+1; len(result.Steps) > 0 {
		f.whole, f.refused = result.Steps[0].Length == 1, 0
	}
	return err
}
