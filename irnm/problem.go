// Package irnm is the iteratively regularized Newton method. For a
// differentiable operator T, a data misfit S and a penalty R it repeats
//
//	xₙ₊₁ = argmin S(T(xₙ) + T′[xₙ](x − xₙ)) + αₙR(x)
//
// with a falling αₙ, and solves each step approximately with package cpbs.
package irnm

import (
	"errors"
	"reflect"

	"github.com/phaseret/phaseret/cpbs"
	"github.com/phaseret/phaseret/internal/numeric/parts"
)

// An Operator is a differentiable map T. As a cpbs.Operator it is the
// derivative at the point of the last Linearize.
type Operator[F cpbs.Float] interface {
	cpbs.Operator[F]
	// Linearize sets value = T(x).
	Linearize(value, x []F)
}

// A Linearization is the affine model x ↦ Value + Derivative(x − At). Its
// slices stay unchanged throughout one Newton step, whose iteration starts at At.
type Linearization[F cpbs.Float] struct {
	Derivative cpbs.Operator[F]
	At, Value  []F
}

// A Misfit is the convex data term S.
type Misfit[F cpbs.Float] interface {
	// Value returns S(model). It must not be negative.
	Value(model []F) float64
	// Compose returns S of the affine model, and the space Y in which that
	// term measures. It should keep the dual variable of the previous step.
	Compose(Linearization[F]) (cpbs.WatchedTerm[F], cpbs.Space[F])
}

// A Subproblem is what a Penalty needs to set up one Newton step.
type Subproblem[F cpbs.Float] struct {
	Linearization[F]
	// Data and DataSpace come from Misfit.Compose.
	Data      cpbs.WatchedTerm[F]
	DataSpace cpbs.Space[F]
	Alpha     float64
	// Resumed reports that At is where the previous inner iteration ended.
	Resumed bool
}

// A Penalty is the convex regulariser R, together with its choice of space X.
type Penalty[F cpbs.Float] interface {
	// Value returns R(x).
	Value(x []F) float64
	// Prepare returns the problem Data + Alpha·R, and steps that suit it. It may
	// first adapt R to the point At, as a reweighting does.
	Prepare(Subproblem[F]) (cpbs.Blocks[F], cpbs.Steps)
}

// Problem is the equation T(x) = data, regularised.
type Problem[F cpbs.Float] struct {
	Operator Operator[F]
	Misfit   Misfit[F]
	Penalty  Penalty[F]
}

// checkParts refuses a problem with a nil part or an empty operator.
const checker parts.Checker = "irnm"

func checkParts[F cpbs.Float](t Operator[F], misfit, penalty reflect.Value) error {
	err := errors.Join(checker.Present("the operator", reflect.ValueOf(t)), checker.Present("the misfit", misfit), checker.Present("the penalty", penalty))
	if err != nil {
		return err
	}
	return checker.Dims(t.Dims())
}
