package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/phaseret/phaseret/internal/input/options"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
	"github.com/phaseret/phaseret/internal/scan/slurm"
)

type batchJob struct {
	options    options.Options
	output     output
	views      batch.Range
	shard      batch.Shard
	gatherOnly bool
	noFigure   bool
	gather     gather.Options
	slurm      submission
	follow     following
}

// failedViewsError ends a batch that did all else.
type failedViewsError struct{ error }

var errBatchInterrupted = errors.New("interrupted; the views that are done are kept, and the same command resumes")

func newBatchCommand() *cobra.Command {
	job := batchJob{options: options.Default()}
	command := &cobra.Command{
		Use:   "batch INPUT... -o DIR",
		Short: "Retrieve the phase of every view of a scan",
		Long: `Retrieve the phase of every view of a scan. An input is a folder, a quoted
pattern, a stack or an HDF5 scan. With one distance the inputs are joined; with
several, give one input per distance. The options are those of reconstruct.

DIR receives phase/000000.npy and so on, summary.csv and overview.png.
The same command resumes a run that was stopped, and retries views that failed.
The exit code is 3 if some views failed.`,
		Example: `  # A folder of views, and one stack of the results
  phaseret batch views --fresnel-number 0.003 --stack -o scan

  # Two distances, and only every tenth view for a first look
  phaseret batch 'near*.npy' 'far*.npy' --fresnel-number 0.003,0.002 --views ::10 -o look

  # Two parts, for two machines that share the folder
  phaseret batch views --fresnel-number 0.003 --shard 0/2 -o parts
  phaseret batch views --fresnel-number 0.003 --shard 1/2 -o parts`,
		RunE: action(func(command *cobra.Command, paths []string) error {
			err := job.run(command, paths)
			if errors.Is(err, context.Canceled) {
				return errBatchInterrupted
			}
			if usage, ok := errors.AsType[batch.UsageError](err); ok {
				return usageError{usage}
			}
			return err
		}),
	}
	flags := command.Flags()
	flags.SortFlags = false
	options.AddConfigFlag(flags)
	job.options.AddFlags(flags)
	job.options.AddShiftsFlag(flags)
	job.options.AddMassScalingFlag(flags)
	job.output.addFlags(flags)
	flags.Lookup("format").Usage = "`name` of the images' format: npy or tiff"
	flags.Lookup("force").Usage = "delete the scan in that folder and start afresh"
	flags.Var(&job.views, "views", "solve only the views `START:STOP[:STEP]`, counted from 0 and without STOP")
	flags.Var(&job.shard, "shard", "solve only part `I/N` of the views, with I from 0 to N-1")
	flags.BoolVar(&job.gatherOnly, "gather", false, "solve nothing: only write the summary, figure and stacks")
	flags.BoolVar(&job.noFigure, "no-figure", false, "leave out "+batch.OverviewName)
	flags.BoolVar(&job.gather.Stack, "stack", false, "also write all views as one NPY array, "+batch.StackName)
	flags.BoolVar(&job.gather.NXtomo, "nxtomo", false, "also write all views as one NXtomo file, "+batch.NXtomoName)
	flags.Var(anglesValue{&job.gather.Angles}, "angles", "rotation angles `FIRST:LAST` of the scan's first and last view, in degrees (default: from the input)")
	job.follow.addFlags(flags)
	job.slurm.addFlags(flags)
	return command
}

func (job *batchJob) run(command *cobra.Command, paths []string) error {
	start, ctx := time.Now(), command.Context()
	job.options.Holograms = paths
	if !command.Flags().Changed("penalty") && !job.output.force {
		job.options.Penalty = batch.DefaultPenalty(job.output.dir)
	}
	if err := job.options.ApplyConfig(command.Flags()); err != nil {
		return usageError{err}
	}
	if err := cmp.Or(job.output.validate(), job.validate(), job.follow.validate(command.Flags()), job.slurm.validate(command.Flags(), job)); err != nil {
		return err
	}
	// A folder that was copied to a machine without Slurm has no jobs to wait for.
	if job.output.force && !job.slurm.enabled && slurm.Available() == nil {
		if err := checkEarlierJobs(command, job.output); err != nil {
			return err
		}
	}
	defer limitRuntime(job.options.Threads)()
	if job.follow.enabled {
		return job.runFollowing(command, start)
	}
	scan, err := batch.Prepare(ctx, job.options, job.views, version())
	if err != nil {
		return err
	}
	defer scan.Close()
	warn(command, scan.Warnings)
	if job.slurm.enabled {
		return job.slurm.run(command, job, scan)
	}
	if job.gatherOnly {
		if _, err := batch.Open(job.output.dir); err != nil {
			return err
		}
	}
	folder, err := job.attach(command, scan)
	if err != nil {
		return err
	}
	var outcome batch.Outcome
	if !job.gatherOnly {
		progress := &scanProgress{command: command, quiet: job.output.quiet}
		outcome, err = scan.Run(ctx, job.shard, progress)
		progress.erase()
		if err != nil {
			return err
		}
	}
	return job.finish(command, folder, outcome, start)
}

