package poisson

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/irnm"
)

// panicOf returns the message with which f panics.
func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestMisusePanicsByName(t *testing.T) {
	type linearization = irnm.Linearization[float32]
	good, short, long := []float32{1, 2, 3}, []float32{1, 2}, []float32{1, 2, 3, 4}
	of := func(counts ...float32) *Likelihood { return NewLikelihood(counts, Weighting{Scale: 1, Floor: 0.1}, 1) }
	at := linearization{Derivative: identity(3), At: good, Value: good}
	term, space := of(good...).Compose(at)
	nowhere, _ := of(good...).Compose(linearization{Derivative: identity(3), Value: good})
	nowhere.Ascend(good, 1) // the first x̂ is taken to be At
	var none *Likelihood
	for name, c := range map[string]struct {
		misuse func()
		want   string
	}{
		"no counts":        {func() { of() }, "no counts"},
		"NaN":              {func() { of(1, float32(math.NaN())) }, "count 1 is NaN"},
		"infinity":         {func() { of(float32(math.Inf(1))) }, "count 0 is +Inf"},
		"negative":         {func() { of(Unmeasured, -0.5) }, "count 1 is -0.5"},
		"minus zero":       {func() { of(float32(math.Copysign(0, -1))) }, "count 0 is -0"},
		"nil":              {func() { none.Measured() }, "from NewLikelihood"},
		"zero, Value":      {func() { new(Likelihood).Value(nil) }, "from NewLikelihood"},
		"zero, Deviance":   {func() { new(Likelihood).Deviance(nil) }, "from NewLikelihood"},
		"zero, Compose":    {func() { new(Likelihood).Compose(at) }, "from NewLikelihood"},
		"short model":      {func() { of(good...).Value(good[:2]) }, "2 values for 3 counts"},
		"long model":       {func() { of(good...).Deviance(long) }, "4 values for 3 counts"},
		"none measured":    {func() { of(Unmeasured, Unmeasured).Deviance(short) }, "all 2 counts are Unmeasured"},
		"zero Weighting":   {func() { NewLikelihood(good, Weighting{}, 1).Compose(at) }, "positive Scale"},
		"no derivative":    {func() { of(good...).Compose(linearization{}) }, "Derivative is nil"},
		"other derivative": {func() { of(long...).Compose(at) }, "gives 3 values for 4 counts"},
		"short Value":      {func() { of(good...).Compose(linearization{Derivative: identity(3), Value: short}) }, "2 values for 3 counts"},
		"no At":            {func() { nowhere.Ascend(good, 1) }, "At has 0 values, but the derivative takes 3"},
		"Ascend":           {func() { term.Ascend(short, 1) }, "xHat has 2 values"},
		"AddAdjoint":       {func() { term.AddAdjoint(long) }, "dst has 4 values"},
		"Gain":             {func() { term.Gain(short) }, "direction has 2 values"},
		"Norm":             {func() { space.Norm(short) }, "2 values for 3 counts"},
		"Duality, dst":     {func() { space.Duality(short, good) }, "2 values for 3 counts"},
		"Duality, y":       {func() { space.Dual().Duality(good, long) }, "4 values for 3 counts"},
	} {
		if got := panicOf(c.misuse); !strings.Contains(got, c.want) {
			t.Errorf("%s: got the panic %q, want %q", name, got, c.want)
		}
	}
}
