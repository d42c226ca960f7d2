package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const progressTicks = 100

// startProgress draws a bar with the time left on w, if that is a terminal. update takes the
// fraction done, and erase clears the line. A bar that cannot be drawn is no
// reason to stop the work.
func startProgress(w io.Writer, label string, quiet bool) (update func(float64), erase func()) {
	if quiet || !isTerminal(w) {
		return func(float64) {}, func() {}
	}
	bar := progressbar.NewOptions(progressTicks,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionThrottle(50*time.Millisecond),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)
	return func(fraction float64) { _ = bar.Set(int(fraction * progressTicks)) }, func() { _ = bar.Clear() }
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// startLongProgress is startProgress for work of hours. A log file gets a line with the time left now and then.
func startLongProgress(w io.Writer, label string, quiet bool) (update func(float64), erase func()) {
	if quiet || isTerminal(w) {
		return startProgress(w, label, quiet)
	}
	start, logged := time.Now(), time.Now()
	return func(fraction float64) {
		if fraction > 0 && time.Since(logged) >= logEvery {
			logged = time.Now()
			left := time.Duration(float64(time.Since(start)) * (1 - fraction) / fraction)
			fmt.Fprintf(w, "phaseret: %.0f%% done, %v left\n", 100*fraction, left.Round(time.Second))
		}
	}, func() {}
}