// attach warns before any work, while starting afresh costs least.
func (job *batchJob) attach(command *cobra.Command, scan *batch.Scan) (*batch.Folder, error) {
	folder, err := scan.Attach(command.Context(), job.output.dir, job.output.force)
	if err != nil {
		return nil, err
	}
	warnings, err := folder.Warnings()
	warn(command, warnings)
	return folder, err
}

func (job *batchJob) validate() error {
	sharded := job.shard != batch.Shard{}
	switch {
	case job.output.force && (sharded || job.gatherOnly):
		return usagef("--force would delete the work of the other runs: with --shard or --gather, choose another -o or delete the folder first")
	case job.gatherOnly && sharded:
		return usagef("--gather solves nothing, so it takes no --shard")
	}
	return nil
}

// limitRuntime keeps the whole process to the threads asked for, and its heap
// close to what is in use. It returns the undoing.
func limitRuntime(threads int) (restore func()) {
	const gcPercent = 20
	percent := debug.SetGCPercent(gcPercent)
	restoreCores := limitCores(threads)
	return func() {
		debug.SetGCPercent(percent)
		restoreCores()
	}
}

func limitCores(threads int) (restore func()) {
	cores := runtime.GOMAXPROCS(parallel.Threads(threads))
	return func() { runtime.GOMAXPROCS(cores) }
}

// finish gathers if no view is left, and sets the exit code.
func (job *batchJob) finish(command *cobra.Command, folder *batch.Folder, outcome batch.Outcome, start time.Time) error {
	tally, err := folder.Tally()
	if err != nil {
		return err
	}
	if outcome.Warned > 0 {
		warn(command, []string{fmt.Sprintf("%s of this run came with warnings, which %s lists.", plural(outcome.Warned, "view"), batch.SummaryName)})
	}
	if tally.Pending == 0 || job.gatherOnly {
		o := job.gather
		o.Figure, o.Warn = !job.noFigure, func(message string) { warn(command, []string{message}) }
		if err := gather.Run(command.Context(), folder.Dir, o); err != nil {
			return err
		}
	}
	scaling, err := folder.ScalingNote()
	if err != nil {
		return err
	}
	total := tally.Done + tally.Failed + tally.Pending
	job.output.announce(command, fmt.Sprintf("%d of %s done, %d of them in this run, %d × %d pixels, %.2f s%s",
		tally.Done, plural(total, "view"), outcome.Solved, folder.Rows, folder.Cols, time.Since(start).Seconds(), strings.TrimSuffix("\n"+scaling, "\n")))
	switch sharded := job.shard.Count > 1; {
	case tally.Pending > 0 && !sharded:
		return fmt.Errorf("%d of %s are still missing: run the scan again, without --gather", tally.Pending, plural(total, "view"))
	case sharded && outcome.Failed > 0:
		return failedViewsError{fmt.Errorf("%s of shard %s failed; the same command tries again", plural(outcome.Failed, "view"), job.shard)}
	case !sharded && tally.Failed > 0:
		return failedViewsError{fmt.Errorf("%d of %s failed, and %s says why; running the scan again retries them", tally.Failed, plural(total, "view"), batch.SummaryName)}
	}
	return nil
}

// anglesValue is the flag --angles.
type anglesValue struct{ angles **gather.AngleRange }

func (v anglesValue) Set(text string) error {
	a, b, _ := strings.Cut(text, ":")
	first, errFirst := strconv.ParseFloat(strings.TrimSpace(a), 64)
	last, errLast := strconv.ParseFloat(strings.TrimSpace(b), 64)
	if span := last - first; errFirst != nil || errLast != nil || math.IsNaN(span) || math.IsInf(span, 0) {
		return fmt.Errorf("%q is not FIRST:LAST in degrees, such as 0:179.9", text)
	}
	*v.angles = &gather.AngleRange{First: first, Last: last}
	return nil
}

func (v anglesValue) String() string {
	if v.angles == nil || *v.angles == nil {
		return ""
	}
	return fmt.Sprintf("%v:%v", (*v.angles).First, (*v.angles).Last)
}

func (anglesValue) Type() string { return "range" }
