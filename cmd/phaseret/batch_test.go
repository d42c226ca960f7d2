package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// A tinyScan is a folder with views/view0.npy and so on, in which phaseret runs.
type tinyScan struct {
	*testing.T
	dir string
	// method holds flags that run adds, with a space at the end.
	method string
}

const linearFlags = "--method ctf --empty-beam none "

// linear suits tests of the files, to which the solver makes no difference.
// A linear method is checked against a coarse fit, which an empty beam makes longer.
func (s tinyScan) linear() tinyScan {
	s.method = linearFlags
	return s
}

func newTinyScan(t *testing.T, views int) tinyScan {
	t.Helper()
	s := tinyScan{T: t, dir: t.TempDir()}
	for view := range views {
		s.save(fmt.Sprintf("views/view%d.npy", view), s.simulate(view, 0.1).Holograms...)
	}
	return s
}

// simulate scales the counts, so that the gain has to be estimated.
func (s tinyScan) simulate(view int, numbers ...float64) phantom.Sample {
	spec := phantom.Spec{Kind: phantom.Spheres, Rows: 24, Cols: 32, Peak: 0.5, Photons: 5000, Seed: uint64(view + 1)}
	for _, number := range numbers {
		spec.Fresnel = append(spec.Fresnel, fresnel.Isotropic(number))
	}
	sample, err := phantom.Simulate(spec)
	s.must(err)
	for _, frame := range sample.Holograms {
		for i := range frame.Pix {
			frame.Pix[i] *= 0.37
		}
	}
	return sample
}

func (s tinyScan) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s tinyScan) path(name string) string { return filepath.Join(s.dir, name) }

func (s tinyScan) put(name string, content []byte) {
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	s.must(os.WriteFile(s.path(name), content, 0o666))
}

func (s tinyScan) save(name string, frames ...data.Frame) {
	var file bytes.Buffer
	s.must(data.WriteNPY(&file, frames...))
	s.put(name, file.Bytes())
}

// start runs phaseret batch as a process of its own. Its arguments are split at spaces.
func (s tinyScan) start(args string) *exec.Cmd {
	return s.launch(exec.Command("phaseret", strings.Fields("batch "+args)...))
}

func (s tinyScan) launch(process *exec.Cmd) *exec.Cmd {
	output := &bytes.Buffer{}
	process.Dir, process.Stdout, process.Stderr = s.dir, output, output
	process.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	s.must(process.Start())
	s.Cleanup(func() { _ = process.Process.Kill() })
	return process
}

// expect waits for a process, and checks its exit code and parts of what it said.
func (s tinyScan) expect(process *exec.Cmd, code int, parts ...string) {
	s.Helper()
	_ = process.Wait()
	said := fmt.Sprint(process.Stdout)
	if got := process.ProcessState.ExitCode(); got != code || slices.ContainsFunc(parts, func(p string) bool { return !strings.Contains(said, p) }) {
		s.Fatalf("%v: exit code %d, want %d and %q; it said:\n%s", process.Args, got, code, parts, said)
	}
}

const tinyArgs = "views --fresnel-number 0.1 --no-figure "

func (s tinyScan) run(args string, code int, parts ...string) {
	s.Helper()
	s.expect(s.start(tinyArgs+s.method+args), code, parts...)
}

// images returns all files in a result's phase folder, hidden ones too.
func (s tinyScan) images(out string) map[string]string {
	entries, err := os.ReadDir(s.path(out + "/phase"))
	if !errors.Is(err, fs.ErrNotExist) {
		s.must(err)
	}
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(s.path(out + "/phase/" + entry.Name()))
		s.must(err)
		files[entry.Name()] = string(content)
	}
	return files
}

// same checks that out equals the reference, and holds no leftovers.
func (s tinyScan) same(out, reference string) {
	s.Helper()
	if got, want := s.images(out), s.images(reference); len(want) == 0 || !maps.Equal(got, want) {
		s.Fatalf("the %d images of %s differ from the %d of %s", len(got), out, len(want), reference)
	}
	s.must(filepath.WalkDir(s.path(out), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".tmp") || strings.HasPrefix(filepath.Base(filepath.Dir(path)), "runs-") {
			s.Errorf("%s is left over", path)
		}
		return err
	}))
}

