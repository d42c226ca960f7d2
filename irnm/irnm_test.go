package irnm

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/cpbs"
)

// exponential is T(x) = eˣ in one unknown. A sign of −1 spoils its derivative.
type exponential struct{ sign, slope float64 }

func (*exponential) Dims() (rows, cols int)        { return 1, 1 }
func (e *exponential) Apply(dst, x []float64)      { dst[0] = e.slope * x[0] }
func (e *exponential) AddAdjoint(dst, p []float64) { dst[0] += e.slope * p[0] }
func (e *exponential) Linearize(value, x []float64) {
	value[0], e.slope = math.Exp(x[0]), e.sign*math.Exp(x[0])
}

// squares is the misfit ½(model − y)² and its term.
type squares struct {
	Linearization[float64]
	y, p float64
}

func (s *squares) Value(model []float64) float64 { return (model[0] - s.y) * (model[0] - s.y) / 2 }
func (s *squares) AddAdjoint(dst []float64)      { s.Derivative.AddAdjoint(dst, []float64{s.p}) }
func (*squares) Gain([]float64) float64          { panic("no Guard is in use") }
func (*squares) Moved(_, _ float64)              {}
func (s *squares) Compose(at Linearization[float64]) (cpbs.WatchedTerm[float64], cpbs.Space[float64]) {
	s.Linearization = at
	return s, nil
}

func (s *squares) Ascend(x []float64, sigma float64) {
	change := []float64{x[0] - s.At[0]}
	s.Derivative.Apply(change, change)
	s.p = (s.p + sigma*(s.Linearization.Value[0]+change[0]-s.y)) / (1 + sigma)
}

// ridge is the penalty ½x².
type ridge struct{ alpha float64 }

func (ridge) Value(x []float64) float64 { return x[0] * x[0] / 2 }
func (r ridge) Descend(next, x, w []float64, s cpbs.Steps) {
	next[0] = (x[0] - s.Tau*w[0]) / (1 + s.Tau*r.alpha)
}

func (ridge) Prepare(sub Subproblem[float64]) (cpbs.Blocks[float64], cpbs.Steps) {
	return cpbs.Blocks[float64]{Primal: ridge{sub.Alpha}, Terms: []cpbs.Term[float64]{sub.Data}},
		cpbs.Steps{Sigma: 1, Tau: 0.9 / (sub.Value[0] * sub.Value[0]), Theta: 1}
}

const data = 20

func solve(ctx context.Context, sign, start float64, adjust func(*Settings)) (float64, Result[float64], error) {
	x, settings := []float64{start}, Settings{Alpha: 1, Decay: 0.5, FinalAlpha: 0.1, Inner: 100, MaxSteps: 30, Tolerance: 1e-9}
	adjust(&settings)
	result, err := Solve(ctx, Problem[float64]{&exponential{sign: sign}, &squares{y: data}, ridge{}}, x, settings)
	return x[0], result, err
}

func TestSafeguardedStepsSettleAtTheMinimiser(t *testing.T) {
	var seen []Step
	x, result, err := solve(t.Context(), 1, 0, func(s *Settings) { s.Progress = func(step Step) { seen = append(seen, step) } })
	if gradient := (math.Exp(x)-data)*math.Exp(x) + 0.1*x; err != nil || result.Status != Settled || !(math.Abs(gradient) < 1e-6) {
		t.Fatalf("%v, %v, gradient %g", result.Status, err, gradient)
	}
	// The first full step goes to 9.5; a quarter of it is the first to lower the objective.
	if !slices.Equal(seen, result.Steps) || seen[0].Length != 0.25 || seen[1].Alpha != 0.5 {
		t.Errorf("progress %v, steps %v", seen, result.Steps)
	}
}

func TestEachStopLeavesTheLastAcceptedIterate(t *testing.T) {
	for want, sign := range map[Status]float64{StepLimit: 1, Explained: 1, Stalled: -1, Cancelled: 1} {
		ctx, cancel := context.WithCancel(t.Context())
		x, result, err := solve(ctx, sign, 2.5, func(s *Settings) {
			switch want {
			case StepLimit:
				s.MaxSteps = 2
			case Explained:
				s.Discrepancy = 0.01
			case Cancelled:
				s.Progress = func(Step) { cancel() }
			}
		})
		cancel()
		if result.Status != want || errors.Is(err, context.Canceled) != (want == Cancelled) || result.Model[0] != math.Exp(x) || (x == 2.5) != (want == Stalled) {
			t.Errorf("want %v: x = %g, %+v, %v", want, x, result, err)
		}
	}
}

func TestBadSettingsAndStartsAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		start  float64
		adjust func(*Settings)
	}{
		"alpha":            {0, func(s *Settings) { s.Alpha = math.NaN() }},
		"decay":            {0, func(s *Settings) { s.Decay = 2 }},
		"inner":            {0, func(s *Settings) { s.Inner = 0 }},
		"infinite misfit":  {1e3, func(*Settings) {}},
		"infinite penalty": {-1e200, func(*Settings) {}},
	} {
		if _, _, err := solve(t.Context(), 1, c.start, c.adjust); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
