package paper

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
)

// relaxedProduct is the στ‖T‖² that the paper uses in Banach spaces.
const relaxedProduct = 0.96

// A primalSpace is X = l^r, with Y = l² and the norm of T between them.
type primalSpace struct {
	r, norm float64
	x, y    cpbs.Space[float64]
}

func newPrimalSpace(t *convolution, r float64) (primalSpace, error) {
	x, err := cpbs.Lebesgue[float64](r)
	if err != nil {
		return primalSpace{}, err
	}
	y, err := cpbs.Lebesgue[float64](2)
	if err != nil {
		return primalSpace{}, err
	}
	return primalSpace{r: r, norm: cpbs.OperatorNorm(t, x, y), x: x, y: y}, nil
}

func (s primalSpace) String() string {
	if s.r == 2 {
		return "l²"
	}
	return fmt.Sprintf("l^%g", s.r)
}

func (s primalSpace) tauFor(sigma float64) float64 { return relaxedProduct / (sigma * s.norm * s.norm) }

// A deconvolution is to minimise ½‖Tx − data‖² plus a penalty.
type deconvolution struct {
	t                      *convolution
	penalty                func(x cpbs.Space[float64]) cpbs.Penalty[float64]
	truth, data, minimiser []float64
}

// minimise starts, as the paper does, from x₀ = 0 and p₀ = Tx₀ − data.
func (p deconvolution) minimise(ctx context.Context, space primalSpace, settings cpbs.Settings[float64]) (cpbs.Iterate[float64], error) {
	problem := cpbs.Problem[float64]{F: p.penalty(space.x), G: cpbs.Distance[float64]{Y: space.y, R: 2, Data: p.data}, T: p.t}
	// The steps in the paper's table come within 0.2% of στ‖T‖² = 1.
	settings.Relaxed, settings.Norm = 1, space.norm
	settings.Dual = floats.ScaleTo(make([]float64, len(p.data)), -1, p.data)
	return cpbs.Minimize(ctx, problem, make([]float64, len(p.truth)), settings)
}

// solve iterates until x is within the tolerance of the minimiser, or limit times.
func (p deconvolution) solve(ctx context.Context, space primalSpace, rule cpbs.Rule, limit int) (trace, error) {
	t := trace{errors: []float64{floats.Norm(p.minimiser, 1)}}
	_, err := p.minimise(ctx, space, cpbs.Settings[float64]{Rule: rule, Iterations: limit, Callback: func(it cpbs.Iterate[float64]) bool {
		distance := floats.Distance(it.X, p.minimiser, 1)
		t.iterations, t.reached, t.errors = it.K, distance <= tolerance, append(t.errors, distance)
		return !t.reached
	}})
	return t, err
}
