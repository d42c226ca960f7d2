package cpbs

import (
	"errors"
	"math"
	"reflect"
)

// A Proximal function g knows the resolvent that Moreau's identity asks for.
type Proximal[F Float] interface {
	Function[F]
	// Prox sets z to the minimiser of ½σ‖z − y/σ‖² + g(z), which the paper
	// writes as (J_Y*∘∂g + σI)⁻¹(y).
	Prox(z, y []F, sigma float64)
}

// Moreau makes a Fidelity of G by the generalised Moreau identity,
// (σ∂g* + J_Y*)⁻¹(y) = J_Y(y − σ·Prox(y)), without knowing g*.
func Moreau[F Float](g Proximal[F]) Fidelity[F] {
	require(checker.Present("the function given to Moreau", reflect.ValueOf(g)))
	return moreau[F]{g}
}

type moreau[F Float] struct{ Proximal[F] }

func (moreau[F]) ConjugateModulus() float64 { return 0 }

func (m moreau[F]) ConjugateResolvent(p, y []F, sigma float64) {
	require(checkLength(m.Space(), len(y)), checkLen("p", p, len(y)))
	m.Prox(p, y, sigma)
	addScaled(y, -sigma, p)
	m.Space().Duality(p, y)
}

// Hilbertian lets a Penalty such as L1 or Box serve as g, through Moreau. Its
// space must be a Hilbert space: only there is its resolvent a Prox.
func Hilbertian[F Float](g Penalty[F]) Proximal[F] {
	require(checker.Present("the penalty given to Hilbertian", reflect.ValueOf(g)))
	return &hilbertian[F]{Penalty: g}
}

type hilbertian[F Float] struct {
	Penalty[F]
	mapped []F
}

func (h *hilbertian[F]) Check(n int) error {
	if err := h.Penalty.Check(n); err != nil {
		return err
	}
	return checkHilbert(h.Space())
}

func checkHilbert[F Float](space Space[F]) error {
	if space.Convexity() != 1 || space.Dual().Convexity() != 1 {
		return errors.New("cpbs: this function can serve as g only on a Hilbert space: give it the exponent 2")
	}
	return nil
}

func (h *hilbertian[F]) Prox(z, y []F, sigma float64) {
	require(checkLength(h.Space(), len(y)), checkLen("z", z, len(y)))
	h.mapped = append(h.mapped[:0], y...)
	scale(h.mapped, 1/sigma)
	h.Space().Duality(h.mapped, h.mapped)
	h.Resolvent(z, h.mapped, 1/sigma)
}

// KullbackLeibler is the Poisson data term g(y) = Σ yᵢ − cᵢ + cᵢ·ln(cᵢ/yᵢ) for
// the Counts c, on l² or l²_W. Pass it to Moreau. A negative count is unmeasured.
type KullbackLeibler[F Float] struct {
	Y      Space[F]
	Counts []F
}

// Space implements Function.
func (g KullbackLeibler[F]) Space() Space[F] { return g.Y }

// Check implements Function.
func (g KullbackLeibler[F]) Check(n int) error {
	if err := checkPointwise(g.Y, n); err != nil {
		return err
	}
	return errors.Join(checkHilbert(g.Y), checkValues("the counts", g.Counts, n))
}

// Value implements Function.
func (g KullbackLeibler[F]) Value(y []F) float64 {
	require(checkLen("y", y, len(g.Counts)))
	sum := 0.0
	for i, count := range g.Counts {
		switch c, m := float64(count), float64(y[i]); {
		case c < 0:
		case m < 0:
			return math.Inf(1)
		case c == 0:
			sum += m
		default:
			sum += m - c + c*math.Log(c/m)
		}
	}
	return sum
}

// Conjugate implements Function.
func (g KullbackLeibler[F]) Conjugate(p []F) float64 {
	require(checkLen("p", p, len(g.Counts)))
	sum := 0.0
	for i, count := range g.Counts {
		switch c, q := float64(count), float64(p[i]); {
		case c < 0:
			sum += indicator(math.Abs(q) <= slack[F]())
		case c == 0:
			sum += indicator(q <= 1+slack[F]())
		default:
			sum -= c * math.Log1p(-min(q, 1))
		}
	}
	return sum
}

// Prox implements Proximal.
func (g KullbackLeibler[F]) Prox(z, y []F, sigma float64) {
	n := len(g.Counts)
	require(checkPointwise(g.Y, n), checkLen("z", z, n), checkLen("y", y, n))
	dual := g.Y.(*lebesgue[F]).dual
	for i, count := range g.Counts {
		variance := dual.scale(i) * dual.scale(i)
		t, product := float64(y[i])-variance, variance*float64(count)
		switch spread := math.Sqrt(t*t + 4*sigma*product); {
		case count < 0:
			z[i] = y[i] / F(sigma)
		case t >= 0:
			z[i] = F((t + spread) / (2 * sigma))
		default: // the same root, without cancellation
			z[i] = F(2 * product / (spread - t))
		}
	}
}
