package holo

import (
	"math"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/irnm"
)

// largestRatio is the β/δ from which the phase shows in no geometry.
const largestRatio = 3

// A ratioView is an operator whose β/δ is an unknown. A change of it looks much like one
// of the phase's low frequencies, so it is eliminated as the level is.
type ratioView struct {
	irnm.Operator[float32]
	view *view
	// sign is that of a ratio which darkens the beam, and moved is told each new ratio.
	sign  float64
	moved func(ratio float64)
	// column is the derivative of the counts by the ratio, and weighted its dual.
	column, weighted, spare []float32
}

// withRatio returns an operator of the view that moves the β/δ of all the job's levels.
func (j *job) withRatio(v *view, operator irnm.Operator[float32]) *ratioView {
	n := len(v.counts)
	return &ratioView{operator, v, float64(j.settings.Sign.factor()), j.setRatio, kernel.Alloc(n), kernel.Alloc(n), kernel.Alloc(n)}
}

func (r *ratioView) evaluate(value, x []float32, ratio float64) {
	r.view.setup.BetaDelta = ratio
	r.view.SetBetaDelta(ratio)
	r.Operator.Linearize(value, x)
}

// Linearize takes one Newton step in the ratio.
func (r *ratioView) Linearize(value, x []float32) {
	// A probe changes the absorption by the first of these, and a step by the second at most.
	const probe, largestStep = 3e-3, 0.3
	v, ratio, height := r.view, r.view.setup.BetaDelta, height(x)
	if !(height > probe) {
		v.ops.Zero(r.weighted)
		r.evaluate(value, x, ratio)
		return
	}
	change := r.sign * probe / height
	r.evaluate(r.column, x, ratio+change)
	r.evaluate(value, x, ratio)
	var pull, information float64
	for i, model := range value {
		if !(v.seen[i] > 0 && model > 0) {
			r.column[i], r.weighted[i] = 0, 0
			continue
		}
		r.column[i] = (r.column[i] - model) / float32(change)
		r.weighted[i] = r.column[i] / (model + 1)
		pull, information = pull+float64(r.weighted[i]*(v.counts[i]-model)), information+float64(r.weighted[i]*r.column[i])
	}
	step := min(max(pull/information, -largestStep/height), largestStep/height)
	if math.IsNaN(step) || math.IsInf(information, 0) {
		v.ops.Zero(r.column)
		v.ops.Zero(r.weighted)
		return
	}
	wanted := ratio + step
	ratio = r.sign * min(max(r.sign*wanted, 0), largestRatio)
	// At a bound the ratio cannot take up a change of the phase.
	if v.ops.Scale(r.weighted, 1/information, r.weighted); ratio != wanted {
		v.ops.Zero(r.weighted)
	}
	r.evaluate(value, x, ratio)
	r.moved(ratio)
}

// Apply is the derivative, less what a change of the ratio would undo.
func (r *ratioView) Apply(dst, h []float32) {
	r.Operator.Apply(dst, h)
	r.view.ops.Combine(dst, 1, dst, -r.view.ops.Dot(r.weighted, dst), r.column)
}

// AddAdjoint is the adjoint of Apply.
func (r *ratioView) AddAdjoint(dst, q []float32) {
	r.view.ops.Combine(r.spare, 1, q, -r.view.ops.Dot(r.column, q), r.weighted)
	r.Operator.AddAdjoint(dst, r.spare)
}

// showsRatio reports fringes wide enough to hold a fit against its prior, which
// would rather explain the counts by a smaller phase that absorbs more.
func showsRatio(setup fresnel.Setup) bool { return leastNumber(setup) <= 0.05 }
