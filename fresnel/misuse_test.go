package fresnel

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// panicOf returns the message with which f panics.
func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestMisusePanicsByName(t *testing.T) {
	// A data vector has 2·16·16 values, and the unknown 16·16.
	setup := Setup{Rows: 16, Cols: 16, Numbers: []Number{{0.1, 0.1}, {0.2, 0.2}}, Periodic: true}
	transport := setup
	transport.Transport = true
	data, image, short, long := make([]float32, 512), make([]float32, 256), make([]float32, 7), make([]float32, 999)
	fresh := func(s Setup, beams int) *Operator {
		o, err := NewOperator(s)
		if err != nil {
			t.Fatal(err)
		}
		for range beams {
			o.AddBeam(image, image)
		}
		return o
	}
	o, late := newProbe(t, setup), newProbe(t, setup)
	late.AddBeam(image, image)
	var failed *Operator
	for name, c := range map[string]struct {
		misuse func()
		want   string
	}{
		"Grid of nothing":   {func() { Setup{}.Grid() }, "0 × 0 pixels"},
		"Grid, no number":   {func() { Setup{Rows: 9, Cols: 9}.Grid() }, "no Fresnel number"},
		"Grid, zero number": {func() { Setup{Rows: 9, Cols: 9, Numbers: []Number{{X: 1}}}.Grid() }, "Fresnel number 0"},
		"nil Operator":      {func() { failed.Dims() }, "from NewOperator"},
		"zero, Transforms":  {func() { new(Operator).Transforms() }, "from NewOperator"},
		"zero, Linearize":   {func() { new(Operator).Linearize(nil, nil) }, "from NewOperator"},
		"zero, AddBeam":     {func() { new(Operator).AddBeam(nil, nil) }, "from NewOperator"},
		"zero, Pack":        {func() { new(Operator).Pack(nil, 0, nil, 0) }, "from NewOperator"},
		"Linearize, value":  {func() { o.Linearize(short, image) }, "has 7 values, but Dims gives 512"},
		"Linearize, x":      {func() { o.Linearize(data, long) }, "has 999 values, but Dims gives 256"},
		"Apply, swapped":    {func() { o.Apply(image, data) }, "has 256 values, but Dims gives 512"},
		"AddAdjoint":        {func() { o.AddAdjoint(short, data) }, "has 7 values, but Dims gives 256"},
		"Apply early":       {func() { fresh(setup, 0).Apply(data, image) }, "call Linearize"},
		"AddAdjoint early":  {func() { fresh(transport, 0).AddAdjoint(image, data) }, "call Linearize"},
		"Relight":           {func() { o.Relight(long) }, "has 999 values"},
		"Illuminate":        {func() { o.Illuminate(short) }, "has 7 values"},
		"EmptyBeam":         {func() { o.EmptyBeam(short) }, "has 7 values"},
		"Frame before":      {func() { o.Frame(data, -1) }, "no distance -1, only 0 to 1"},
		"Frame after":       {func() { o.Frame(data, 2) }, "no distance 2"},
		"Pack, dst":         {func() { o.Pack(image, 0, image, 0) }, "has 256 values"},
		"Pack, image":       {func() { o.Pack(data, 0, long, 0) }, "has 999 pixels, but the detector has 16 × 16"},
		"Unpack, image":     {func() { o.Unpack(short, 0, data) }, "has 7 pixels"},
		"short beam":        {func() { o.AddBeam(image, short) }, "256 and 7 values"},
		"transport beam":    {func() { fresh(transport, 1) }, "wave model"},
		"too many beams":    {func() { fresh(setup, 3) }, "3 beams for 2 distances"},
		"too few beams":     {func() { fresh(setup, 1).Linearize(data, image) }, "1 of 2 distances"},
		"late beam":         {func() { late.Apply(data, image) }, "call Linearize"},
	} {
		if got := panicOf(c.misuse); !strings.Contains(got, c.want) {
			t.Errorf("%s: got the panic %q, want %q", name, got, c.want)
		}
	}
}

func errorOf[T *Operator | []float32](_ T, err error) error { return err }

func TestMisuseIsAnError(t *testing.T) {
	setup := Setup{Rows: 2, Cols: 3, Numbers: []Number{{0.1, 0.1}}, BetaDelta: 0.1}
	unpadded := setup
	unpadded.Padding = -1
	frames := [][]float32{make([]float32, 6)}
	weight := func(alpha float64) func(_, _ float64) float64 { return func(_, _ float64) float64 { return alpha } }
	for name, c := range map[string]struct {
		err  error
		want string
	}{
		"zero Geometry":      {Geometry{}.Validate(), "wavelength is 0"},
		"zero Setup":         {errorOf(NewOperator(Setup{})), "0 × 0 pixels"},
		"negative padding":   {errorOf(NewOperator(unpadded)), "padding of -1"},
		"CTF, zero Setup":    {errorOf(CTF(Setup{}, frames, weight(1))), "0 × 0 pixels"},
		"no frames":          {errorOf(CTF(setup, nil, weight(1))), "0 frames for 1"},
		"long frame":         {errorOf(CTF(setup, [][]float32{make([]float32, 7)}, weight(1))), "7 pixels, not 2 × 3"},
		"nil alpha":          {errorOf(CTF(setup, frames, nil)), "alpha is nil"},
		"negative alpha":     {errorOf(CTF(setup, frames, weight(-1))), "negative or NaN"},
		"NaN alpha":          {errorOf(CTF(setup, frames, weight(math.NaN()))), "negative or NaN"},
		"NaN pixel":          {errorOf(Paganin(setup, [][]float32{{0, 0, 0, 0, 0, float32(math.NaN())}})), "frame 1 is not finite"},
		"infinite pixel":     {errorOf(Paganin(setup, [][]float32{{float32(math.Inf(-1)), 0, 0, 0, 0, 0}})), "frame 1 is not finite"},
		"Paganin of nothing": {errorOf(Paganin(Setup{}, nil)), "absorbing object"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, c.err, c.want)
		}
	}
}
