package irnm

import (
	"errors"
	"math"
	"reflect"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/vec"
)

// NewProblem builds a Problem from the functions of package cpbs, with the
// misfit s and the penalty r. Each Newton step is solved by CP-BS 1, with
// ‖T′‖ from Boyd's method; relaxed is as for cpbs.StepLimit.
func NewProblem[F cpbs.Float](t Operator[F], s cpbs.Fidelity[F], r cpbs.Penalty[F], relaxed float64) (Problem[F], error) {
	if err := checkParts(t, reflect.ValueOf(s), reflect.ValueOf(r)); err != nil {
		return Problem[F]{}, err
	}
	rows, cols := t.Dims()
	if err := errors.Join(s.Check(rows), r.Check(cols)); err != nil {
		return Problem[F]{}, err
	}
	limit, err := cpbs.StepLimit(r.Space(), s.Space(), relaxed)
	if err != nil {
		return Problem[F]{}, err
	}
	block := cpbs.NewFidelityBlock(s, t, make([]F, rows))
	block.Offset = make([]F, rows)
	return Problem[F]{Operator: t, Misfit: fidelity[F]{s, block}, Penalty: penalty[F]{r, limit}}, nil
}

type fidelity[F cpbs.Float] struct {
	cpbs.Fidelity[F]
	block *cpbs.FidelityBlock[F]
}

func (f fidelity[F]) Compose(l Linearization[F]) (cpbs.WatchedTerm[F], cpbs.Space[F]) {
	offset := f.block.Offset // T(xₙ) − T′xₙ
	l.Derivative.Apply(offset, l.At)
	vec.New[F](1).Combine(offset, 1, l.Value, -1, offset)
	return f.block, f.Space()
}

type penalty[F cpbs.Float] struct {
	cpbs.Penalty[F]
	limit float64
}

func (p penalty[F]) Prepare(sub Subproblem[F]) (cpbs.Blocks[F], cpbs.Steps) {
	primal := cpbs.NewPenaltyBlock(p.Penalty, sub.At)
	primal.Weight = sub.Alpha
	// The floor keeps the steps finite where the derivative vanishes.
	const inside, floor = 0.99, 1e-12
	step := inside * p.limit / max(cpbs.OperatorNorm(sub.Derivative, p.Space(), sub.DataSpace), floor)
	// This ratio is CP-BS 3's, for a misfit of unit curvature.
	balance := 1.0
	if gamma := sub.Alpha * p.Modulus(); gamma > 0 {
		balance = math.Sqrt(gamma)
	}
	return cpbs.Blocks[F]{Primal: primal, Terms: []cpbs.Term[F]{sub.Data}}, cpbs.Steps{Sigma: step * balance, Tau: step / balance, Theta: 1}
}
