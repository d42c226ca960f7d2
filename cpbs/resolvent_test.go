package cpbs_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/cpbs"
)

// line minimises a convex function, finite at 0.3, by golden sections.
func line(f func(float64) float64) float64 {
	low, high := -8.0, 8.0
	for range 60 {
		a, b := high-(high-low)/math.Phi, low+(high-low)/math.Phi
		if fa, fb := f(a), f(b); fa < fb || fa == fb && b > 0.3 {
			high = b
		} else {
			low = a
		}
	}
	if f(low) < f(high) {
		return low
	}
	return high
}

// bruteForce minimises a convex function of two variables.
func bruteForce(f func(x []float64) float64) []float64 {
	inner := func(a float64) []float64 {
		return []float64{a, line(func(b float64) float64 { return f([]float64{a, b}) })}
	}
	return inner(line(func(a float64) float64 { return f(inner(a)) }))
}

// bregmanProx is the definition of (step·∂h + J)⁻¹(u).
func bregmanProx(space cpbs.Space[float64], h func([]float64) float64, u []float64, step float64) []float64 {
	return bruteForce(func(z []float64) float64 { return step*h(z) - floats.Dot(z, u) + math.Pow(space.Norm(z), 2)/2 })
}

func weighted(r float64) cpbs.Space[float64] { return must(cpbs.Weighted(r, []float64{0.6, 2})) }

func TestPenaltyResolventsAgainstBruteForce(t *testing.T) {
	for _, r := range []float64{1.3, 2} {
		x := weighted(r)
		for _, f := range []cpbs.Penalty[float64]{
			cpbs.Power[float64]{X: x, R: 2, Weight: 0.7}, cpbs.Power[float64]{X: x, R: 1.4, Weight: 0.7}, cpbs.Power[float64]{X: x, R: 3, Weight: 2},
			cpbs.L1[float64]{X: x, Weight: 0.5}, cpbs.Box[float64]{X: x, Low: -0.2, High: 0.4}, cpbs.Box[float64]{X: x, Low: 0.1, High: math.Inf(1)},
			cpbs.Ball[float64]{X: x, Radius: 0.9},
		} {
			for seed := range uint64(4) {
				const tau = 0.8
				what, u, got := fmt.Sprintf("%T at r = %g", f, r), normal(seed, 2), make([]float64, 2)
				mapped := slices.Clone(u)
				f.Resolvent(got, mapped, tau)
				value := f.Value
				if ball, ok := f.(cpbs.Ball[float64]); ok {
					// An exact penalty: the line search needs finite values.
					value = func(z []float64) float64 { return 100 * max(0, x.Norm(z)-ball.Radius) }
				}
				nearAll(t, what, got, bregmanProx(x, value, u, tau), 1e-5)
				// (u − Jx)/τ is a subgradient, so Fenchel's inequality is tight.
				if _, box := f.(cpbs.Box[float64]); !box {
					floats.Scale(1/tau, floats.SubTo(u, u, mapped))
					near(t, what+": f + f*", f.Value(got)+f.Conjugate(u), floats.Dot(got, u), 1e-9)
				}
				x.Duality(got, got)
				nearAll(t, what+": Jx", mapped, got, 1e-9)
			}
		}
	}
}

// searched finds the Prox of any function by brute force.
type searched struct{ cpbs.Function[float64] }

func (s searched) Prox(z, y []float64, sigma float64) {
	copy(z, bruteForce(func(z []float64) float64 {
		return sigma/2*math.Pow(s.Space().Norm([]float64{z[0] - y[0]/sigma, z[1] - y[1]/sigma}), 2) + s.Value(z)
	}))
}

func TestConjugateResolventsAgainstBruteForceAndMoreau(t *testing.T) {
	data := []float64{0.4, -1}
	for _, g := range []cpbs.Fidelity[float64]{
		cpbs.Distance[float64]{Y: weighted(2), R: 2, Data: data}, cpbs.Distance[float64]{Y: weighted(3), R: 2, Data: data},
		cpbs.Distance[float64]{Y: weighted(3), R: 3, Data: data}, cpbs.Distance[float64]{Y: weighted(2.5), R: 1.5, Data: data},
		cpbs.Moreau(cpbs.KullbackLeibler[float64]{Y: weighted(2), Counts: []float64{3, 0}}),
		cpbs.Moreau(cpbs.Hilbertian(cpbs.L1[float64]{X: weighted(2), Weight: 0.5})),
		cpbs.Moreau(cpbs.Hilbertian(cpbs.Box[float64]{X: weighted(2), Low: -0.2, High: 0.4})),
	} {
		for seed := range uint64(4) {
			const sigma = 0.8
			what, y, got, viaMoreau := fmt.Sprintf("%+v", g), normal(seed, 2), make([]float64, 2), make([]float64, 2)
			g.ConjugateResolvent(got, slices.Clone(y), sigma)
			nearAll(t, what, got, bregmanProx(g.Space().Dual(), g.Conjugate, y, sigma), 1e-5)
			cpbs.Moreau(searched{g}).ConjugateResolvent(viaMoreau, y, sigma)
			nearAll(t, what+" by Moreau", got, viaMoreau, 1e-5)
		}
	}
}

func TestDualityIdentitiesAndConvexity(t *testing.T) {
	weights := []float64{0.01, 1, 3, 40, 0.5}
	for _, r := range []float64{1.1, 1.5, 2, 4} {
		space := must(cpbs.Weighted(r, weights))
		for seed := range uint64(50) {
			x, u, mapped, sum := normal(seed, 5), normal(seed+99, 5), make([]float64, 5), 0.0
			for i, w := range weights {
				sum += w * math.Pow(math.Abs(x[i]), r)
			}
			norm := math.Pow(sum, 1/r)
			space.Duality(mapped, x)
			near(t, "‖x‖", space.Norm(x), norm, 1e-12)
			near(t, "⟨x, Jx⟩", floats.Dot(x, mapped), norm*norm, 1e-12)
			near(t, "‖Jx‖", space.Dual().Norm(mapped), norm, 1e-12)
			space.Dual().Duality(mapped, mapped)
			nearAll(t, "J*Jx", mapped, x, 1e-12)
			apart := space.Norm(floats.SubTo(mapped, u, x))
			atMost(t, "½C‖u − x‖²", 0, space.Convexity()/2*apart*apart, cpbs.Bregman(space, u, x))
		}
	}
}

func TestOperatorNormAgainstASearchOfTheCircle(t *testing.T) {
	op, x, y := cpbs.Matrix[float64](matrix.Slice(0, rows, 0, 2)), weighted(1.25), lr(3)
	image, want := make([]float64, rows), 0.0
	for angle := 0.0; angle < math.Pi; angle += 1e-4 {
		v := []float64{math.Cos(angle), math.Sin(angle)}
		op.Apply(image, v)
		want = max(want, y.Norm(image)/x.Norm(v))
	}
	near(t, "‖T‖", cpbs.OperatorNorm(op, x, y), want, 1e-5)
}
