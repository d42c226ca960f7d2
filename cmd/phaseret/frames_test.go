package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
)

func numbersOf(ts *testscript.TestScript, texts []string) []float64 {
	values := make([]float64, len(texts))
	for i, text := range texts {
		var err error
		values[i], err = strconv.ParseFloat(text, 64)
		ts.Check(err)
	}
	return values
}

func drawFrame(rows, cols int, pixel func(row, col int) float32) data.Frame {
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = pixel(i/cols, i%cols)
	}
	return frame
}

func saveFrames(ts *testscript.TestScript, path string, frames ...data.Frame) {
	var file bytes.Buffer
	ts.Check(data.WriteNPY(&file, frames...))
	ts.Check(os.WriteFile(ts.MkAbs(path), file.Bytes(), 0o600))
}

// edit IN OUT OPERATION NUMBER... writes a changed copy of a frame. The
// operations are crop TOP BOTTOM LEFT RIGHT, fill with the same and a VALUE,
// bin (by 2) and transpose.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	in, err := data.ReadFrame(ts.MkAbs(args[0]))
	ts.Check(err)
	n, out := numbersOf(ts, args[3:]), in
	switch args[2] {
	case "crop":
		out = drawFrame(int(n[1]-n[0]), int(n[3]-n[2]), func(r, c int) float32 { return in.Row(r + int(n[0]))[c+int(n[2])] })
	case "fill":
		for r := int(n[0]); r < int(n[1]); r++ {
			for c := int(n[2]); c < int(n[3]); c++ {
				out.Row(r)[c] = float32(n[4])
			}
		}
	case "bin":
		out = drawFrame(in.Rows/2, in.Cols/2, func(r, c int) float32 {
			return in.Row(2 * r)[2*c] + in.Row(2 * r)[2*c+1] + in.Row(2*r + 1)[2*c] + in.Row(2*r + 1)[2*c+1]
		})
	case "transpose":
		out = drawFrame(in.Cols, in.Rows, func(r, c int) float32 { return in.Row(c)[r] })
	default:
		ts.Fatalf("unknown operation %q", args[2])
	}
	saveFrames(ts, args[1], out)
}

// camera EXPECTED DIR SEED records expected counts of 1000 photons in a striped
// beam, with a gain of 3, an offset of 100 and read noise. It writes raw.npy,
// flats/flat1.npy to flat20.npy, and a stack of ten in darks.npy.
func camera(ts *testscript.TestScript, _ bool, args []string) {
	expected, err := data.ReadFrame(ts.MkAbs(args[0]))
	ts.Check(err)
	seed := numbersOf(ts, args[2:])[0]
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	expose := func(photons func(r, c int) float32) data.Frame {
		return drawFrame(expected.Rows, expected.Cols, func(r, c int) float32 {
			beam := 1 + 0.3*math.Sin(float64(r)/3+seed)*math.Cos(float64(c)/5)
			count := distuv.Poisson{Lambda: beam * float64(photons(r, c)), Src: random}.Rand()
			return float32(math.Round(100 + 3*count + 2*random.NormFloat64()))
		})
	}
	dir := args[1]
	ts.Check(os.MkdirAll(ts.MkAbs(dir+"/flats"), 0o700))
	saveFrames(ts, dir+"/raw.npy", expose(func(r, c int) float32 { return expected.Row(r)[c] }))
	for i := range 20 {
		saveFrames(ts, fmt.Sprintf("%s/flats/flat%d.npy", dir, i+1), expose(func(int, int) float32 { return 1000 }))
	}
	var darks []data.Frame
	for range 10 {
		darks = append(darks, expose(func(int, int) float32 { return 0 }))
	}
	saveFrames(ts, dir+"/darks.npy", darks...)
}

// between LOW HIGH PATTERN FILE bounds the number after the last match of PATTERN.
func between(ts *testscript.TestScript, _ bool, args []string) {
	found := regexp.MustCompile(args[2]+`[":\s\[]*(-?\d[\d.e+-]*)`).FindAllStringSubmatch(ts.ReadFile(args[3]), -1)
	if found == nil {
		ts.Fatalf("no number follows %s", args[2])
	}
	if n := numbersOf(ts, []string{args[0], args[1], found[len(found)-1][1]}); n[2] < n[0] || n[2] > n[1] {
		ts.Fatalf("the number is %g", n[2])
	}
}
