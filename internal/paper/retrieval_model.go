package paper

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/irnm"
	"github.com/phaseret/phaseret/poisson"
	"github.com/phaseret/phaseret/sobolev"
)

// What the paper states about its phase retrieval.
const (
	newtonSteps, comparedStep = 15, 8
	comparedAlpha             = 0.001
	sobolevOrder, sobolevR    = 1, 1.1
	retrievalStepProduct      = 0.96
)

// What it leaves to us.
const (
	// The peaks are in rad. The weak hologram has too little contrast for the weights of Y to matter much.
	weakPeak, strongPeak            = 1.0, 2.5
	retrievalFresnel                = 0.01
	retrievalPhotons, retrievalSeed = 1000, 1
	retrievalSide                   = 128
	alphaDecay                      = 2.0 / 3
)

var (
	weightedY = poisson.Weighting{Scale: 1, Floor: 0.1}
	// plainY has W = 1 in float32, as the floor swamps every count.
	plainY = poisson.Weighting{Scale: 1 << 50, Floor: 1 << 50}
)

// A retrievalScene is the true phase and a Poisson draw from T of it.
type retrievalScene struct{ truth, counts data.Frame }

func newRetrievalScene(side int, peak float64) (retrievalScene, error) {
	sample, err := phantom.Simulate(phantom.Spec{
		Kind: phantom.Blocks, Rows: side, Cols: side, Peak: peak, Seed: retrievalSeed,
		Fresnel: []fresnel.Number{fresnel.Isotropic(retrievalFresnel)}, Noiseless: true,
	})
	if err != nil {
		return retrievalScene{}, err
	}
	// The paper's data have the mean T(φ†) on the torus, unlike the phantom's own.
	m, err := newPhaseModel(side)
	if err != nil {
		return retrievalScene{}, err
	}
	counts, source := m.frame(m.linearize(sample.Truth.Pix).Value), rand.NewPCG(retrievalSeed, 1)
	for i, mean := range counts.Pix {
		counts.Pix[i] = float32(distuv.Poisson{Lambda: float64(mean), Src: source}.Rand())
	}
	return retrievalScene{sample.Truth, counts}, nil
}

// A phaseModel is T and X = H^{1,1.1}, for one goroutine: at these sizes cores
// are better spent on separate runs.
type phaseModel struct {
	*fresnel.Operator
	side  int
	space cpbs.Space[float32]
}

func newPhaseModel(side int) (*phaseModel, error) {
	operator, err := fresnel.NewOperator(fresnel.Setup{
		Rows: side, Cols: side, Numbers: []fresnel.Number{fresnel.Isotropic(retrievalFresnel)}, Periodic: true, Threads: 1,
	})
	if err != nil {
		return nil, err
	}
	torus, err := sobolev.NewTorus(side, side, 1)
	if err != nil {
		return nil, err
	}
	space, err := torus.Space(sobolevOrder, sobolevR)
	if err != nil {
		return nil, err
	}
	dataLen, _ := operator.Dims()
	operator.Relight(slices.Repeat([]float32{retrievalPhotons}, dataLen))
	return &phaseModel{Operator: operator, side: side, space: space}, nil
}

func (m *phaseModel) linearize(phase []float32) irnm.Linearization[float32] {
	dataLen, _ := m.Dims()
	value := make([]float32, dataLen)
	m.Linearize(value, phase)
	return irnm.Linearization[float32]{Derivative: m, At: phase, Value: value}
}

func (m *phaseModel) frame(packed []float32) data.Frame {
	f := data.NewFrame(m.side, m.side)
	m.Unpack(f.Pix, 0, packed)
	return f
}

func (m *phaseModel) likelihood(counts data.Frame, y poisson.Weighting) *poisson.Likelihood {
	dataLen, _ := m.Dims()
	packed := make([]float32, dataLen)
	m.Pack(packed, 0, counts.Pix, poisson.Unmeasured)
	return poisson.NewLikelihood(packed, y, 1)
}

