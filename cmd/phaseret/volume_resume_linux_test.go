package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/scan/slurm/slurmtest"
	"github.com/phaseret/phaseret/internal/scan/volume"
)

// enterFittedScan leaves the volume of an undisturbed run in "local".
func enterFittedScan(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	slurmtest.Output(t, "phaseret", "simulate", "--views=24", "--size=20x32", "--fresnel-number=0.05", "--photons=5000", "-o", "sim")
	slurmtest.Output(t, "phaseret", fitInto("local")...)
}

func fitInto(dir string, flags ...string) []string {
	return slices.Concat([]string{"volume", "--config=sim/scan.toml", "--no-figure", "-o", dir}, flags)
}

func awaitCheckpoint(t *testing.T, dir string) {
	t.Helper()
	slurmtest.Await(t, "a checkpoint", func() bool {
		found, _ := filepath.Glob(filepath.Join(dir, "*.checkpoint"))
		return len(found) > 0
	})
}

func awaitNewCheckpoint(t *testing.T, dir string) {
	t.Helper()
	_, before := volume.Checkpoints(dir)
	slurmtest.Await(t, "another checkpoint", func() bool {
		_, last := volume.Checkpoints(dir)
		return last.After(before)
	})
}

func wantLocalResult(t *testing.T, dir string) {
	t.Helper()
	for _, name := range []string{"volume.npy", "shifts.csv", "settings.toml"} {
		want, wantErr := os.ReadFile(filepath.Join("local", name))
		got, gotErr := os.ReadFile(filepath.Join(dir, name))
		if err := errors.Join(wantErr, gotErr); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s in %s differs from the undisturbed run's (%v)", name, dir, err)
		}
	}
}

func wantSaid(t *testing.T, wantCode int, want string, args ...string) {
	t.Helper()
	var said strings.Builder
	if code := execute(t.Context(), args, &said, &said); code != wantCode || !strings.Contains(said.String(), want) {
		t.Errorf("%q exits with %d and says %q; want %d and %q", args, code, &said, wantCode, want)
	}
}

func wantGone(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("%s should not exist (%v)", path, err)
	}
}

func TestStoppedVolumeResumes(t *testing.T) {
	skipRace(t)
	enterFittedScan(t)
	for signal, want := range map[os.Signal]string{os.Kill: "", os.Interrupt: "the same command resumes"} {
		dir := signal.String()
		args := fitInto(dir, "--scratch=fast")
		var said strings.Builder
		run := exec.CommandContext(t.Context(), "phaseret", args...)
		run.Stderr = &said
		if err := run.Start(); err != nil {
			t.Fatal(err)
		}
		awaitCheckpoint(t, "fast/*")
		if err := run.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		if err := run.Wait(); err == nil || !strings.Contains(said.String(), want) {
			t.Fatalf("%s, the run said %q (%v)", signal, &said, err)
		}
		wantSaid(t, exitDone, "Resuming", args...)
		wantLocalResult(t, dir)
		if left, err := os.ReadDir("fast"); len(left) > 0 || err != nil {
			t.Errorf("the scratch folder holds %v (%v)", left, err)
		}
	}
}

func TestOnSlurmTasksShareAVolume(t *testing.T) {
	slurmtest.Run(t, func(t *testing.T) {
		enterFittedScan(t)
		wantSaid(t, exitUsage, "--axis is 99", fitInto("vol", "--slurm", "--axis=99")...)
		wantSaid(t, exitFailed, "choose another --scratch", fitInto("vol", "--slurm", "--scratch=sim/scan.toml/in")...)
		wantSaid(t, exitFailed, "already exists", fitInto("local", "--slurm")...)
		wantGone(t, "vol")

		// The only task is killed, so the tasks run out.
		slurmtest.Output(t, "phaseret", fitInto("vol", "--slurm", "--tasks=1", "--sbatch=--hold")...)
		jobs := statusOf(t, "vol").Slurm
		wantSaid(t, exitFailed, "only one run at a time", fitInto("vol", "--slurm")...)
		slurmtest.Output(t, "scontrol", "release", jobs.Array+","+jobs.Final)
		awaitCheckpoint(t, "vol/unfinished")
		slurmtest.Output(t, "scancel", "--batch", "--signal=KILL", jobs.Array+"_0")
		slurmtest.AwaitEmptyQueue(t)
		wantInLog(t, "vol", "final-"+jobs.Final+".log", howToGoOn)
		wantSaid(t, exitDone, howToGoOn, "status", "vol")

		// Of three that work together, the one that would write the result is killed.
		slurmtest.Output(t, "phaseret", fitInto("vol", "--slurm", "--tasks=3")...)
		jobs = statusOf(t, "vol").Slurm
		logOf := func(task int) string { return fmt.Sprintf("task-%s_%d.log", jobs.Array, task) }
		leader := -1
		slurmtest.Await(t, "three tasks at work", func() bool {
			leader = slices.IndexFunc([]int{0, 1, 2}, func(task int) bool {
				log, _ := os.ReadFile(filepath.Join("vol", slurmDir, logOf(task)))
				return bytes.Contains(log, []byte("number 1 of 3 tasks"))
			})
			return leader >= 0
		})
		awaitNewCheckpoint(t, "vol")
		slurmtest.Output(t, "scancel", "--batch", "--signal=KILL", fmt.Sprint(jobs.Array, "_", leader))
		slurmtest.AwaitEmptyQueue(t)
		wantInLog(t, "vol", logOf(leader), "Resuming")
		wantInLog(t, "vol", logOf((leader+1)%3), "of 2 tasks")
		wantInLog(t, "vol", logOf((leader+2)%3), "of 2 tasks")
		wantInLog(t, "vol", "final-"+jobs.Final+".log", "is done")
		wantLocalResult(t, "vol")
		wantGone(t, "vol/unfinished")
	})
}

// A script's commands run here without Slurm, one after the other.
func TestTasksReplaceAnOldVolumeOnce(t *testing.T) {
	skipRace(t)
	t.Chdir(t.TempDir())
	slurmtest.Output(t, "phaseret", "simulate", "--views=24", "--size=16x32", "--fresnel-number=0.05", "-o", "sim")
	slurmtest.Output(t, "phaseret", fitInto("vol", "--method=ctf")...)
	var commands []string
	for line := range strings.Lines(slurmtest.Output(t, "phaseret", fitInto("vol", "--method=ctf", "--rows=2:4", "--force", "--slurm", "--print-script")...)) {
		if strings.HasPrefix(line, "exec ") {
			commands = append(commands, line)
		}
	}
	task, final := commands[0], commands[1]
	if said, err := exec.Command("sh", "-c", final).CombinedOutput(); err == nil || !strings.Contains(string(said), "unfinished") {
		t.Errorf("the old volume passed for the new: %s (%v)", said, err)
	}
	slurmtest.Output(t, "sh", "-c", task)
	wantSaid(t, exitDone, "2 × 32 × 32", "status", "vol")
	written := modificationTime(t, "vol/volume.npy")
	slurmtest.Output(t, "sh", "-c", task)
	slurmtest.Output(t, "sh", "-c", final)
	if modificationTime(t, "vol/volume.npy") != written {
		t.Error("a spare task wrote the volume again")
	}
}
