package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/options/help"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/scan/slurm"
)

const defaultTasks = 32

var (
	// slurmOnly names the flags that mean nothing without --slurm.
	slurmOnly = []string{"tasks", "sbatch", "print-script"}
	// submitterOnly names the flags that the jobs do not inherit. A task that
	// inherited --force would delete the scan whenever it started.
	submitterOnly = append([]string{"slurm", "force", "threads", "shard", "gather", "leave-stacks", taskFlag, finalFlag}, slurmOnly...)
)

// submission holds the flags with which a command hands a scan to Slurm.
type submission struct {
	enabled, printScript bool
	tasks                int
	sbatch               slurm.Options
	// given holds the other flags as they were typed, for the jobs to repeat.
	given []givenFlag
}

type givenFlag struct{ name, text string }

// recordedValue notes each use of a flag, since not every value prints as it was typed.
type recordedValue struct {
	pflag.Value
	name  string
	given *[]givenFlag
}

func (v recordedValue) Set(text string) error {
	*v.given = append(*v.given, givenFlag{v.name, text})
	return v.Value.Set(text)
}

// addFlags comes after all other flags of the command.
func (s *submission) addFlags(flags *pflag.FlagSet, usage string, tasks int, tasksUsage string) {
	flags.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(submitterOnly, flag.Name) {
			flag.Value = recordedValue{flag.Value, flag.Name, &s.given}
		}
	})
	help.Machines.Add(flags, func(flags *pflag.FlagSet) {
		flags.BoolVar(&s.enabled, "slurm", false, usage)
		flags.IntVar(&s.tasks, "tasks", tasks, tasksUsage)
		flags.Var(&s.sbatch, "sbatch", "`options` for sbatch, such as '--partition=cpu --time=2:00:00'; may be repeated")
		flags.BoolVar(&s.printScript, "print-script", false, "print the script that --slurm would run, and stop")
	})
}

// validateForBatch adds the flags that batch cannot combine.
func (s *submission) validateForBatch(flags *pflag.FlagSet, job *batchJob) error {
	switch {
	case !s.enabled:
	case job.shard != batch.Shard{} || job.gatherOnly:
		return usagef("--slurm divides and gathers the scan itself, so it takes neither --shard nor --gather")
	case s.printScript && job.output.force:
		return usagef("--print-script deletes nothing, so it takes no --force: choose another -o or delete the folder first")
	}
	return s.validate(flags)
}

// validate runs before any input is read.
func (s *submission) validate(flags *pflag.FlagSet) error {
	if !s.enabled {
		if i := slices.IndexFunc(slurmOnly, flags.Changed); i >= 0 {
			return usagef("--%s needs --slurm", slurmOnly[i])
		}
		return nil
	}
	switch {
	case s.tasks < 1:
		return usagef("--tasks is %d, but must be 1 or more", s.tasks)
	case s.printScript:
		return nil
	}
	return slurm.Available()
}

// run submits a prepared scan, or prints the script for that.
func (s *submission) run(command *cobra.Command, job *batchJob, scan *batch.Scan) error {
	// No task should be left with the long writes.
	jobs, err := s.describe(command, job.output.dir, "--leave-stacks", "--gather")
	if err != nil {
		return err
	}
	jobs.Tasks, jobs.Cores = min(s.tasks, len(scan.Positions())), job.options.Threads
	if s.printScript {
		_, err := io.WriteString(command.OutOrStdout(), jobs.Script())
		return err
	}
	if err := checkEarlierJobs(command, job.output); err != nil {
		return err
	}
	// This refuses changed settings and inputs now, and not in every task.
	if _, err := job.attach(command, scan); err != nil {
		return err
	}
	submitted, err := jobs.Submit(command.Context(), command.ErrOrStderr())
	if err == nil && !job.output.quiet {
		fmt.Fprintf(command.OutOrStdout(), "Submitted job array %s (%s for %s, %d MiB for each view in flight) and final job %s.\n"+
			"The logs go to %s, and phaseret status shows the progress.\n",
			submitted.Array, plural(jobs.Tasks, "task"), plural(len(scan.Positions()), "view"), scan.ViewMemory()>>20+1,
			submitted.Final, filepath.Join(job.output.dir, slurmDir))
	}
	return err
}

// checkEarlierJobs looks for jobs of this folder that are still queued. They do
// no harm to the same scan, but would work on the old one after --force.
func checkEarlierJobs(command *cobra.Command, o output) error {
	logDir := filepath.Join(o.dir, slurmDir)
	jobs, err := slurm.Latest(logDir)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil
	}
	var queue slurm.Queue
	if err == nil {
		queue, err = jobs.Queue(command.Context())
	}
	switch {
	case err != nil && o.force:
		return fmt.Errorf("--force deleted nothing, since jobs for %s may still be in the queue: %w\nTry again, or delete %s if you know that they have ended",
			o.dir, err, slurm.RecordPath(logDir))
	case err != nil:
		warn(command, []string{"Earlier jobs may still be in the queue: " + err.Error()})
	}
	if queue == (slurm.Queue{}) {
		return nil
	}
	queued := stillQueued(o.dir, jobs)
	if o.force {
		return fmt.Errorf("--force must wait: %s", queued)
	}
	warn(command, []string{"Earlier " + queued + "."})
	return nil
}

func stillQueued(dir string, jobs slurm.Submission) string {
	scancel := "scancel"
	if jobs.Cluster != "" {
		scancel += " --clusters=" + jobs.Cluster
	}
	return fmt.Sprintf("jobs for %s are still in the queue; %s %s %s ends them", dir, scancel, jobs.Final, jobs.Array)
}

// describe returns jobs that repeat the command, each kind with one more flag.
func (s *submission) describe(command *cobra.Command, dir, forTask, forFinal string) (slurm.Job, error) {
	program, err := os.Executable()
	if err != nil {
		return slurm.Job{}, err
	}
	if strings.Contains(program, "/go-build") {
		warn(command, []string{"The jobs will run " + program + ", which go run may delete: install phaseret where the nodes see it."})
	}
	workDir, err := os.Getwd()
	if err != nil {
		return slurm.Job{}, err
	}
	logDir := filepath.Join(dir, slurmDir)
	if !filepath.IsAbs(logDir) {
		// A leading .. starts from where any links in workDir lead.
		physical, err := filepath.EvalSymlinks(workDir)
		if err != nil {
			return slurm.Job{}, err
		}
		logDir = filepath.Join(physical, logDir)
	}
	flags := command.Flags()
	repeat := func(last string) slurm.Command {
		words := []string{program, command.Name()}
		if flags.Changed("config") {
			// The file may be what asked for Slurm.
			words = append(words, "--slurm=false")
		}
		for _, flag := range s.given {
			if flags.Changed(flag.name) {
				words = append(words, "--"+flag.name+"="+flag.text)
			}
		}
		return slurm.Command{Words: append(words, last), Operands: flags.Args()}
	}
	return slurm.Job{
		Task: repeat(forTask), Final: repeat(forFinal), Tasks: s.tasks, Options: s.sbatch, WorkDir: workDir, LogDir: logDir,
	}, nil
}