// derivativeNorm is ‖T′‖ from X to y. For r near 1 Boyd's method has many local
// maxima, so it takes the largest from several starts. The tolerance of
// cpbs.OperatorNorm is too fine for float32 images.
func (m *phaseModel) derivativeNorm(y cpbs.Space[float32]) (norm float64) {
	const starts, tolerance, iterations = 8, 1e-4, 50
	random := rand.New(rand.NewPCG(retrievalSeed, 2))
	guess := make([]float32, m.side*m.side)
	for range starts {
		for i := range guess {
			guess[i] = float32(random.NormFloat64())
		}
		norm = max(norm, cpbs.Norm(m, m.space, y, guess, tolerance, iterations))
	}
	return norm
}

// retrievalSteps are the paper's: σ = 0.96/(τ‖T′‖²).
func retrievalSteps(tau, norm float64) cpbs.Steps {
	return cpbs.Steps{Sigma: retrievalStepProduct / (tau * norm * norm), Tau: tau, Theta: 1}
}

// balancedTau makes τα equal to σ, but for the factor 0.96.
func balancedTau(alpha, norm float64) float64 { return 1 / (math.Sqrt(alpha) * norm) }

// halfSquaredNorm is the penalty R = ½‖φ‖² in X.
type halfSquaredNorm struct {
	model  *phaseModel
	primal *cpbs.SquaredNorm[float32]
}

func (p halfSquaredNorm) Value(x []float32) float64 {
	norm := p.model.space.Norm(x)
	return norm * norm / 2
}

func (p halfSquaredNorm) Prepare(sub irnm.Subproblem[float32]) (cpbs.Blocks[float32], cpbs.Steps) {
	if p.primal.Alpha = sub.Alpha; !sub.Resumed {
		p.primal.Restart(sub.At)
	}
	norm := p.model.derivativeNorm(sub.DataSpace)
	return cpbs.Blocks[float32]{Primal: p.primal, Terms: []cpbs.Term[float32]{sub.Data}},
		retrievalSteps(balancedTau(sub.Alpha, norm), norm)
}

// A newtonRun holds the phase after each Newton step, and the last one's data.
type newtonRun struct {
	phases []data.Frame
	steps  []irnm.Step
	model  data.Frame
}

// A schedule is how many Newton steps to do, and how α falls in them.
type schedule struct {
	steps int
	// heldAt is the deviance at which α stops falling, or 0 if it never does.
	heldAt float64
}

var (
	// byDiscrepancy holds α once the fit is as close as that of the true phase.
	byDiscrepancy  = schedule{steps: newtonSteps, heldAt: 1}
	everFalling    = schedule{steps: newtonSteps}
	toComparedStep = schedule{steps: comparedStep - 1}
)

// deviance is per pixel: about 1 for the true phase.
func (s retrievalScene) deviance(step irnm.Step) float64 {
	return 2 * step.Misfit / float64(len(s.counts.Pix))
}

func (s retrievalScene) reconstruct(ctx context.Context, inner int, plan schedule) (newtonRun, error) {
	m, err := newPhaseModel(s.truth.Rows)
	if err != nil {
		return newtonRun{}, err
	}
	x := make([]float32, len(s.truth.Pix))
	newton, err := irnm.Start(irnm.Problem[float32]{
		Operator: m, Misfit: m.likelihood(s.counts, weightedY),
		Penalty: halfSquaredNorm{m, cpbs.NewSquaredNorm(m.space, len(x), 1)},
	}, x, 1)
	if err != nil {
		return newtonRun{}, err
	}
	var run newtonRun
	alpha := comparedAlpha / math.Pow(alphaDecay, comparedStep-1)
	for n := 1; n <= plan.steps; n++ {
		solved, err := newton.Run(ctx, irnm.Settings{Alpha: alpha, Decay: 1, Inner: inner, MaxSteps: 1})
		if err != nil {
			return newtonRun{}, err
		}
		if len(solved.Steps) == 0 {
			return newtonRun{}, fmt.Errorf("phase retrieval: Newton step %d did not lower the objective", n)
		}
		run.steps = append(run.steps, solved.Steps[0])
		run.phases = append(run.phases, data.Frame{Rows: m.side, Cols: m.side, Pix: slices.Clone(x)})
		// The paper fixes α at the compared step.
		if n < comparedStep || s.deviance(solved.Steps[0]) > plan.heldAt {
			alpha *= alphaDecay
		}
	}
	run.model = m.frame(newton.Model())
	return run, nil
}
