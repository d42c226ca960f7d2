package sobolev

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/cpbs"
)

// panicOf returns the message with which f panics.
func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestImagesOfTheWrongLengthPanicByName(t *testing.T) {
	torus, x := fixture(t)
	fast, errFast := torus.Space(1, 1.5)
	general, errGeneral := NewSpace[float32](1, 1.5, rows, cols)
	if err := errors.Join(errFast, errGeneral); err != nil {
		t.Fatal(err)
	}
	slope, curvature, smooth := torus.Variation(1), torus.Curvature(1), torus.Gaussian(1)
	slope.Alpha, curvature.Alpha = 1, 1
	uses := map[string]func(bad []float32){
		"Apply, dst":           func(bad []float32) { smooth.Apply(bad, x) },
		"Apply, x":             func(bad []float32) { smooth.Apply(x, bad) },
		"slope Value":          func(bad []float32) { slope.Value(bad) },
		"slope Gain":           func(bad []float32) { slope.Gain(bad) },
		"slope Ascend":         func(bad []float32) { slope.Ascend(bad, 1) },
		"slope AddAdjoint":     slope.AddAdjoint,
		"curvature Value":      func(bad []float32) { curvature.Value(bad) },
		"curvature Ascend":     func(bad []float32) { curvature.Ascend(bad, 1) },
		"curvature AddAdjoint": curvature.AddAdjoint,
		"Adapt":                func(bad []float32) { slope.Adapt(bad, smooth, 1, Factors{x[:rows], x[:cols]}) },
		"Run, dst":             func(bad []float32) { slope.Sweep(nil).Run(bad, x, 1) },
		"Run, xHat":            func(bad []float32) { slope.Sweep(curvature).Run(x, bad, 1) },
	}
	metric := torus.Metric(func(_, _ int) float64 { return 2 })
	for name, space := range map[string]cpbs.Space[float32]{"Space": fast, "NewSpace": general, "Metric": metric} {
		uses[name+" Norm"] = func(bad []float32) { space.Norm(bad) }
		uses[name+" Duality, dst"] = func(bad []float32) { space.Duality(bad, x) }
		uses[name+" Duality, x"] = func(bad []float32) { space.Dual().Duality(x, bad) }
	}
	for name, use := range uses {
		for _, n := range []int{0, len(x) - 1, len(x) + 1} {
			want := fmt.Sprintf("has %d values, but the grid is 32 × 48", n)
			if got := panicOf(func() { use(make([]float32, n, 2*len(x))) }); !strings.Contains(got, want) {
				t.Errorf("%s: got the panic %q, want %q", name, got, want)
			}
		}
	}
}

func TestMisusePanicsByName(t *testing.T) {
	torus, x := fixture(t)
	turned, err := NewTorus(cols, rows, 1)
	if err != nil {
		t.Fatal(err)
	}
	slope, factors := torus.Variation(1), Factors{x[:rows], x[:cols]}
	square := func(down, across int) float64 { return float64(down*down + across*across) }
	var failed *Torus
	for name, c := range map[string]struct {
		misuse func()
		want   string
	}{
		"nil Torus":         {func() { failed.Transforms() }, "from NewTorus"},
		"zero, Bessel":      {func() { new(Torus).Bessel(1) }, "from NewTorus"},
		"zero, Gaussian":    {func() { new(Torus).Gaussian(1) }, "from NewTorus"},
		"zero, Metric":      {func() { new(Torus).Metric(square) }, "from NewTorus"},
		"zero, Variation":   {func() { new(Torus).Variation(1) }, "from NewTorus"},
		"zero, Curvature":   {func() { new(Torus).Curvature(1) }, "from NewTorus"},
		"zero Multiplier":   {func() { new(Multiplier).Apply(x, x) }, "from a Torus"},
		"zero Variation":    {func() { new(Variation).Value(x) }, "from a Torus"},
		"zero Curvature":    {func() { (&Curvature{Alpha: 1}).Ascend(x, 1) }, "from a Torus"},
		"zero Sweep":        {func() { new(Sweep).Run(x, x, 1) }, "from Variation.Sweep"},
		"nil filter":        {func() { torus.Filter(nil) }, "symbol is nil"},
		"nil metric":        {func() { torus.Metric(nil) }, "symbol is nil"},
		"singular metric":   {func() { torus.Metric(square).Norm(x) }, "symbol is 0 at the frequency (0, 0)"},
		"its dual":          {func() { torus.Metric(square).Dual().Norm(x) }, "symbol is +Inf at the frequency (0, 0)"},
		"NaN smoothness":    {func() { torus.Bessel(math.NaN()) }, "s = NaN"},
		"NaN width":         {func() { torus.Gaussian(math.NaN()) }, "deviation NaN"},
		"no weight":         {func() { torus.Variation(0) }, "weight is 0"},
		"no Alpha":          {func() { slope.Ascend(x, 1) }, "Alpha is 0"},
		"Run, no Alpha":     {func() { slope.Sweep(nil).Run(slices.Clone(x), x, 1) }, "Alpha is 0"},
		"Run in place":      {func() { slope.Sweep(nil).Run(x, x, 1) }, "must not be xHat"},
		"Sweep, other grid": {func() { slope.Sweep(turned.Curvature(1)) }, "48 × 32, not 32 × 48"},
		"swapped factors":   {func() { slope.Slacken(Factors{factors.Cols, factors.Rows}) }, "48 rows and 32 columns"},
		"Adapt, no factors": {func() { slope.Adapt(x, torus.Gaussian(1), 1, Factors{}) }, "0 rows and 0 columns"},
		"Adapt, no filter":  {func() { slope.Adapt(x, nil, 1, factors) }, "from a Torus"},
		"Adapt, other grid": {func() { slope.Adapt(x, turned.Gaussian(1), 1, factors) }, "48 × 32, not 32 × 48"},
		"Adapt, no knee":    {func() { slope.Adapt(x, torus.Gaussian(1), 0, factors) }, "knee is 0"},
	} {
		if got := panicOf(c.misuse); !strings.Contains(got, c.want) {
			t.Errorf("%s: got the panic %q, want %q", name, got, c.want)
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	_, noGrid := NewTorus(0, 0, 0)
	_, noTorus := new(Torus).Space(1, 2)
	_, noSides := NewSpace[float64](1, 2, 0, 5)
	for want, err := range map[string]error{"0 × 0 grid": noGrid, "from NewTorus": noTorus, "cannot be 0 × 5": noSides} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
