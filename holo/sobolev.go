package holo

import (
	"cmp"
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/kernel"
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
		problem.Terms, norm = append(problem.Terms, p.bounds), norm*math.Sqrt(1+share)
	}
	tau := 0.5 / (math.Sqrt(sub.Alpha) * norm)
	return problem, cpbs.Steps{Sigma: paperStepProduct / (tau * norm * norm), Tau: tau, Theta: 1}
}

func (v *view) sobolevPlan(torus *sobolev.Torus, settings Settings) (plan, error) {
	space, err := torus.Space(paperSmoothness, paperExponent)
	if err != nil {
		return plan{}, err
	}
	dataLen, n := v.Dims()
	penalty := &sobolevPenalty{space: space, primal: cpbs.NewSquaredNorm(space, n, settings.Threads), strongest: kernel.Alloc(n)}
	if low, high := settings.interval(); low > -unbounded || high < unbounded || v.support.Pix != nil {
		penalty.bounds, penalty.embedding = v.newBounds(low, high), v.embeddingNorm(torus)
	}

	// α is measured in ‖T′‖² at the start, which holds the grid and the geometry.
	likelihood, empty := v.likelihood(paperWeighting), kernel.Alloc(dataLen)
	v.Linearize(empty, penalty.strongest)
	_, dataSpace := likelihood.Compose(irnm.Linearization[float32]{Derivative: v, Value: empty})
	v.seedDirection(penalty.strongest, torus)
	norm := penalty.derivativeNorm(v, dataSpace)
	weight := cmp.Or(settings.Weight, 1)
	// R is a prior, so the final α does not grow with the dose as ‖T′‖² does.
	unit := 0.03 * norm * norm / v.dose()
	schedule := irnm.Settings{
		Alpha: max(1e-3*norm*norm, 16*weight*unit), Decay: 0.5,
		Inner: 80, MaxSteps: 25, Tolerance: 0.04,
	}
	if settings.Weight == 0 {
		// Past this deviance the iteration fits noise and its low frequencies swing.
		const deviance = 0.75
		schedule.Discrepancy = deviance * float64(likelihood.Measured()) / 2
	}
	return plan{penalty: penalty, weighting: paperWeighting, schedule: schedule, unit: unit, weight: weight}, nil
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
