package irnm

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/cpbs"
)

func expectNamed(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

type linear struct{ cpbs.Operator[float64] }

func (l linear) Linearize(value, x []float64) { l.Apply(value, x) }

type noBlocks struct{ ridge }

func (noBlocks) Prepare(Subproblem[float64]) (cpbs.Blocks[float64], cpbs.Steps) {
	return cpbs.Blocks[float64]{}, cpbs.Steps{}
}

type noTerm struct{ squares }

func (*noTerm) Compose(Linearization[float64]) (cpbs.WatchedTerm[float64], cpbs.Space[float64]) {
	return nil, nil
}

var oneStep = Settings{Alpha: 1, Decay: 1, Inner: 1, MaxSteps: 1}

func TestSolveNamesWhatIsMissing(t *testing.T) {
	operator, misfit := &exponential{sign: 1}, &squares{y: data}
	for _, c := range []struct {
		want    string
		problem Problem[float64]
	}{
		{"the operator is nil", Problem[float64]{}},
		{"the operator is nil", Problem[float64]{(*exponential)(nil), misfit, ridge{}}},
		{"the misfit is nil", Problem[float64]{operator, nil, ridge{}}},
		{"the penalty is nil", Problem[float64]{operator, misfit, nil}},
		{"empty, 0 × 0", Problem[float64]{linear{cpbs.Matrix[float64](&mat.Dense{})}, misfit, ridge{}}},
		{"x has 1 values but the operator takes 2", Problem[float64]{linear{cpbs.Matrix[float64](mat.NewDense(1, 2, nil))}, misfit, ridge{}}},
		{"Blocks.Primal is nil", Problem[float64]{operator, misfit, noBlocks{}}},
		{"Misfit.Compose is nil", Problem[float64]{operator, &noTerm{}, ridge{}}},
	} {
		x := []float64{2}
		result, err := Solve(t.Context(), c.problem, x, oneStep)
		if expectNamed(t, err, c.want); x[0] != 2 || result.Status == Cancelled {
			t.Errorf("%s: x = %g, %v", c.want, x[0], result.Status)
		}
	}
	_, err := Solve(t.Context(), Problem[float64]{operator, misfit, ridge{}}, []float64{2}, Settings{})
	expectNamed(t, err, "Alpha is 0")
}

func TestNewProblemNamesWhatIsMissing(t *testing.T) {
	l2, err := cpbs.Lebesgue[float64](2)
	if err != nil {
		t.Fatal(err)
	}
	operator := &exponential{sign: 1}
	s, r := cpbs.Distance[float64]{Y: l2, R: 2, Data: []float64{1}}, cpbs.L1[float64]{X: l2, Weight: 1}
	for want, c := range map[string]struct {
		t Operator[float64]
		s cpbs.Fidelity[float64]
		r cpbs.Penalty[float64]
	}{
		"the operator is nil": {nil, s, r},
		"the misfit is nil":   {operator, nil, r},
		"the penalty is nil":  {operator, s, nil},
		"a space is nil":      {operator, s, cpbs.L1[float64]{}},
		"empty, 0 × 0":        {linear{cpbs.Matrix[float64](&mat.Dense{})}, s, r},
		"the data has 0 values but the operator needs 1": {operator, cpbs.Distance[float64]{Y: l2, R: 2}, r},
	} {
		_, err := NewProblem(c.t, c.s, c.r, 0)
		expectNamed(t, err, want)
	}
}

func TestAnIterationThatWasNotStartedSaysSo(t *testing.T) {
	var empty Iteration[float64]
	_, err := empty.Run(t.Context(), oneStep)
	expectNamed(t, err, "make it with Start")
	defer func() {
		err, _ := recover().(error)
		expectNamed(t, err, "make it with Start")
	}()
	empty.Refresh()
}
