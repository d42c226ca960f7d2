package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/slurm"
	"github.com/phaseret/phaseret/internal/scan/volume"
)

const (
	defaultVolumeTasks  = 4
	taskFlag, finalFlag = "slurm-task", "slurm-final"
	noVolume            = "none"
	howToGoOn           = "run the same phaseret volume command again, which resumes from the last checkpoint. " +
		"If the logs of the tasks show an error, mend that first; if they ran out of time, raise --sbatch=--time"
)

// marks are the flags that volume --slurm gives its own jobs. Each holds the mark of the folder at the
// submission, so that the jobs tell their own result from one that --force lets them replace.
type marks struct{ task, final string }

func (m *marks) addFlags(flags *pflag.FlagSet) {
	for name, mark := range map[string]*string{taskFlag: &m.task, finalFlag: &m.final} {
		flags.StringVar(mark, name, "", "")
		flags.Lookup(name).Hidden = true
	}
}

// markOf tells the volumes of different runs apart, whose reports differ at least in the time taken.
func markOf(dir string) string {
	v, err := result.LoadVolume(dir)
	if err != nil {
		return noVolume
	}
	report, _ := json.Marshal(v.Report) // It was read from JSON.
	return fmt.Sprintf("%.8x", sha256.Sum256(report))
}

// checkMarks reports whether this run has work to do, and may do it now.
func (job *volumeJob) checkMarks(command *cobra.Command) (goOn bool, err error) {
	dir, before := job.output.dir, job.marks.task+job.marks.final
	if before == "" {
		err := checkNoTasks(command, dir)
		return err == nil, err
	}
	done := func() bool {
		now := markOf(dir)
		return now != noVolume && now != before
	}
	if done() {
		job.sayDone(command)
		return false, nil
	}
	if job.marks.final != "" {
		return false, fmt.Errorf("the tasks have ended, but the volume in %s is unfinished: %s", dir, howToGoOn)
	}
	// The submission has checked the folder, and a killed task may have left half a result in it.
	job.output.force = true
	job.orders.Task = &volume.Task{Expected: slurm.TaskCount(), Done: done, Say: func(text string) { job.say(command, text) }}
	return true, nil
}

func (job *volumeJob) sayDone(command *cobra.Command) {
	job.say(command, "The volume in "+job.output.dir+" is done.")
}

// checkNoTasks refuses to work beside the tasks of a submission, since the runs would remove each other's checkpoints.
func checkNoTasks(command *cobra.Command, dir string) error {
	// A folder that was copied to a machine without Slurm has no jobs to wait for.
	hasSlurm := slurm.Available() == nil
	jobs, err := slurm.Latest(filepath.Join(dir, slurmDir))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || !hasSlurm {
		return nil
	}
	var queue slurm.Queue
	if err == nil {
		queue, err = jobs.Queue(command.Context())
	}
	if err != nil {
		warn(command, []string{"Earlier jobs may still be in the queue: " + err.Error()})
	}
	if queue.Running+queue.Waiting > 0 {
		return fmt.Errorf("only one run at a time can work on a volume, and %s", stillQueued(dir, jobs))
	}
	return nil
}

// submit hands a prepared scan to Slurm, or prints the script for that.
func (job *volumeJob) submit(command *cobra.Command, scan *volume.Job) error {
	dir, mark := job.output.dir, markOf(job.output.dir)
	jobs, err := job.slurm.describe(command, dir, "--"+taskFlag+"="+mark, "--"+finalFlag+"="+mark)
	if err != nil {
		return err
	}
	r := scan.Request
	jobs.Together, jobs.Tasks, jobs.Cores, jobs.Memory, jobs.Time = true, r.Tasks, r.Cores, r.Memory, r.Time
	if job.slurm.printScript {
		_, err := io.WriteString(command.OutOrStdout(), jobs.Script())
		return err
	}
	scan.ForgetTasks()
	asked := strings.Join(jobs.Resources(), " ")
	submitted, err := jobs.Submit(command.Context(), command.ErrOrStderr())
	if err != nil {
		return fmt.Errorf("%w\nEach task asks for %s, which --sbatch overrides", err, asked)
	}
	if !job.output.quiet {
		_, err = fmt.Fprintf(command.OutOrStdout(), "Submitted job array %s (%s, each with %s) and final job %s.\n%s\n"+
			"The logs go to %s, and phaseret status shows the progress.\n",
			submitted.Array, plural(jobs.Tasks, "task"), asked, submitted.Final, scan.Forecast, filepath.Join(dir, slurmDir))
	}
	return err
}