// whole checks that each image in out equals that of the reference, and counts them.
func (s tinyScan) whole(out, reference string) int {
	s.Helper()
	got, want := s.images(out), s.images(reference)
	for name, content := range got {
		if content != want[name] {
			s.Fatalf("%s/phase/%s is not whole", out, name)
		}
	}
	return len(got)
}

func TestBatchIsTheSameHoweverItIsSplit(t *testing.T) {
	t.Parallel()
	s := newTinyScan(t, 12)
	s.put("views/notes.txt", []byte("ring refilled"))
	s.run("--threads 1 -o one", 0, "12 of 12 views done", "notes.txt")
	for _, view := range []int{2, 10} {
		phase, err := data.ReadFrame(s.path(fmt.Sprintf("one/phase/%06d.npy", view)))
		s.must(err)
		if got := phantom.Error(phase, s.simulate(view, 0.1).Truth); !(got < 0.4) {
			t.Errorf("view %d has the error %g", view, got)
		}
	}

	s.run("--views 11:12 -o ranges", 0)
	if names := slices.Collect(maps.Keys(s.images("ranges"))); !slices.Equal(names, []string{"000011.npy"}) {
		t.Errorf("view 11 alone gave %q", names)
	}
	s.run("--views 1::3 -o ranges", 0, "4 of 4")
	s.run("--threads 2 -o ranges", 0, "7 of them in this run")
	s.same("ranges", "one")

	s.run("--shard 2/3 -o shards", 0, "4 of 12")
	s.run("--gather -o shards", 1, "8 of 12 views are still missing")
	s.run("--shard 1/3 -o shards", 0)
	s.run("--shard 0/3 --stack -o shards", 0)
	s.same("shards", "one")
	_, err := os.Stat(s.path("shards/" + batch.StackName))
	s.must(err)

	var processes []*exec.Cmd
	for _, part := range []string{"--shard 0/2", "--shard 1/2", "", ""} {
		processes = append(processes, s.start(tinyArgs+"-o together "+part))
	}
	for _, process := range processes {
		s.expect(process, 0)
	}
	s.same("together", "one")

	s.expect(s.start("--config one/settings.toml --no-figure -o again"), 0)
	s.same("again", "one")
}

func TestBatchRefusesChanges(t *testing.T) {
	skipRace(t)
	t.Parallel()
	s := newTinyScan(t, 6).linear()
	mask := data.NewFrame(24, 32)
	s.save("mask.npy", mask)
	const args = "--mask mask.npy -o out "
	s.run(args, 0)
	before := s.images("out")
	s.run(args+"--weight 3 --format tiff", 1, "--weight was not set, and is now 3", "--format was npy, and is now tiff", "--force")

	later := time.Now().Add(time.Hour)
	s.must(os.Chtimes(s.path("views/view1.npy"), later, later))
	s.must(os.Chtimes(s.path("mask.npy"), later, later))
	s.run(args+"--stack --threads 1", 0, "0 of them in this run")

	mask.Pix[40] = 1
	s.save("mask.npy", mask)
	s.run(args, 1, "have changed", "mask.npy")
	s.save("mask.npy", data.NewFrame(24, 32))

	s.save("views/view3.npy", s.simulate(9, 0.1).Holograms...)
	s.run(args, 1, "view 3", "have changed")
	s.must(os.Remove(s.path("views/view3.npy")))
	s.run(args, 1, "the number of views was 6, and is now 5", "view 3 was")
	if !maps.Equal(before, s.images("out")) {
		t.Error("a refused run changed the results")
	}

	s.put("out/phase/mine.txt", []byte("keep"))
	s.run(args+"--format tiff --force", 0)
	want := []string{"000000.tiff", "000001.tiff", "000002.tiff", "000003.tiff", "000004.tiff", "mine.txt"}
	if got := slices.Sorted(maps.Keys(s.images("out"))); !slices.Equal(got, want) {
		t.Errorf("--force left %q", got)
	}
	if _, err := os.Stat(s.path("out/" + batch.StackName)); err == nil {
		t.Error("--force left the old stack")
	}
}

