package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
)

const (
	// defaultIdle outlasts a refill of the ring or a series of flats.
	defaultIdle = 10 * time.Minute
	lookEvery   = time.Second
	// overviewEvery leaves most of the time to solving, as the overview reads all views.
	overviewEvery = 15 * time.Second
)

// needWholeScan names the flags that have no meaning until the scan's length is known.
var needWholeScan = []string{"slurm", "shard", "gather", "frame", "flat-after", "shifts"}

// following holds the flags with which batch works beside the beamline.
type following struct {
	enabled  bool
	idle     time.Duration
	expected int
}

func (f *following) addFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&f.enabled, "follow", false, "solve the views while the scan is still being written")
	flags.IntVar(&f.expected, "expect", 0, "with --follow, end once the scan has this `number` of views")
	flags.DurationVar(&f.idle, "idle", defaultIdle, "with --follow, end after this `time` without a new frame, such as 90s")
}

func (f *following) validate(flags *pflag.FlagSet) error {
	clash := slices.IndexFunc(needWholeScan, flags.Changed)
	switch {
	case !f.enabled && (flags.Changed("idle") || flags.Changed("expect")):
		return usagef("--idle and --expect need --follow")
	case f.enabled && clash >= 0:
		return usagef("--%s needs the whole scan: leave out --follow, and run once the scan is complete", needWholeScan[clash])
	case f.idle <= 0:
		return usagef("--idle is %v, but must be above 0, such as 90s or 10m", f.idle)
	case flags.Changed("expect") && f.expected < 1:
		return usagef("--expect is %d, but must be 1 or more", f.expected)
	}
	return nil
}

// followProgress says each warning once, though every round repeats them.
type followProgress struct {
	*scanProgress
	said map[string]bool
}

func (p followProgress) warn(warnings []string) {
	for _, warning := range warnings {
		if !p.said[warning] {
			p.said[warning] = true
			warn(p.command, []string{warning})
		}
	}
}

func (p followProgress) Started(views int, warnings []string) {
	p.warn(warnings)
	p.finished = 0
	p.scanProgress.Started(views, nil)
}

func (job *batchJob) runFollowing(command *cobra.Command, start time.Time) error {
	ctx := command.Context()
	progress := followProgress{&scanProgress{command: command, quiet: job.output.quiet}, map[string]bool{}}
	follower := batch.Follower{
		Options: job.options, Selected: job.views, Orders: job.orders, Version: version(), Dir: job.output.dir, Force: job.output.force,
		Expected: job.follow.expected, Idle: job.follow.idle, Warn: progress.warn,
	}
	defer follower.Close()
	var total batch.Outcome
	var shown time.Time
	// unshown is the folder while it has views that the overview lacks.
	var unshown *batch.Folder
	for {
		round, err := follower.Step(ctx, time.Now(), progress)
		progress.erase()
		if err != nil {
			return err
		}
		total.Solved, total.Warned = total.Solved+round.Solved, total.Warned+round.Warned
		if round.Last && round.Folder.Views >= job.follow.expected {
			return job.finish(command, round.Folder, total, start)
		}
		if round.Folder != nil && len(round.Folder.Positions()) > 0 {
			unshown = round.Folder
		}
		if unshown != nil && (round.Last || time.Since(shown) >= overviewEvery) {
			// The stacks are those of the complete scan.
			if err := gather.Run(ctx, unshown.Dir, gather.Options{LeaveStacks: true}); err != nil {
				return err
			}
			if !job.output.quiet {
				command.PrintErrf("phaseret: following, %s so far\n", plural(unshown.Views, "view"))
			}
			shown, unshown = time.Now(), nil
		}
		if round.Last {
			return fmt.Errorf("only %d of %d views came, and then none for %v. They are kept: the same command waits again, and one without --follow, --expect and --idle finishes the scan as it is",
				round.Folder.Views, job.follow.expected, job.follow.idle)
		}
		if round.Folder == nil {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(min(lookEvery, job.follow.idle)):
			}
		}
	}
}
