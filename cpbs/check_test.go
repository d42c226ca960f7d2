package cpbs_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

func expectNamed(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "cpbs: ") || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func panicOf(call func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	call()
	return nil
}

func zeros(n int) []float64 { return make([]float64, n) }

func TestMinimizeNamesWhatIsMissing(t *testing.T) {
	type problem = cpbs.Problem[float64]
	good := ridge(1)
	for _, c := range []struct {
		want             string
		problem          problem
		x0, dual, rounds int
	}{
		{"has no F, G, T", problem{}, cols, rows, 1},
		{"has no T", problem{F: good.F, G: good.G}, cols, rows, 1},
		{"has no F", problem{F: (*cpbs.L1[float64])(nil), G: good.G, T: operator}, cols, rows, 1},
		{"a space is nil", problem{F: cpbs.L1[float64]{}, G: good.G, T: operator}, cols, rows, 1},
		{"a space is nil", problem{F: good.F, G: cpbs.Moreau(cpbs.KullbackLeibler[float64]{}), T: operator}, cols, rows, 1},
		{"empty, 0 × 0", problem{F: good.F, G: good.G, T: cpbs.Matrix[float64](&mat.Dense{})}, 0, 0, 1},
		{"Iterations is 0", good, cols, rows, 0},
		{"the start has 5 values but the operator needs 6", good, 5, rows, 1},
		{"the dual start has 10 values but the operator needs 9", good, cols, 10, 1},
	} {
		_, err := cpbs.Minimize(t.Context(), c.problem, zeros(c.x0), cpbs.Settings[float64]{Iterations: c.rounds, Dual: zeros(c.dual)})
		expectNamed(t, err, c.want)
	}
	_, err := cpbs.StepLimit(nil, lr(2), 0)
	expectNamed(t, err, "a space is nil")
}

func TestSolveNamesWhatDoesNotFit(t *testing.T) {
	type terms = []cpbs.Term[float64]
	good, solver := ridge(1), cpbs.NewSolver[float64](cols, 1)
	f, g := cpbs.NewPenaltyBlock(good.F, zeros(cols)), cpbs.NewFidelityBlock(good.G, operator, zeros(rows))
	offset := *g
	offset.Offset = zeros(2)
	for want, c := range map[string]struct {
		solver *cpbs.Solver[float64]
		primal cpbs.Primal[float64]
		terms  terms
	}{
		"the Solver is empty":                         {&cpbs.Solver[float64]{}, f, terms{g}},
		"Solver was made for 7 unknowns, but x has 6": {cpbs.NewSolver[float64](7, 1), f, terms{g}},
		"Blocks.Primal is nil":                        {solver, nil, nil},
		"one of Blocks.Terms is nil":                  {solver, f, terms{g, nil}},
		"PenaltyBlock was made for 2 unknowns":        {solver, cpbs.NewPenaltyBlock(good.F, zeros(2)), terms{g}},
		"SquaredNorm was made for 2 unknowns":         {solver, cpbs.NewSquaredNorm(lr(2), 2, 1), terms{g}},
		"the Guard is empty":                          {solver, &cpbs.Guard[float64]{}, terms{g}},
		"the FidelityBlock is empty":                  {solver, f, terms{&cpbs.FidelityBlock[float64]{}}},
		"the operator is nil":                         {solver, f, terms{cpbs.NewFidelityBlock(good.G, nil, zeros(rows))}},
		"p has 2 values but needs 9":                  {solver, f, terms{cpbs.NewFidelityBlock(good.G, operator, zeros(2))}},
		"Offset has 2 values but needs 9":             {solver, f, terms{&offset}},
	} {
		expectNamed(t, c.solver.Solve(t.Context(), cpbs.Blocks[float64]{Primal: c.primal, Terms: c.terms}, zeros(cols), cpbs.Steps{}, 1), want)
	}
}

