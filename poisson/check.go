package poisson

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/irnm"
)

func (l *Likelihood) checkMade() {
	if l == nil || l.counts == nil {
		panic("poisson: a Likelihood must come from NewLikelihood")
	}
}

func checkData(data []float32, counts int) {
	if len(data) != counts {
		panic(fmt.Sprintf("poisson: a data vector has %d values for %d counts", len(data), counts))
	}
}

func (l *Likelihood) checkComposition(at irnm.Linearization[float32]) {
	l.checkMade()
	if w := l.weighting; !(w.Scale > 0 && w.Floor >= 0 && max(w.Scale, w.Floor) <= math.MaxFloat32) {
		panic(fmt.Sprintf("poisson: the Weighting %+v must be finite, with a positive Scale and a Floor that is not negative; the paper has 1 and 0.1", w))
	}
	if at.Derivative == nil {
		panic("poisson: the linearisation's Derivative is nil")
	}
	if rows, _ := at.Derivative.Dims(); rows != len(l.counts) {
		panic(fmt.Sprintf("poisson: the derivative gives %d values for %d counts", rows, len(l.counts)))
	}
	checkData(at.Value, len(l.counts))
}

func (t *term) checkUnknown(name string, x []float32) {
	if _, cols := t.Derivative.Dims(); len(x) != cols {
		panic(fmt.Sprintf("poisson: %s has %d values, but the derivative takes %d", name, len(x), cols))
	}
}
