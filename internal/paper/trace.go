package paper

import (
	"math"
	"strconv"
)

const (
	// tolerance is the paper's stopping criterion on ‖x − x_α‖₁.
	tolerance = 1e-5
	// iterationLimit cuts off a run. The report says when it has.
	iterationLimit = 2_000_000
)

// A trace is the course of one run towards a known minimiser.
type trace struct {
	iterations int
	// reached is false if the run was cut off above the tolerance.
	reached bool
	// errors holds ‖x_k − x_α‖₁ from k = 0.
	errors []float64
}

func (t trace) count() string {
	if !t.reached {
		return "over " + strconv.Itoa(t.iterations)
	}
	return strconv.Itoa(t.iterations)
}

// around returns centre and then, moving outwards, n multiples of it on each side.
func around(centre, factor float64, n int) []float64 {
	values := []float64{centre}
	for k := 1.0; k <= float64(n); k++ {
		values = append(values, centre*math.Pow(factor, -k), centre*math.Pow(factor, k))
	}
	return values
}

// fastest returns the choice that reaches the tolerance first. No run goes on
// for longer than the best before it, so likely choices should come first.
func fastest[C any](choices []C, run func(choice C, limit int) (trace, error)) (winner C, best trace, err error) {
	best.iterations = iterationLimit
	for i, choice := range choices {
		t, err := run(choice, best.iterations)
		if err != nil {
			return winner, best, err
		}
		if i == 0 || t.reached && t.iterations < best.iterations {
			winner, best = choice, t
		}
	}
	return winner, best, nil
}
