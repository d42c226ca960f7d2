package slurm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	formatVersion  = 1
	submissionName = "jobs.json"
)

// A Submission names the jobs that Slurm accepted.
type Submission struct {
	FormatVersion int    `json:"format_version"`
	Array         string `json:"array_job"`
	Final         string `json:"final_job"`
	// Cluster is empty unless the jobs went to another cluster than the local one.
	Cluster  string `json:"cluster,omitempty"`
	Together bool   `json:"together,omitempty"`
}

// Available returns an error unless jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH: run this on a login node of a Slurm cluster, or leave out --slurm to work on this machine")
	}
	return nil
}

// Submit queues both jobs or neither, and records them in LogDir. Whatever
// sbatch says beside a success goes to notices.
func (j Job) Submit(ctx context.Context, notices io.Writer) (Submission, error) {
	if err := errors.Join(ctx.Err(), os.MkdirAll(j.LogDir, 0o777)); err != nil {
		return Submission{}, err
	}
	// Stopping halfway would leave a job that nobody knows of.
	ctx = context.WithoutCancel(ctx)
	s := Submission{FormatVersion: formatVersion, Together: j.Together}
	var err error
	if s.Array, s.Cluster, err = j.array().submit(ctx, notices); err != nil {
		return Submission{}, fmt.Errorf("the job array was not submitted: %w", err)
	}
	final := j.final()
	// Given several clusters, sbatch would choose anew, and the ID means nothing on another.
	final.args = append(final.args, s.onCluster(dependencyPrefix+s.Array)...)
	if s.Final, _, err = final.submit(ctx, notices); err != nil {
		return Submission{}, s.withdraw(ctx, fmt.Errorf("the final job was not submitted: %w", err))
	}
	err = atomicfile.Write(filepath.Join(j.LogDir, submissionName), func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
	if err != nil {
		return Submission{}, s.withdraw(ctx, err)
	}
	return s, nil
}

// withdraw cancels what was submitted before cause occurred.
func (s Submission) withdraw(ctx context.Context, cause error) error {
	ids := strings.Fields(s.Final + " " + s.Array)
	if _, _, err := call(ctx, "", "scancel", s.onCluster(ids...)); err != nil {
		return fmt.Errorf("%w\njob array %s is still queued: %w", cause, s.Array, err)
	}
	return fmt.Errorf("%w\njob array %s was cancelled", cause, s.Array)
}

func (s Submission) onCluster(args ...string) []string {
	if s.Cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + s.Cluster}, args...)
}

// A site's wrapper of sbatch may print other lines too.
var jobLine = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$`)

func (r request) submit(ctx context.Context, notices io.Writer) (id, cluster string, err error) {
	stdout, stderr, err := call(ctx, r.script, "sbatch", r.args)
	if err != nil {
		return "", "", err
	}
	fmt.Fprint(notices, stderr)
	found := jobLine.FindAllStringSubmatch(stdout, -1)
	if found == nil {
		return "", "", fmt.Errorf("sbatch printed %q, which has no job ID: see squeue before you try again", stdout)
	}
	last := found[len(found)-1]
	return last[1], last[2], nil
}

func call(ctx context.Context, stdin, program string, args []string) (stdout, stderr string, err error) {
	var out, messages strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &out, &messages
	command.Env = environmentOf(program)
	if ctx.Done() != nil {
		// The child of a site's wrapper would keep the pipes open past the deadline.
		command.WaitDelay = time.Second
	}
	if err := command.Run(); err != nil {
		return "", "", errors.New(strings.TrimSpace(fmt.Sprintf("%s: %v\n%s", program, err, &messages)))
	}
	return out.String(), messages.String(), nil
}
