package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/scan/slurm/slurmtest"
)

const clusterViews = 16

// TestOnSlurmAKilledScanResumes takes one scan through a requeued task, a killed
// task and a second submission, among paths that a shell or Slurm might expand.
func TestOnSlurmAKilledScanResumes(t *testing.T) {
	slurmtest.Run(t, func(t *testing.T) {
		const input, dir = "-raw $HOME 'a\"\r\nEND\n", "out %j `id` 'b\"\n#SBATCH"
		enterFolderWithViews(t, "it's 100%a", input, clusterViews)
		scan := func(dir string, flags ...string) []string {
			return slices.Concat([]string{"batch", "--fresnel-number", "0.005", "--stack", "-o", dir}, flags, []string{"--", input})
		}
		slurmtest.Output(t, "phaseret", scan("local")...)

		// Held, so that task 0 runs alone and the test knows whose views arrive.
		submit := scan(dir, "--slurm", "--tasks", "2", "--threads", "1", "--force", "--sbatch", "--hold -p main")
		slurmtest.Output(t, "phaseret", submit...)
		jobs := statusOf(t, dir).Slurm
		if jobs.Queue == nil || jobs.Queue.Waiting != 2 || !jobs.Queue.FinalQueued {
			t.Fatalf("the queue is %+v", jobs.Queue)
		}
		first, second := jobs.Array+"_0", jobs.Array+"_1"
		killAfterView(t, first, dir, 0)
		kept := modificationTime(t, filepath.Join(dir, "phase/000000.npy"))
		slurmtest.Output(t, "scontrol", "requeue", first)
		killAfterView(t, second, dir, 1)
		slurmtest.Output(t, "scontrol", "release", jobs.Final)
		slurmtest.AwaitEmptyQueue(t)

		status := statusOf(t, dir)
		if status.Missing == 0 || status.Failed > 0 || slices.ContainsFunc(status.MissingViews, func(view int) bool { return view%2 == 0 }) {
			t.Fatalf("want the requeued task complete and the killed one not; got %+v", status)
		}
		wantInLog(t, dir, "gather-"+jobs.Final+".log", fmt.Sprintf("%d of %d views", status.Missing, clusterViews))
		summary, err := os.ReadFile(filepath.Join(dir, "summary.csv"))
		if got := strings.Count(string(summary), ",pending,"); err != nil || got != status.Missing {
			t.Errorf("summary.csv lists %d missing views, want %d (%v)", got, status.Missing, err)
		}

		slurmtest.Output(t, "phaseret", scan(dir, "--slurm", "--tasks", "3", "--sbatch=--cpus-per-task=2")...)
		slurmtest.AwaitEmptyQueue(t)
		wantInLog(t, dir, "task-"+statusOf(t, dir).Slurm.Array+"_2.log", "Wrote")
		if modificationTime(t, filepath.Join(dir, "phase/000000.npy")) != kept {
			t.Error("a view that was done has been solved again")
		}
		wantSameImages(t, "local", dir)

		// A backslash changes how Slurm reads the name of a log.
		const printed = `back\slash %j`
		script := slurmtest.Output(t, "phaseret", scan(printed, "--slurm", "--tasks", "2", "--print-script")...)
		slurmtest.Output(t, "sh", "-c", script)
		slurmtest.AwaitEmptyQueue(t)
		wantInLog(t, printed, "gather.log", "Wrote")
		wantSameImages(t, "local", printed)
	})
}

