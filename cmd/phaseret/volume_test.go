package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/phaseret/phaseret/data"
)

func framesOf(ts *testscript.TestScript, name string) (frames []data.Frame) {
	stack, err := data.Open(ts.MkAbs(name))
	ts.Check(err)
	defer func() { _ = stack.Close() }()
	for i := range stack.Len() {
		frame, err := stack.Frame(i)
		ts.Check(err)
		frames = append(frames, frame)
	}
	return frames
}

// voxels LIMIT VOLUME TRUTH bounds ‖volume − truth‖ / ‖truth‖, so a wrong scale or offset counts.
func voxels(ts *testscript.TestScript, negate bool, args []string) {
	limit, err := strconv.ParseFloat(args[0], 64)
	ts.Check(err)
	volume, truth := framesOf(ts, args[1]), framesOf(ts, args[2])
	if len(volume) != len(truth) || len(volume[0].Pix) != len(truth[0].Pix) {
		ts.Fatalf("the shapes differ")
	}
	var misfit, norm float64
	for row, slice := range truth {
		for i, x := range slice.Pix {
			misfit, norm = misfit+math.Pow(float64(volume[row].Pix[i]-x), 2), norm+math.Pow(float64(x), 2)
		}
	}
	got := math.Sqrt(misfit / norm)
	ts.Logf("relative error %g", got)
	if math.IsNaN(got) || (got <= limit) == negate {
		ts.Fatalf("the error is on the wrong side of %g", limit)
	}
}

// cutrows START STOP VOLUME OUT copies some slices.
func cutRows(ts *testscript.TestScript, _ bool, args []string) {
	start, err := strconv.Atoi(args[0])
	ts.Check(err)
	stop, err := strconv.Atoi(args[1])
	ts.Check(err)
	saveFrames(ts, args[3], framesOf(ts, args[2])[start:stop]...)
}

// shake STACK OUT TABLE moves each view sideways by whole pixels, and writes the table for --shifts.
func shake(ts *testscript.TestScript, _ bool, args []string) {
	frames, table := framesOf(ts, args[0]), new(strings.Builder)
	table.WriteString("x,y\n")
	for view, frame := range frames {
		right := 3*view%7 - 3
		frames[view] = drawFrame(frame.Rows, frame.Cols, func(row, col int) float32 { return frame.Row(row)[min(max(col-right, 0), frame.Cols-1)] })
		fmt.Fprintf(table, "%d,0\n", right)
	}
	saveFrames(ts, args[1], frames...)
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(table.String()), 0o600))
}

func TestVolumeListsNoFlagOfASingleImage(t *testing.T) {
	for _, name := range []string{"support", "penalty", "min-phase", "empty-beam", "absorption", "format", "mass-scaling"} {
		if newBatchCommand().Flags().Lookup(name) == nil || newVolumeCommand().Flags().Lookup(name) != nil {
			t.Errorf("--%s should be a flag of batch, and none of volume", name)
		}
	}
}
