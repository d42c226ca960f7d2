package holo

import (
	"math"
	"testing"
)

// ratioOperator has the counts of a known phase at β/δ = truth, and starts from a β/δ of 0.1.
func ratioOperator(t *testing.T, truth float64) (r *ratioView, j *job, x []float32) {
	t.Helper()
	l := noisyLevel(t)
	j = &job{levels: []level{l}, settings: Settings{Sign: Positive}}
	l.setup.BetaDelta = truth
	v, err := l.view()
	if err != nil {
		t.Fatal(err)
	}
	_, n := v.Dims()
	x = uniform(3, n, 0, 1)
	for i, count := range v.predict(x) {
		if v.seen[i] > 0 {
			v.counts[i] = count
		}
	}
	v.setup.BetaDelta = j.levels[0].setup.BetaDelta
	return j.withRatio(v, v), j, x
}

func TestTheDerivativeWithoutTheRatioHasItsAdjoint(t *testing.T) {
	r, _, x := ratioOperator(t, 0.2)
	v, m, n := r.view, len(r.column), len(x)
	r.Linearize(make([]float32, m), x)
	// Along the phase itself and the ratio's column, the eliminated part is largest.
	h, q, image, plain, back := x, uniform(5, m, 0, 1), make([]float32, m), make([]float32, m), make([]float32, n)
	v.ops.Multiply(q, q, r.column)
	r.Apply(image, h)
	v.Apply(plain, h)
	r.AddAdjoint(back, q)
	left, right, whole := v.ops.Dot(image, q), v.ops.Dot(h, back), v.ops.Dot(plain, q)
	if !(math.Abs(left-right) < 1e-3*math.Abs(whole-left)) {
		t.Errorf("⟨T′h, q⟩ = %g but ⟨h, T′*q⟩ = %g; with a fixed ratio it is %g", left, right, whole)
	}
	if along := v.ops.Dot(r.weighted, image); !(math.Abs(along) < 1e-3*math.Abs(v.ops.Dot(r.weighted, plain))) {
		t.Errorf("the derivative keeps %g of a change of the ratio", along)
	}
}

func TestTheRatioMovesToThatOfTheCountsAndNeverBrightens(t *testing.T) {
	for truth, want := range map[float64]float64{0.02: 0.02, 0.6: 0.6, -0.2: 0} {
		r, j, x := ratioOperator(t, truth)
		for range 6 {
			r.Linearize(make([]float32, len(r.column)), x)
		}
		if got := j.levels[0].setup.BetaDelta; !(math.Abs(got-want) < 1e-3) {
			t.Errorf("counts of β/δ = %g give %g, want %g", truth, got, want)
		}
	}
}