func enterFolderWithViews(t *testing.T, name, input string, views int) {
	t.Helper()
	work := filepath.Join(t.TempDir(), name)
	if err := os.MkdirAll(filepath.Join(work, input), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(work)
	for view := range views {
		slurmtest.Output(t, "phaseret", "simulate", "--size", "256", "--seed", fmt.Sprint(view+1), "--force", "-o", "sim")
		if err := os.Rename("sim/hologram1.npy", filepath.Join(input, fmt.Sprintf("view%d.npy", view))); err != nil {
			t.Fatal(err)
		}
	}
}

func statusOf(t *testing.T, dir string) (status scanStatus) {
	t.Helper()
	if err := json.Unmarshal([]byte(slurmtest.Output(t, "phaseret", "status", "--json", dir)), &status); err != nil {
		t.Fatal(err)
	}
	return status
}

func modificationTime(t *testing.T, path string) int64 {
	t.Helper()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info.ModTime().UnixNano()
}

func wantInLog(t *testing.T, dir, name, want string) {
	t.Helper()
	log, err := os.ReadFile(filepath.Join(dir, slurmDir, name))
	if t.Logf("%s: %s", name, log); err != nil || !strings.Contains(string(log), want) {
		t.Errorf("%s lacks %q (%v)", name, want, err)
	}
}

func wantSameImages(t *testing.T, wantDir, gotDir string) {
	t.Helper()
	names := []string{"phase.npy", "overview.png"}
	for view := range clusterViews {
		names = append(names, fmt.Sprintf("phase/%06d.npy", view))
	}
	for _, name := range names {
		want, wantErr := fs.ReadFile(os.DirFS(wantDir), name)
		got, gotErr := fs.ReadFile(os.DirFS(gotDir), name)
		if err := errors.Join(wantErr, gotErr); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s in %q differs from the local run's (%v)", name, gotDir, err)
		}
	}
}

// killAfterView releases a held task, and kills it as soon as it has stored a
// view. Its other seven views take far longer than the signal does.
func killAfterView(t *testing.T, task, dir string, view int) {
	t.Helper()
	slurmtest.Output(t, "scontrol", "release", task)
	slurmtest.Await(t, "a view of task "+task, func() bool {
		status, err := readStatus(dir)
		return err == nil && !slices.Contains(status.MissingViews, view)
	})
	slurmtest.Output(t, "scancel", "--batch", "--signal=KILL", task)
	slurmtest.Await(t, "the end of task "+task, func() bool {
		state, _ := exec.Command("squeue", "--noheader", "--states=all", "--format=%T", "--jobs="+task).Output()
		return slices.Contains([]string{"FAILED", "CANCELLED"}, strings.TrimSpace(string(state)))
	})
}

func TestSlurmWithoutSbatch(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	var messages strings.Builder
	code := execute(t.Context(), []string{"batch", "views", "--slurm", "-o", t.TempDir()}, &messages, &messages)
	if code != exitFailed || !strings.Contains(messages.String(), "sbatch is not on the PATH") {
		t.Errorf("exit code %d, said %q", code, &messages)
	}
}

func TestForceNeedsAnEmptyQueue(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	s, programs := newTinyScan(t, 1), t.TempDir()
	t.Chdir(s.dir)
	t.Setenv("PATH", programs)
	t.Setenv("SQUEUE_PARTITION", "other")
	fake := func(name, body string) {
		s.must(os.WriteFile(filepath.Join(programs, name), []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	}
	run := func(flags string) (int, string) {
		var said strings.Builder
		return execute(t.Context(), strings.Fields("batch views --fresnel-number 0.1 --method ctf --no-figure -o out "+flags), &said, &said), said.String()
	}
	fake("sbatch", "echo 7")
	for _, flags := range []string{"", "--slurm"} {
		if code, said := run(flags); code != 0 {
			t.Fatal(said)
		}
	}
	for body, want := range map[string]string{
		"echo Unable to contact >&2; exit 1": "Unable to contact", `[ "$SQUEUE_PARTITION" ] || echo 7 PENDING`: "must wait",
	} {
		fake("squeue", body)
		for _, flags := range []string{"--force", "--force --slurm"} {
			code, said := run(flags)
			if _, err := os.Stat("out/phase/000000.npy"); code != exitFailed || !strings.Contains(said, want) || err != nil {
				t.Errorf("%s: exit code %d, said %q (%v)", flags, code, said, err)
			}
		}
	}
	fake("squeue", "echo slurm_load_jobs error: Invalid job id specified >&2; exit 1")
	if code, said := run("--force --slurm"); code != 0 {
		t.Errorf("after the jobs were forgotten: %s", said)
	}
}
