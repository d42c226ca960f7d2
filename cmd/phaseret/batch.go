package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/gather"
	"github.com/phaseret/phaseret/internal/scan/slurm"
)

type batchJob struct {
	options     options.Options
	output      output
	views       batch.Range
	shard       batch.Shard
	gatherOnly  bool
	leaveStacks bool
	orders      batch.Orders
	slurm       submission
	follow      following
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
The scan keeps its views, angles and kinds of output through all later runs.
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
	options.AddConfigFlag(flags)
	job.options.AddFlags(flags)
	help.Input.Add(flags, job.options.AddLayoutFlags)
	help.Views.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(&job.views, "views", "solve only the views `START:STOP[:STEP]`, counted from 0 and without STOP")
		options.AddAnglesFlag(flags, &job.orders.Angles, "as told before, or from the input")
		job.options.AddShiftsFlag(flags)
		job.options.AddMassScalingFlag(flags)
	})
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		job.output.addFlags(flags)
		addSwitch(flags, &job.orders.NoFigure, "no-figure", "leave out "+batch.OverviewName)
		addSwitch(flags, &job.orders.Stack, "stack", "also write all views as one NPY array, "+batch.StackName)
		addSwitch(flags, &job.orders.NXtomo, "nxtomo", "also write all views as one NXtomo file, "+batch.NXtomoName)
	})
	flags.Lookup("format").Usage = "`name` of the images' format: npy or tiff"
	flags.Lookup("force").Usage = "delete the scan in that folder and start afresh"
	help.Machines.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(&job.shard, "shard", "solve only part `I/N` of the views, with I from 0 to N-1")
		flags.BoolVar(&job.gatherOnly, "gather", false, "solve nothing: only write the summary, figure and stacks")
		flags.BoolVar(&job.leaveStacks, "leave-stacks", false, "leave the writing of --stack and --nxtomo to a later run, such as --gather")
	})
	help.Following.Add(flags, job.follow.addFlags)
	job.slurm.addFlags(flags, "submit the scan to Slurm: a job array, and a final job that gathers", defaultTasks, "`number` of tasks in that array, at most one per view")
	help.First(flags, mostNeeded...)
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
	if err := cmp.Or(job.output.validate(), job.validate(), job.follow.validate(command.Flags()), job.slurm.validateForBatch(command.Flags(), job)); err != nil {
		return err
	}
	// A folder that was copied to a machine without Slurm has no jobs to wait for.
	if job.output.force && !job.slurm.enabled && slurm.Available() == nil {
		if err := checkEarlierJobs(command, job.output); err != nil {
			return err
		}
	}
	job.keepShifts(command)
	defer limitRuntime(job.options.Threads)()
	if job.follow.enabled {
		return job.runFollowing(command, start)
	}
	scan, err := batch.Prepare(ctx, job.options, job.views, job.orders, version())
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

// keepShifts resumes with the table that the scan was begun with, and says so, as it changes the images.
func (job *batchJob) keepShifts(command *cobra.Command) {
	if job.options.Shifts != "" || command.Flags().Changed("shifts") || job.output.force {
		return
	}
	if job.options.Shifts = batch.KeptShifts(job.output.dir); job.options.Shifts != "" {
		warn(command, []string{"This scan keeps its --shifts " + job.options.Shifts + ". To do without, choose another -o or add --force."})
	}
}

// attach warns before any work, while starting afresh costs least.
func (job *batchJob) attach(command *cobra.Command, scan *batch.Scan) (*batch.Folder, error) {
	folder, err := scan.Attach(command.Context(), job.output.dir, job.output.force)
	if err != nil {
		return nil, err
	}
	warnings, err := folder.Warnings()
	doubts, _ := folder.UnitWarnings(nil) // Gathering reports angles that cannot be read.
	warn(command, append(warnings, doubts...))
	return folder, err
}

func (job *batchJob) validate() error {
	sharded := job.shard != batch.Shard{}
	switch {
	case job.output.force && (sharded || job.gatherOnly):
		return usagef("--force would delete the work of the other runs: with --shard or --gather, choose another -o or delete the folder first")
	case job.gatherOnly && sharded:
		return usagef("--gather solves nothing, so it takes no --shard")
	case job.follow.expected > 0:
		if err := job.orders.Angles.Check(job.follow.expected); err != nil {
			return usageError{err}
		}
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
	if err := folder.End(); err != nil {
		return err
	}
	tally, err := folder.Tally(job.views.Positions(folder.Views))
	if err != nil {
		return err
	}
	if outcome.Warned > 0 {
		warn(command, []string{fmt.Sprintf("%s of this run came with warnings, which %s lists.", plural(outcome.Warned, "view"), batch.SummaryName)})
	}
	if tally.Pending == 0 || job.gatherOnly {
		if err := job.gather(command, folder); err != nil {
			return err
		}
	}
	scaling, err := folder.ScalingNote()
	if err != nil {
		return err
	}
	total := tally.Done + tally.Failed + tally.Pending
	said := fmt.Sprintf("%d of %s done, %d of them in this run, %d × %d pixels, %.2f s",
		tally.Done, plural(total, "view"), outcome.Solved, folder.Rows, folder.Cols, time.Since(start).Seconds())
	if others := len(folder.Positions()) - total; others > 0 {
		said += fmt.Sprintf("; the outputs also keep %s of other runs", plural(others, "view"))
	}
	job.output.announce(command, strings.TrimSuffix(said+"\n"+scaling, "\n"))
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

// gather leaves the outputs alone if they hold views outside this run's range whose images are gone.
func (job *batchJob) gather(command *cobra.Command, folder *batch.Folder) error {
	say := func(message string) { warn(command, []string{message}) }
	all, err := folder.Tally(folder.Positions())
	if err != nil {
		return err
	}
	if all.Pending > 0 && !job.gatherOnly {
		say(fmt.Sprintf("The summary, overview and stacks are left as they were, since the images of %s outside --views are gone. A run without --views renews them.", plural(all.Pending, "view")))
		return nil
	}
	return gather.Run(command.Context(), folder.Dir, gather.Options{Views: &job.views, LeaveStacks: job.leaveStacks, Warn: say})
}

// switchValue is a flag that stays nil unless it is given, here or in a settings file.
type switchValue struct{ on **bool }

func addSwitch(flags *pflag.FlagSet, on **bool, name, usage string) {
	flags.VarPF(switchValue{on}, name, "", usage).NoOptDefVal = "true"
}

func (v switchValue) Set(text string) error {
	on, err := strconv.ParseBool(text)
	*v.on = &on
	return err
}

func (v switchValue) String() string {
	return strconv.FormatBool(v.on != nil && *v.on != nil && **v.on)
}
func (switchValue) Type() string     { return "bool" }
func (switchValue) IsBoolFlag() bool { return true }
