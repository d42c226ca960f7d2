package sobolev

import (
	"math"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// Metric returns the Hilbert space with ‖x‖² = ⟨x, Mx⟩, where M has the given
// positive symbol at integer frequencies. The symbol is taken to be even in
// each; it is called from several goroutines, never with a negative one.
func (t *Torus) Metric(symbol func(down, across int) float64) cpbs.Space[float32] {
	space := &metric{duality: t.Filter(symbol)}
	inverse := func(down, across int) float64 { return 1 / symbol(down, across) }
	space.dual = &metric{duality: t.Filter(inverse), dual: space}
	space.duality.positive, space.dual.duality.positive = true, true
	return space
}

type metric struct {
	duality *Multiplier
	dual    *metric
}

func (m *metric) Duality(dst, x []float32)  { m.duality.Apply(dst, x) }
func (m *metric) Convexity() float64        { return 1 }
func (m *metric) Dual() cpbs.Space[float32] { return m.dual }

// Len lets cpbs check the space against an operator.
func (m *metric) Len() int { return m.duality.torus.pixels() }

func (m *metric) Norm(x []float32) float64 {
	mapped := make([]float32, len(x))
	m.Duality(mapped, x)
	return math.Sqrt(vec.New[float32](1).Dot(x, mapped))
}
