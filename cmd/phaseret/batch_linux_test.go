package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// entries counts all that lies below out, as a measure of a run's progress.
func (s tinyScan) entries(out string) (count int) {
	_ = filepath.WalkDir(s.path(out), func(string, fs.DirEntry, error) error {
		count++
		return nil
	})
	return count
}

// await polls until a condition holds or the process has ended, and does not reap it.
func (s tinyScan) await(process *exec.Cmd, condition func() bool) {
	for !condition() {
		var info unix.Siginfo
		if err := unix.Waitid(unix.P_PID, process.Process.Pid, &info, unix.WEXITED|unix.WNOHANG|unix.WNOWAIT, nil); err != nil || info.Signo != 0 {
			return
		}
		time.Sleep(50 * time.Microsecond)
	}
}

// TestBatchSurvivesKills kills a run as each file or folder appears, from the
// first folder to the stack, and then kills the run that resumes it.
func TestBatchSurvivesKills(t *testing.T) {
	skipRace(t)
	t.Parallel()
	const views = 4
	s := newTinyScan(t, views).linear()
	s.run("--stack -o clean", 0)
	step, partial := 1, 0
	if testing.Short() {
		step = 4
	}
	for point := 2; point <= s.entries("clean")+2; point += step {
		out := fmt.Sprint("out", point)
		for _, entries := range []int{point, point + 3} {
			process := s.start(tinyArgs + s.method + "--stack -o " + out)
			s.await(process, func() bool { return s.entries(out) >= entries })
			s.must(process.Process.Kill())
			_ = process.Wait()
			if done := s.whole(out, "clean"); 0 < done && done < views {
				partial++
			}
			if stack, err := data.Open(s.path(out + "/" + batch.StackName)); err == nil {
				s.must(stack.Close())
			} else if !strings.Contains(err.Error(), "no such file") {
				t.Fatal(err)
			}
		}
		s.run("--stack -o "+out, 0, "4 of 4")
		s.same(out, "clean")
	}
	if partial == 0 {
		t.Error("no kill met a scan halfway")
	}
}

// TestBatchSurvivesFailingWrites has the kernel refuse to grow files beyond a
// size, which cuts a write short as a full disk does.
func TestBatchSurvivesFailingWrites(t *testing.T) {
	t.Parallel()
	s := newTinyScan(t, 8).linear()
	s.run("--stack -o clean", 0)
	// In blocks of 512 bytes: these stop the manifest, the images and the stack.
	for _, blocks := range []int{0, 1, 5, 6, 20} {
		out := fmt.Sprint("out", blocks)
		script := fmt.Sprintf("ulimit -f %d; exec phaseret batch %s --stack -o %s", blocks, tinyArgs+s.method, out)
		s.expect(s.launch(exec.Command("sh", "-c", script)), exitFailed, "file too large")
		s.whole(out, "clean")
		if _, err := os.Stat(s.path(out + "/" + batch.StackName)); err == nil {
			t.Errorf("%d blocks: there is a stack", blocks)
		}
		if folder, err := batch.Open(s.path(out)); err == nil {
			if tally, err := folder.Tally(folder.Positions()); err != nil || tally.Failed > 0 {
				t.Errorf("%d blocks: the disk's fault was put on the views: %+v, %v", blocks, tally, err)
			}
		}
		s.run("--stack -o "+out, 0)
		s.same(out, "clean")
	}
}

// halfway starts a run and freezes it once it has published a view. On a busy
// machine the run may have got too far by then, and is started again.
func (s tinyScan) halfway(out string) *exec.Cmd {
	const attempts, mostViews = 20, 6
	for range attempts {
		process := s.start(tinyArgs + s.method + "--threads 1 -o " + out)
		s.await(process, func() bool { return s.entries(out+"/phase") > 1 })
		s.must(process.Process.Signal(syscall.SIGSTOP))
		var info unix.Siginfo
		s.must(unix.Waitid(unix.P_PID, process.Process.Pid, &info, unix.WSTOPPED|unix.WEXITED|unix.WNOWAIT, nil))
		if s.entries(out+"/phase") <= mostViews {
			return process
		}
		s.must(process.Process.Kill())
		_ = process.Wait()
		s.must(os.RemoveAll(s.path(out)))
	}
	s.Fatal("no run was caught halfway")
	return nil
}

func TestBatchIsDisturbedHalfway(t *testing.T) {
	s := newTinyScan(t, 12).linear()
	s.run("-o clean", 0)
	for out, c := range map[string]struct {
		disturb func(out string, process *os.Process)
		code    int
		says    string
	}{
		"full": {func(_ string, p *os.Process) {
			s.must(unix.Prlimit(p.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1000, Max: 1000}, nil))
		}, exitFailed, "the same command resumes"},
		"interrupted": {func(_ string, p *os.Process) { s.must(p.Signal(syscall.SIGTERM)) }, exitFailed, "the same command resumes"},
		"forced": {func(out string, _ *os.Process) {
			s.run("--weight 9 --force -o "+out, exitFailed, "in use by 1 other run")
		}, 0, "12 of 12"},
		// As when another host has taken the run for dead.
		"swept": {func(out string, _ *os.Process) { s.sweep(out) }, 0, "12 of 12"},
	} {
		process := s.halfway(out)
		c.disturb(out, process.Process)
		s.must(process.Process.Signal(syscall.SIGCONT))
		s.expect(process, c.code, c.says)
		s.whole(out, "clean")
		s.run("-o "+out, 0)
		s.same(out, "clean")
	}
}

func (s tinyScan) sweep(out string) {
	runs, err := filepath.Glob(s.path(out + "/batch/runs-*/*"))
	if err != nil || len(runs) != 1 {
		s.Fatalf("the runs are %q (%v)", runs, err)
	}
	s.must(os.RemoveAll(runs[0]))
}

func TestOverlookedRunCannotWriteIntoANewScan(t *testing.T) {
	s := newTinyScan(t, 12).linear()
	s.run("--weight 9 -o clean", 0)
	old := s.halfway("out")
	s.sweep("out")
	s.run("--weight 9 --force -o out", 0)
	s.must(old.Process.Signal(syscall.SIGCONT))
	s.expect(old, exitFailed, "started afresh")
	s.same("out", "clean")
}
