package data

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// panicOf returns the message with which f panics.
func panicOf(f func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestMisusePanicsByName(t *testing.T) {
	short, long := Frame{2, 3, make([]float32, 5, 9)}, Frame{2, 3, make([]float32, 7)}
	var failed *Stack
	for name, c := range map[string]struct {
		misuse func()
		want   string
	}{
		"negative sides":  {func() { NewFrame(-2, -3) }, "cannot be -2 × -3"},
		"overflow":        {func() { NewFrame(math.MaxInt/2+1, 4) }, "cannot be"},
		"Row of nothing":  {func() { Frame{}.Row(0) }, "no row 0 in a frame that is 0 × 0"},
		"Row before":      {func() { NewFrame(2, 3).Row(-1) }, "no row -1"},
		"Row after":       {func() { NewFrame(2, 3).Row(2) }, "no row 2 in a frame that is 2 × 3"},
		"Row, short":      {func() { short.Row(1) }, "2 × 3 and has 5 pixels"},
		"Row, long":       {func() { long.Row(1) }, "2 × 3 and has 7 pixels"},
		"Dense, short":    {func() { short.Dense() }, "2 × 3 and has 5 pixels"},
		"Dense, long":     {func() { long.Dense() }, "2 × 3 and has 7 pixels"},
		"Dense, negative": {func() { Frame{-1, -1, []float32{0}}.Dense() }, "-1 × -1"},
		"no matrix":       {func() { FromMatrix(nil) }, "matrix is nil"},
		"nil Dense":       {func() { FromMatrix((*mat.Dense)(nil)) }, "matrix is nil"},
		"failed Open":     {func() { failed.Len() }, "from Open"},
		"Rows":            {func() { new(Stack).Rows() }, "from Open"},
		"Cols":            {func() { new(Stack).Cols() }, "from Open"},
		"Format":          {func() { new(Stack).Format() }, "from Open"},
		"SampleType":      {func() { new(Stack).SampleType() }, "from Open"},
		"Saturation":      {func() { new(Stack).Saturation() }, "from Open"},
		"Warnings":        {func() { new(Stack).Warnings() }, "from Open"},
	} {
		if got := panicOf(c.misuse); !strings.Contains(got, c.want) {
			t.Errorf("%s: got the panic %q, want %q", name, got, c.want)
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	second := func(_ Frame, err error) error { return err }
	const path = "testdata/good/1x4x5_u1_rgb.png"
	closed := open(t, path)
	if err := closed.Close(); err != nil {
		t.Fatal(err)
	}
	var failed *Stack
	for name, c := range map[string]struct {
		err  error
		want string
	}{
		"Frame of nothing":   {second(new(Stack).Frame(0)), "from Open"},
		"Frame, failed Open": {second(failed.Frame(0)), "from Open"},
		"Close of nothing":   {new(Stack).Close(), "from Open"},
		"Close, failed Open": {failed.Close(), "from Open"},
		"Frame after Close":  {second(closed.Frame(0)), "before Close"},
		"Close twice":        {closed.Close(), "already closed"},
		"unknown channel":    {second(open(t, path).ChannelFrame(0, "pink")), `no channel "pink"`},
		"NPY, no writer":     {WriteNPY(nil, NewFrame(2, 3)), "writer is nil"},
		"TIFF, no writer":    {WriteTIFF(nil, NewFrame(2, 3), 0), "writer is nil"},
		"NPY, long":          {WriteNPY(io.Discard, Frame{2, 3, make([]float32, 7)}), "2 × 3 and has 7 pixels"},
		"TIFF of nothing":    {WriteTIFF(io.Discard, Frame{}, 0), "0 × 0"},
		"no pages":           {WriteTIFFPages(io.Discard, nil, 0), "no frame"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, c.err, c.want)
		}
	}
}
