package holo

import (
	"cmp"
	"context"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// The paper's setting: X = H^{1,1.1}, W = 1/(T(φₙ) + 0.1) and στ‖T′‖² = 0.96.
const (
	paperSmoothness, paperExponent = 1, 1.1
	paperStepProduct               = 0.96
)

var paperWeighting = poisson.Weighting{Scale: 1, Floor: 0.1}

// sobolevPenalty is R(φ) = ½‖φ‖² in the Banach space X itself.
type sobolevPenalty struct {
	space  cpbs.Space[float32]
	primal *cpbs.SquaredNorm[float32]
	// strongest is the direction in which T′ is largest, kept from step to step.
	strongest []float32
	// bounds is nil without constraints. embedding is the norm of X → l².
	bounds    *bounds
	embedding float64
}

func (p *sobolevPenalty) Value(x []float32) float64 {
	norm := p.space.Norm(x)
	return norm * norm / 2
}

func (p *sobolevPenalty) derivativeNorm(derivative cpbs.Operator[float32], dataSpace cpbs.Space[float32]) float64 {
	const tolerance, iterations = 2e-3, 30
	return cpbs.Norm(derivative, p.space, dataSpace, p.strongest, tolerance, iterations)
}

func (p *sobolevPenalty) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	if p.primal.Alpha = sub.Alpha; !sub.Resumed {
		p.primal.Restart(sub.At)
	}
	problem := cpbs.Blocks[float32]{Primal: p.primal, Terms: []cpbs.Term[float32]{sub.Data}}
	norm := p.derivativeNorm(sub.Derivative, sub.DataSpace)
	if p.bounds != nil {
		// The sign's block adds this share to the squared norm, at most.
		const share = 0.1
		p.bounds.weight = share * norm * norm / (p.embedding * p.embedding)
		problem.Terms, norm = append(problem.Terms, &fusedTerm{run: p.bounds.run}), norm*math.Sqrt(1+share)
	}
	tau := 0.5 / (math.Sqrt(sub.Alpha) * norm)
	return problem, cpbs.Steps{Sigma: paperStepProduct / (tau * norm * norm), Tau: tau, Theta: 1}
}

// asPublished is the paper's method: from no phase, on the detector's pixels.
// Of the survey it takes the illumination.
func (j *job) asPublished(ctx context.Context, t track) (solution, error) {
	const (
		// The first and the last α, in ‖T′‖² at the start. R is a prior, so the
		// last does not grow with the dose as that norm does.
		firstAlpha, lastAlphaByDose = 1e-3, 0.03
		// α is halved at least four times.
		decay, headroom        = 0.5, 16
		inner, steps, steadily = 80, 25, 0.04
		// Past this deviance the iteration fits noise and its low frequencies swing.
		overfitted = 0.75
	)
	l, opinion := j.levels[0].under(t.scene.shading), t.phase()
	l.setup.Transport = false
	v, err := l.view()
	if err != nil {
		return solution{}, err
	}
	torus, err := v.newTorus()
	if err != nil {
		return solution{}, err
	}
	penalty, norm, err := j.newSobolevPenalty(v, torus)
	if err != nil {
		return solution{}, err
	}
	t.specimen.weight = cmp.Or(j.settings.Weight, 1)
	alpha := t.specimen.weight * lastAlphaByDose * norm * norm / v.measured.dose()
	if t.fit, err = v.startFit(v, estimate{v.blank(), v.grid}, torus, penalty, paperWeighting, alpha); err != nil {
		return solution{}, err
	}
	t.stepped = func() { j.advance(t.fit) }
	schedule := irnm.Settings{Alpha: max(firstAlpha*norm*norm, headroom*alpha), Decay: decay, Inner: inner, MaxSteps: steps, Tolerance: steadily, NormFloor: v.faintestNorm()}
	if j.settings.Weight == 0 {
		schedule.Discrepancy = overfitted * float64(t.misfit.Measured()) / 2
	}
	if err := j.run(ctx, t.fit, schedule); err != nil {
		return solution{}, err
	}
	s, err := j.conclude(t)
	s.opinion = opinion
	return s, err
}

// newSobolevPenalty also returns ‖T′‖ of the empty beam.
func (j *job) newSobolevPenalty(v *view, torus *sobolev.Torus) (*sobolevPenalty, float64, error) {
	space, err := torus.Space(paperSmoothness, paperExponent)
	if err != nil {
		return nil, 0, err
	}
	n, threads := v.grid.Len(), v.setup.Threads
	penalty := &sobolevPenalty{space: space, primal: cpbs.NewSquaredNorm(space, n, threads), strongest: kernel.Alloc(n)}
	if in := j.settings.interval(); in != anyValue || j.support.Pix != nil {
		share := kernel.Alloc(n)
		j.eachUnsupported(v.grid, func(i int) { share[i] = unsupported })
		penalty.bounds, penalty.embedding = newBounds(share, in, threads), v.embeddingNorm(torus)
	}
	_, dataSpace := v.likelihood(paperWeighting).Compose(irnm.Linearization[float32]{Derivative: v, Value: v.predict(penalty.strongest)})
	v.seedDirection(penalty.strongest, torus)
	return penalty, penalty.derivativeNorm(v, dataSpace), nil
}

// seedDirection starts the power method near its goal. For r near 1 that is
// B₋ₛ of a spike, best placed in the middle of the detector.
func (v *view) seedDirection(x []float32, torus *sobolev.Torus) {
	_, cols := v.setup.Grid()
	clear(x)
	x[v.setup.Rows/2*cols+v.setup.Cols/2] = 1
	torus.Bessel(-paperSmoothness).Apply(x, x)
}

// embeddingNorm estimates the norm of X → l² from that same direction, whose norm in X is 1.
func (v *view) embeddingNorm(torus *sobolev.Torus) float64 {
	_, n := v.Dims()
	x := kernel.Alloc(n)
	v.seedDirection(x, torus)
	return math.Sqrt(v.ops.Dot(x, x))
}