func TestSolveDoesNotAllocate(t *testing.T) {
	good, solver, x := ridge(1), cpbs.NewSolver[float64](cols, 1), zeros(cols)
	blocks := cpbs.Blocks[float64]{Primal: cpbs.NewPenaltyBlock(good.F, x), Terms: []cpbs.Term[float64]{cpbs.NewFidelityBlock(good.G, operator, zeros(rows))}}
	ctx := t.Context()
	if allocations := testing.AllocsPerRun(5, func() {
		if err := solver.Solve(ctx, blocks, x, cpbs.Steps{Sigma: 0.1, Tau: 0.1, Theta: 1}, 3); err != nil {
			t.Fatal(err)
		}
	}); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestShortAndLongVectorsPanicWithTheirLengths(t *testing.T) {
	good, x, y := ridge(1), zeros(cols), zeros(rows)
	weighted := must(cpbs.Weighted(1.5, []float64{1, 2, 3, 4, 5, 6}))
	counts := cpbs.KullbackLeibler[float64]{Y: lr(2), Counts: x}
	distance := cpbs.Distance[float64]{Y: lr(2), R: 2, Data: x}
	transposed := cpbs.Matrix[float64](matrix.T())
	// Each call is right for a v of 6 values.
	for name, call := range map[string]func(v []float64){
		"Apply x":            func(v []float64) { operator.Apply(y, v) },
		"Apply dst":          func(v []float64) { transposed.Apply(v, y) },
		"AddAdjoint dst":     func(v []float64) { operator.AddAdjoint(v, y) },
		"AddAdjoint p":       func(v []float64) { transposed.AddAdjoint(y, v) },
		"Objective":          func(v []float64) { good.Objective(v) },
		"Gap":                func(v []float64) { good.Gap(v, y) },
		"Space.Norm":         func(v []float64) { weighted.Norm(v) },
		"Duality":            func(v []float64) { lr(2).Duality(v, x) },
		"Bregman":            func(v []float64) { cpbs.Bregman(lr(2), v, x) },
		"Norm":               func(v []float64) { cpbs.Norm(operator, lr(2), lr(2), v, 0, 0) },
		"L1":                 func(v []float64) { cpbs.L1[float64]{X: lr(2)}.Resolvent(v, x, 1) },
		"Box":                func(v []float64) { cpbs.Box[float64]{X: lr(2)}.Resolvent(v, x, 1) },
		"Ball":               func(v []float64) { cpbs.Ball[float64]{X: lr(2), Radius: 1}.Resolvent(v, x, 1) },
		"Power":              func(v []float64) { good.F.Resolvent(v, x, 1) },
		"Distance.Value":     func(v []float64) { distance.Value(v) },
		"Distance.Conjugate": func(v []float64) { distance.Conjugate(v) },
		"Distance resolvent": func(v []float64) { distance.ConjugateResolvent(v, v, 1) },
		"Poisson value":      func(v []float64) { counts.Value(v) },
		"Poisson conjugate":  func(v []float64) { counts.Conjugate(v) },
		"Poisson resolvent":  func(v []float64) { cpbs.Moreau(counts).ConjugateResolvent(v, v, 1) },
		"Hilbertian":         func(v []float64) { cpbs.Hilbertian(good.F).Prox(v, x, 1) },
		"PenaltyBlock":       func(v []float64) { cpbs.NewPenaltyBlock(good.F, x).Descend(x, x, v, cpbs.Steps{}) },
		"FidelityBlock":      func(v []float64) { cpbs.NewFidelityBlock(good.G, operator, y).Ascend(v, 1) },
		"SquaredNorm":        func(v []float64) { cpbs.NewSquaredNorm(lr(2), cols, 1).Restart(v) },
		"Guard":              func(v []float64) { cpbs.NewGuard(lr(2), 1).Descend(x, x, v, cpbs.Steps{}) },
	} {
		t.Run(name, func(t *testing.T) {
			call(zeros(cols))
			for length, digit := range map[int]string{0: " 0", 5: " 5", 7: " 7"} {
				err := panicOf(func() { call(zeros(length)) })
				expectNamed(t, err, digit)
				expectNamed(t, err, " 6")
			}
		})
	}
}

func TestEmptyPartsPanicWithTheirNames(t *testing.T) {
	x := zeros(cols)
	for want, calls := range map[string][]func(){
		"the matrix is nil":   {func() { cpbs.Matrix[float64](nil) }, func() { cpbs.Matrix[float64]((*mat.Dense)(nil)) }},
		"has no F, G, T":      {func() { cpbs.Problem[float64]{}.Objective(x) }, func() { cpbs.Problem[float64]{}.Gap(x, x) }},
		"the operator is nil": {func() { cpbs.OperatorNorm(nil, lr(2), lr(2)) }, func() { cpbs.Norm(nil, lr(2), lr(2), x, 0, 1) }},
		"empty, 0 × 0":        {func() { cpbs.OperatorNorm(cpbs.Matrix[float64](&mat.Dense{}), lr(2), lr(2)) }},
		"the penalty is nil":  {func() { cpbs.NewPenaltyBlock(nil, x) }},
		"the fidelity is nil": {func() { cpbs.NewFidelityBlock(nil, operator, x) }},
		"Moreau is nil":       {func() { cpbs.Moreau[float64](nil) }},
		"Hilbertian is nil":   {func() { cpbs.Hilbertian[float64](nil) }},
		"unknowns is -1":      {func() { cpbs.NewSolver[float64](-1, 1) }, func() { cpbs.NewSquaredNorm(lr(2), -1, 1) }},
		"a space is nil": {
			func() { cpbs.OperatorNorm(operator, nil, lr(2)) },
			func() { cpbs.Bregman(nil, x, x) },
			func() { cpbs.NewGuard[float64](nil, 1) },
			func() { cpbs.NewSquaredNorm[float64](nil, 1, 1) },
			func() { cpbs.Power[float64]{}.Value(x) },
			func() { cpbs.Ball[float64]{}.Conjugate(x) },
			func() { cpbs.Box[float64]{}.Resolvent(x, x, 1) },
			func() { cpbs.Distance[float64]{}.Value(nil) },
			func() { cpbs.KullbackLeibler[float64]{}.Prox(nil, nil, 1) },
		},
	} {
		for _, call := range calls {
			expectNamed(t, panicOf(call), want)
		}
	}
}
