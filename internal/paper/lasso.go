package paper

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// optimalityLimit bounds how far an x_α may miss its optimality conditions.
const optimalityLimit = 1e-10

// lasso returns the minimiser of ½‖Tx − y‖² + α‖x‖₁. It uses an active-set
// method, so that CP-BS is measured against something other than itself.
func lasso(c *convolution, y []float64, alpha float64) ([]float64, error) {
	t := c.matrix()
	x, signs := make([]float64, len(c.s)), make([]float64, len(c.s))
	for range 10 * len(x) {
		gradient := c.misfitGradient(x, y)
		worst, violation := lassoViolation(x, gradient, alpha)
		if violation <= optimalityLimit {
			return x, nil
		}
		if x[worst] == 0 {
			signs[worst] = -math.Copysign(1, gradient[worst])
		}
		for arrived := false; !arrived; {
			target, err := solveWithSigns(t, y, signs, alpha)
			if err != nil {
				return nil, fmt.Errorf("find the sparse minimiser: %w", err)
			}
			arrived = moveWithinSigns(x, signs, target)
		}
	}
	return nil, fmt.Errorf("the sparse minimiser misses its optimality conditions by more than %g", optimalityLimit)
}

// lassoViolation returns where, and by how much, −gradient lies furthest outside α∂‖x‖₁.
func lassoViolation(x, gradient []float64, alpha float64) (worst int, violation float64) {
	misses := make([]float64, len(x))
	for j, g := range gradient {
		if x[j] == 0 {
			misses[j] = max(math.Abs(g)-alpha, 0)
		} else {
			misses[j] = math.Abs(g + math.Copysign(alpha, x[j]))
		}
	}
	return floats.MaxIdx(misses), slices.Max(misses)
}

// solveWithSigns minimises ½‖Tx − y‖² + α⟨signs, x⟩ over the support of signs.
func solveWithSigns(t *mat.Dense, y, signs []float64, alpha float64) ([]float64, error) {
	var support []int
	for j, sign := range signs {
		if sign != 0 {
			support = append(support, j)
		}
	}
	columns, right := mat.NewDense(len(support), len(y), nil), mat.NewVecDense(len(support), nil)
	for i, j := range support {
		right.SetVec(i, floats.Dot(mat.Col(columns.RawRowView(i), j, t), y)-alpha*signs[j])
	}
	var gram mat.Dense
	var solution mat.VecDense
	gram.Mul(columns, columns.T())
	if err := solution.SolveVec(&gram, right); err != nil {
		return nil, err
	}
	x := make([]float64, len(signs))
	for i, j := range support {
		x[j] = solution.AtVec(i)
	}
	return x, nil
}

// moveWithinSigns moves x towards target. If an entry reaches zero on the way,
// x stops there and the entry leaves the support.
func moveWithinSigns(x, signs, target []float64) (arrived bool) {
	length, blocking := 1.0, -1
	for j, sign := range signs {
		if sign*target[j] < 0 && x[j]/(x[j]-target[j]) < length {
			length, blocking = x[j]/(x[j]-target[j]), j
		}
	}
	for j := range x {
		x[j] += length * (target[j] - x[j])
	}
	if blocking >= 0 {
		x[blocking], signs[blocking] = 0, 0
	}
	return blocking < 0
}