func TestBatchGoesOnAfterBadViews(t *testing.T) {
	t.Parallel()
	s := newTinyScan(t, 7).linear()
	s.put("views/view0.npy", []byte("\x93NUMPY"))
	s.save("views/view3.npy", data.NewFrame(24, 32))
	s.run("-o out", exitSomeFailed, "view 0 failed", "view 3 failed", "2 of 7 views failed")
	s.run("-o out --gather", exitSomeFailed)
	s.save("views/view0.npy", s.simulate(0, 0.1).Holograms...)
	s.run("-o out", exitSomeFailed, "1 of 7 views failed")
	s.save("views/view3.npy", s.simulate(3, 0.1).Holograms...)
	s.run("-o out", 0, "7 of 7 views done, 1 of them")

	s.must(os.Rename(s.path("out/phase/000005.npy"), s.path("000005.npy")))
	s.must(os.Truncate(s.path("out/phase/000006.npy"), 200))
	s.run("-o out", 0, "7 of 7 views done, 2 of them")
}

func TestBatchInputs(t *testing.T) {
	skipRace(t)
	t.Parallel()
	s := newTinyScan(t, 4).linear()
	var near, far []data.Frame
	for view := range 4 {
		near = append(near, s.simulate(view, 0.1).Holograms[0])
		far = append(far, s.simulate(view, 0.06).Holograms[0])
	}
	s.save("a.npy", near[:3]...)
	s.save("b.npy", near[3:]...)
	s.save("far.npy", far...)
	s.run("-o folder", 0)
	s.expect(s.start("a.npy b.npy --fresnel-number 0.1 "+linearFlags+"--no-figure -o joined"), 0)
	s.same("joined", "folder")
	s.expect(s.start("a.npy b.npy --frame 0 --fresnel-number 0.1 "+linearFlags+"--no-figure -o firsts"), 0, "2 of 2")

	const two = " --fresnel-number 0.1,0.06 --no-figure -o two"
	s.expect(s.start("views"+two), exitUsage, "2 distances, but there is 1 input")
	s.expect(s.start("a.npy far.npy"+two), exitFailed, "far.npy has 4 frames, but a.npy has 3")
	s.expect(s.start("views far.npy --absorption --roi 0:20,0:30"+two), 0, "4 of 4", "20 × 30")
	_, err := data.ReadFrame(s.path("two/absorption/000003.npy"))
	s.must(err)
}

func TestBatchTakesAPatternThatTheShellExpanded(t *testing.T) {
	skipRace(t)
	t.Parallel()
	s := newTinyScan(t, 11)
	s.put("views/notes.txt", []byte("ring refilled"))
	s.put("views/view0.npy", nil)
	paths, err := fs.Glob(os.DirFS(s.dir), "views/*")
	s.must(err)
	const flags = " --energy 12.4keV --pixel-size 1um --distance 100mm " + linearFlags + "--no-figure -o "
	s.expect(s.start("views"+flags+"lengths"), exitSomeFailed)
	s.expect(s.start(strings.Join(paths, " ")+flags+"expanded"), exitSomeFailed, "notes.txt", "view 0 failed")
	s.same("expanded", "lengths")

	s.expect(s.start("views/view2.npy views/view1.npy"+flags+"reversed"), 0)
	if folder, err := batch.Open(s.path("reversed")); err != nil || filepath.Base(folder.Names[0]) != "view2.npy" {
		t.Errorf("the order given was not kept: %v, %v", folder, err)
	}
}

func TestBatchUsage(t *testing.T) {
	skipRace(t)
	t.Parallel()
	s := newTinyScan(t, 2)
	for args, want := range map[string]string{
		"-o out --shard 4/4":         "count from 0",
		"-o out --shard 0/2 --force": "other runs",
		"-o out --views 1:3":         "the scan has 2 views",
		"-o out --angles 180":        "FIRST:LAST",
		"-o views":                   "is an input",
	} {
		s.run(args, exitUsage, want)
	}
	s.run("-o out --gather", exitFailed, "holds no scan")
	if _, err := os.Stat(s.path("out")); err == nil {
		t.Error("a refused run made its folder")
	}
	s.put("out/summary.csv", []byte("mine"))
	s.run("-o out", exitFailed, "summary.csv already exists")
	s.put("other/batch/mine.txt", nil)
	s.run("-o other --force", exitFailed, "is in the way")

	// A command that can solve nothing may be corrected without --force.
	s.save("empty.npy", data.NewFrame(24, 32))
	s.run("-o new --support empty.npy", exitFailed, "support")
	s.run("-o new", 0)
}
