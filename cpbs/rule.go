package cpbs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Steps are the parameters of one iteration.
type Steps struct {
	// Sigma is the dual step, Tau the primal step and Theta the extrapolation.
	Sigma, Tau, Theta float64
	// gamma or delta is set if the steps change as in CP-BS 2.
	gamma, delta float64
}

func (s Steps) next() Steps {
	switch {
	case s.gamma > 0:
		s.Sigma, s.Tau = s.Sigma/s.Theta, s.Tau*s.Theta
	case s.delta > 0:
		s.Sigma, s.Tau = s.Sigma*s.Theta, s.Tau/s.Theta
	default:
		return s
	}
	return s.accelerated()
}

func (s Steps) accelerated() Steps {
	s.Theta = 1 / math.Sqrt(1+s.gamma*s.Tau+s.delta*s.Sigma)
	return s
}

// Constants are what a Rule needs to know about a problem.
type Constants struct {
	// Norm is ‖T‖ from X to Y.
	Norm float64
	// Limit bounds √(στ)·‖T‖. See StepLimit.
	Limit float64
	// Gamma and Delta are the moduli of uniform convexity of f and of g*.
	Gamma, Delta float64
}

// StepLimit returns the bound on √(στ)·‖T‖ that the theorems need, the lesser
// convexity constant of X and Y*. If relaxed is not 0, the bound is
// στ‖T‖² ≤ relaxed instead. The paper does that with values just below 1,
// which is much faster and has no proof. Spaces outside the theory are refused
// in either case.
func StepLimit[F Float](x, y Space[F], relaxed float64) (float64, error) {
	if err := cmp.Or(checkSpace(x), checkSpace(y)); err != nil {
		return 0, err
	}
	cx, cy := x.Convexity(), y.Dual().Convexity()
	switch {
	case !(cx > 0):
		return 0, errors.New("cpbs: X is not 2-convex: give it an exponent of at most 2")
	case !(cy > 0):
		return 0, errors.New("cpbs: Y is not 2-smooth: give it an exponent of at least 2")
	case !(relaxed >= 0 && relaxed <= 1):
		return 0, fmt.Errorf("cpbs: the relaxed constant is %g: it must lie in (0, 1], or be 0 for the proven one", relaxed)
	}
	return cmp.Or(math.Sqrt(relaxed), min(cx, cy)), nil
}

// A Rule is one of the paper's ways to choose the parameters.
type Rule interface {
	// Steps returns the first steps, or an error if they break the rule's condition.
	Steps(Constants) (Steps, error)
}

// inside is how near to the limit the steps are that a rule chooses itself.
const inside = 0.999

// Constant is CP-BS 1: fixed steps and θ = 1. The iterates stay bounded and
// converge. A step left at 0 is made as long as the condition allows.
type Constant struct{ Sigma, Tau float64 }

// Steps implements Rule.
func (r Constant) Steps(c Constants) (Steps, error) {
	if !(c.Norm > 0 && c.Limit > 0) || math.IsInf(c.Norm, 0) {
		return Steps{}, fmt.Errorf("cpbs: the operator norm %g and the step limit %g must be positive and finite", c.Norm, c.Limit)
	}
	longest := inside * c.Limit / c.Norm
	sigma := cmp.Or(r.Sigma, longest*longest/cmp.Or(r.Tau, longest))
	tau := cmp.Or(r.Tau, longest*longest/sigma)
	if !(sigma > 0 && tau > 0) {
		return Steps{}, fmt.Errorf("cpbs: the steps σ = %g and τ = %g must be positive", sigma, tau)
	}
	const rounding = 1e-12
	if product := math.Sqrt(sigma*tau) * c.Norm; product > c.Limit*(1+rounding) {
		return Steps{}, fmt.Errorf("cpbs: √(στ)·‖T‖ = %.4g exceeds %.4g: shorten a step, or relax the constant", product, c.Limit)
	}
	return Steps{Sigma: sigma, Tau: tau, Theta: 1}, nil
}

// Accelerated is CP-BS 2. With f uniformly convex, the Bregman distance of x
// to the solution falls as 1/N²; with g* uniformly convex, that of p does.
type Accelerated struct {
	// Sigma and Tau are the first steps, as for Constant.
	Sigma, Tau float64
	// Gamma is at most the modulus of f, and Delta that of g*. Set only one.
	// With neither, the full modulus of f is used, or else that of g*.
	Gamma, Delta float64
}

// Steps implements Rule.
func (r Accelerated) Steps(c Constants) (Steps, error) {
	s, err := Constant{r.Sigma, r.Tau}.Steps(c)
	switch {
	case err != nil:
	case r.Gamma != 0 && r.Delta != 0:
		err = errors.New("cpbs: Accelerated takes Gamma or Delta; with both, use Linear")
	case r.Gamma != 0 || r.Delta == 0 && c.Gamma > 0:
		s.gamma, err = modulus("f", r.Gamma, c.Gamma)
	default:
		s.delta, err = modulus("g*", r.Delta, c.Delta)
	}
	return s.accelerated(), err
}

func modulus(function string, asked, known float64) (float64, error) {
	if !(known > 0) {
		return 0, fmt.Errorf("cpbs: %s is not uniformly convex: use the rule Constant", function)
	}
	if !(asked >= 0 && asked <= known) {
		return 0, fmt.Errorf("cpbs: the modulus %g does not hold for %s: it must lie in (0, %g]", asked, function, known)
	}
	return cmp.Or(asked, known), nil
}

// Linear is CP-BS 3, for f and g* both uniformly convex: σ = μ/δ, τ = μ/γ. The
// Bregman distances fall as ω^N with ω = (1 + θ)/(2 + μ). Each field left at
// 0 takes its fastest value.
type Linear struct {
	// Gamma and Delta are at most the moduli of f and of g*.
	Gamma, Delta float64
	// Mu is at most √(γδ)·Limit/‖T‖, and Theta lies in [1/(1 + μ), 1].
	Mu, Theta float64
}

// Steps implements Rule.
func (r Linear) Steps(c Constants) (Steps, error) {
	gamma, errF := modulus("f", r.Gamma, c.Gamma)
	delta, errG := modulus("g*", r.Delta, c.Delta)
	if err := errors.Join(errF, errG); err != nil {
		return Steps{}, err
	}
	mu := cmp.Or(r.Mu, inside*math.Sqrt(gamma*delta)*c.Limit/c.Norm)
	s, err := Constant{Sigma: mu / delta, Tau: mu / gamma}.Steps(c)
	if s.Theta = cmp.Or(r.Theta, 1/(1+mu)); err == nil && !(s.Theta >= 1/(1+mu) && s.Theta <= 1) {
		err = fmt.Errorf("cpbs: θ = %g must lie in [%g, 1]", s.Theta, 1/(1+mu))
	}
	return s, err
}
