package main

import (
	"fmt"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/scan/batch"
)

const (
	// logEvery spaces the lines that stand in for the bar in a log file.
	logEvery = time.Minute
	// mostFailuresShown keeps a scan of bad views from flooding the terminal.
	mostFailuresShown = 10
)

// scanProgress is the batch.Observer of the command line.
type scanProgress struct {
	command *cobra.Command
	quiet   bool

	bar                     *progressbar.ProgressBar
	total, finished, failed int
	start, logged           time.Time
}

func (p *scanProgress) drawsBar() bool { return !p.quiet && isTerminal(p.command.ErrOrStderr()) }

func (p *scanProgress) Settling() {
	if p.drawsBar() {
		p.command.PrintErrln("Settling the calibration on a few views")
	}
}

func (p *scanProgress) Started(views int, warnings []string) {
	warn(p.command, warnings)
	p.total, p.start, p.logged = views, time.Now(), time.Now()
	if p.drawsBar() {
		p.bar = progressbar.NewOptions(views,
			progressbar.OptionSetWriter(p.command.ErrOrStderr()),
			progressbar.OptionSetWidth(30),
			progressbar.OptionShowCount(),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionClearOnFinish(),
		)
	}
}

func (p *scanProgress) Finished(r batch.Record) {
	p.finished++
	if r.State == batch.Failed {
		if p.failed++; p.failed <= mostFailuresShown {
			p.erase()
			warn(p.command, []string{fmt.Sprintf("view %d failed: %s", r.View, r.Error)})
		}
	}
	// The mean over the run, as views end in bursts that a recent rate would follow.
	left := (time.Since(p.start) / time.Duration(p.finished) * time.Duration(p.total-p.finished)).Round(time.Second)
	switch {
	case p.bar != nil:
		p.bar.Describe(fmt.Sprintf("%v left", left))
		_ = p.bar.Set(p.finished) // A bar that cannot be drawn is no reason to stop.
	case !p.quiet && time.Since(p.logged) >= logEvery:
		p.logged = time.Now()
		p.command.PrintErrf("phaseret: %d of %d views, %v left\n", p.finished, p.total, left)
	}
}

func (p *scanProgress) erase() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
