// Package slurm submits a job array, and a final job that waits for it, through
// Slurm's own commands. It knows nothing of scans.
package slurm

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A Job is an array of tasks and a final job, which runs however they ended.
type Job struct {
	// Task is the command of each task. It also receives --threads with the number
	// of cores that Slurm gave it and, unless Together is set, --shard I/N.
	Task Command
	// Final is the command of the final job. It also receives --threads.
	Final Command
	Tasks int
	// Cores is what each task asks for. With 0 the cluster's default holds.
	Cores int
	// Together says that the tasks divide the work among themselves. The final job then only looks on, and asks for no more than the cluster's defaults.
	Together bool
	// Memory, in bytes, is what each task asks for, and Time what the work may take in all. With 0 the cluster's default holds.
	Memory uint64
	Time   time.Duration
	// Options go to sbatch, for both jobs.
	Options Options
	// WorkDir is where the commands run. Both paths are absolute.
	WorkDir, LogDir string
}

// A Command is a program with its flags, and the operands that follow "--".
type Command struct{ Words, Operands []string }

// String returns the line that a POSIX shell runs as the command.
func (c Command) String() string { return c.line() }

// line adds flags that the shell expands.
func (c Command) line(flags ...string) string {
	words := slices.Concat(quoteAll(c.Words), flags)
	if len(c.Operands) > 0 {
		words = slices.Concat(words, []string{"--"}, quoteAll(c.Operands))
	}
	return strings.Join(words, " ")
}

// A request is one call of sbatch.
type request struct {
	args   []string
	script string
}

const (
	threadsWord = `--threads="${SLURM_CPUS_ON_NODE:-1}"`
	// afterany, unlike afterok, is also met by tasks that failed or were cancelled.
	dependencyPrefix = "--dependency=afterany:"
)

func (j Job) array() request {
	args, array := j.args("phaseret", "task", "%A_%a", j.Resources()), fmt.Sprintf("--array=0-%d", j.Tasks-1)
	if j.Together {
		return request{args: append(args, array), script: j.script(j.Task, threadsWord)}
	}
	shard := fmt.Sprintf(`--shard="${SLURM_ARRAY_TASK_ID}/%d"`, j.Tasks)
	return request{args: append(args, array), script: j.script(j.Task, shard, threadsWord)}
}

// final lacks its dependency, which needs the array's ID.
func (j Job) final() request {
	if j.Together {
		return request{args: j.args("phaseret-final", "final", "%j", nil), script: j.script(j.Final, threadsWord)}
	}
	return request{args: j.args("phaseret-gather", "gather", "%j", j.Resources()), script: j.script(j.Final, threadsWord)}
}

// args puts the user's options last, where they override ours. No #SBATCH line
// is used, since such a line cannot hold every path.
func (j Job) args(name, logName, logSymbols string, resources []string) []string {
	// Appending keeps the log of a task's run before it was requeued.
	args := []string{"--parsable", "--job-name=" + name, "--nodes=1", "--ntasks=1", "--requeue", "--open-mode=append"}
	return slices.Concat(args, resources, []string{"--output=" + j.logPattern(logName, logSymbols)}, j.Options)
}

// logPattern escapes LogDir for sbatch. A backslash turns off every % symbol of
// a pattern, so in such a folder the jobs of one name share a log.
func (j Job) logPattern(name, symbols string) string {
	if strings.Contains(j.LogDir, `\`) {
		return filepath.Join(strings.ReplaceAll(j.LogDir, `\`, `\\`), name+".log")
	}
	return filepath.Join(strings.ReplaceAll(j.LogDir, "%", "%%"), name+"-"+symbols+".log")
}

// script runs the command with further flags, which the shell expands.
func (j Job) script(c Command, flags ...string) string {
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\n%sexec %s\n", quote(j.WorkDir), j.exports(), c.line(flags...))
}

// Script returns a shell script that does what Submit does.
func (j Job) Script() string {
	array, final := j.array(), j.final()
	return fmt.Sprintf(`#!/bin/sh
# Run this with sh. It submits a job array, and a final job that waits for it.
set -eu
unset %s
mkdir -p %s

submit_array() {
sbatch %s <<'END'
%sEND
}

submit_final() {
sbatch %s ${2:+"--clusters=$2"} "%s$1" <<'END'
%sEND
}

array=$(submit_array)
case $array in *';'*) cluster=${array##*;} ;; *) cluster= ;; esac
final=$(submit_final "${array%%%%;*}" "$cluster")
echo "Submitted job array $array and final job $final"
`, strings.Join(ownMemory, " "), quote(j.LogDir), strings.Join(quoteAll(array.args), " "), array.script,
		strings.Join(quoteAll(final.args), " "), dependencyPrefix, final.script)
}

var (
	plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)
	// The empty quotes keep a path from making a line that ends a here-document
	// or that sbatch takes for a directive, and from making a DOS line break,
	// which sbatch refuses.
	escapes = strings.NewReplacer("'", `'\''`, "\n", "\n''", "\r", "\r''")
)

// quote makes one word of a POSIX shell from any text.
func quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + escapes.Replace(text) + "'"
}

func quoteAll(texts []string) []string {
	words := make([]string, len(texts))
	for i, text := range texts {
		words[i] = quote(text)
	}
	return words
}
