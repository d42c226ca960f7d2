package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/need"
)

const (
	// halfArgs, after tinyArgs, started the scan of which views 0 and 2 are done.
	halfArgs    = "--flat flat.npy -o half "
	twoVersions = "from two versions of the solver"
	redoHalf    = "phaseret batch --config half/settings.toml --penalty curvature --force -o half"
)

// A release is named for its commit.
type release string

const (
	firstRelease  release = "32d32c7"
	secondRelease release = "36e4cda"
)

func (r release) path(name string) string {
	return filepath.Join(repository, "testdata/release", string(r), name)
}

func forEachRelease(t *testing.T, test func(*testing.T, release)) {
	for _, r := range []release{firstRelease, secondRelease} {
		t.Run(string(r), func(t *testing.T) { test(t, r) })
	}
}

// copyOfRelease is for the tests of what only the first release needs.
func copyOfRelease(t *testing.T) tinyScan { return firstRelease.copy(t) }

// copy holds what the release wrote. Every file has a new time, as after a copy.
func (r release) copy(t *testing.T) tinyScan {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the stored paths have forward slashes")
	}
	s := tinyScan{T: t, dir: t.TempDir()}
	files := os.DirFS(r.path("."))
	s.must(fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(files, name)
		s.put(name, bytes.ReplaceAll(content, []byte("@ROOT@"), []byte(s.dir)))
		return err
	}))
	// Git keeps no empty folder, so this one of each scan is made again.
	manifests, err := fs.Glob(files, "*/batch/manifest.json")
	s.must(err)
	for _, manifest := range manifests {
		scan, _, _ := strings.Cut(manifest, "/")
		s.must(os.Mkdir(s.path(scan+"/batch/runs-"+s.open(scan).ID), 0o777))
	}
	return s
}

func (s tinyScan) open(name string) *batch.Folder {
	folder, err := batch.Open(s.path(name))
	s.must(err)
	return folder
}

func (s tinyScan) read(name string) string {
	content, err := os.ReadFile(s.path(name))
	s.must(err)
	return string(content)
}

// rewrite replaces what a pattern matches in a file, which must be something.
func (s tinyScan) rewrite(name, pattern, replacement string) {
	s.Helper()
	text, re := s.read(name), regexp.MustCompile(pattern)
	if !re.MatchString(text) {
		s.Fatalf("no %s in %s", pattern, name)
	}
	s.put(name, []byte(re.ReplaceAllString(text, replacement)))
}

// says runs a command line that must succeed, and returns all that it printed.
func (s tinyScan) says(line string, parts ...string) string {
	s.Helper()
	words := strings.Fields(line)
	process := s.launch(exec.Command(words[0], words[1:]...))
	s.expect(process, 0, parts...)
	return fmt.Sprint(process.Stdout)
}

func (s tinyScan) lacks(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			s.Errorf("%q stands in:\n%s", part, text)
		}
	}
}

// brighten changes the pixels of a file, but not its size.
func (s tinyScan) brighten(name string) {
	frame, err := data.ReadFrame(s.path(name))
	s.must(err)
	for i := range frame.Pix {
		frame.Pix[i] *= 1.1
	}
	s.save(name, frame)
}

func (s tinyScan) touch(names ...string) {
	later := time.Now().Add(time.Hour)
	for _, name := range names {
		s.must(os.Chtimes(s.path(name), later, later))
	}
}

// calibrateOtherwise makes the records look as they would after a change of the calibration.
func (s tinyScan) calibrateOtherwise(out string, views ...int) {
	const sum, other = `"pixels": "\w+"`, `"pixels": "00000000"`
	s.rewrite(out+"/batch/settled/calibration.json", sum, other)
	for _, view := range views {
		s.rewrite(fmt.Sprintf("%s/batch/views/%06d.json", out, view), sum, other)
	}
}

func TestReleaseScanResumesAndNamesItsEarlierViews(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	before := s.images("half")
	s.run(halfArgs+"--penalty curvature", exitFailed, "--penalty was tv, and is now curvature")
	s.run(halfArgs+"--empty-beam none", exitFailed, "--empty-beam was auto, and is now none")
	s.says("phaseret status half", "will come "+twoVersions, "made views 0, 2", redoHalf)
	s.run(halfArgs, 0, "4 of 4 views done, 2 of them in this run", twoVersions, "made views 0, 2", redoHalf)
	for name, content := range before {
		if s.images("half")[name] != content {
			t.Errorf("%s was solved again", name)
		}
	}

	s.run(halfArgs+"--penalty tv --empty-beam auto", 0, "0 of them in this run", "scan come "+twoVersions, redoHalf)
	s.says("phaseret status half", twoVersions, "made views 0, 2", redoHalf)
	var status scanStatus
	s.must(json.Unmarshal([]byte(s.says("phaseret status half --json")), &status))
	if !slices.Equal(status.EarlierViews, []int{0, 2}) || len(status.Warnings) == 0 {
		t.Errorf("the status is %+v", status)
	}
	s.says("phaseret methods half", twoVersions, "regularised by a total-variation penalty, at", "instead in 2 of the 4 views", "with a sparsity term")
	for view, row := range strings.Split(strings.TrimSpace(s.read("half/summary.csv")), "\n")[1:] {
		if strings.Contains(row, "earlier version") != (view%2 == 0) || !regexp.MustCompile([]string{`,0,,,,,$`, `,2,0,0,[\d.]+,false,1$`}[view%2]).MatchString(row) {
			t.Errorf("the summary has %s", row)
		}
	}

	s.says(redoHalf+" --no-figure", "4 of them in this run")
	s.lacks(s.says("phaseret batch "+tinyArgs+halfArgs, "0 of them in this run")+s.says("phaseret status half")+s.read("half/summary.csv"), "version of", twoVersions)
}

func TestReleaseViewsCanBeRedoneAlone(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	s.must(os.Remove(s.path("half/phase/000000.npy")))
	s.run(halfArgs, 0, "3 of them in this run", "made view 2.")
	s.must(os.Remove(s.path("half/phase/000002.npy")))
	s.lacks(s.says("phaseret batch "+tinyArgs+halfArgs, "1 of them in this run")+s.says("phaseret methods half"), "earlier", "Bregman", "sparsity term on the background")
	s.says("phaseret methods half", "coarse to fine", "the median of the values chosen automatically")
}

func TestReleaseScanResumesFromASettingsFile(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	const mine = "holograms = ['views']\nflat = 'flat.npy'\nfresnel_number = 0.1\n"
	s.put("mine.toml", []byte(mine))
	s.put("other.toml", []byte(mine+"penalty = 'curvature'\n"))
	s.expect(s.start("--config other.toml -o half"), exitFailed, "--penalty was tv, and is now curvature")
	s.says("phaseret batch --config mine.toml --shard 1/4 -o half", "3 of 4", twoVersions)
	s.says("phaseret batch --config half/settings.toml --no-figure -o half", "4 of 4", twoVersions)
}

func TestReleaseJobScriptsResume(t *testing.T) {
	skipRace(t)
	need.Program(t, "sh", "dash")
	forEachRelease(t, testJobScriptsResume)
}

func testJobScriptsResume(t *testing.T, r release) {
	s := r.copy(t)
	jobs := regexp.MustCompile(`(?s)<<'END'\n(.*?)END\n`).FindAllStringSubmatch(s.read("submit.sh"), -1)
	if len(jobs) != 2 {
		t.Fatalf("submit.sh has %d jobs", len(jobs))
	}
	t.Setenv("SLURM_ARRAY_TASK_ID", "1")
	s.expect(s.launch(exec.Command("sh", "-c", jobs[0][1])), 0, "4 of 4 views done, 2 of them")
	s.expect(s.launch(exec.Command("sh", "-c", jobs[1][1])), 0, "4 of 4 views done, 0 of them")
}

func TestOnlyAReleaseScanLendsItsPenalty(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	s.run(halfArgs+"--method ctf --force", 0)
	if got := s.open("half").Options.Penalty; got != holo.Curvature {
		t.Errorf("a fresh start has the penalty %s", got)
	}
	s.run("--method ctf --penalty tv -o new", 0)
	s.run("--method ctf -o new", exitFailed, "--penalty was tv, and is now curvature")
}

func TestFinishedReleaseScanSaysWhichSolverMadeIt(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	header, _, _ := strings.Cut(s.read("finished/summary.csv"), "\n")
	const redo = "phaseret batch --config finished/settings.toml --penalty curvature --views 0:2 --stack --force -o finished"
	said := s.says("phaseret batch "+tinyArgs+"--views 0:2 --stack -o finished", "0 of them in this run", "earlier version of the solver made all", redo)
	s.lacks(said, twoVersions)
	if summary := s.read("finished/summary.csv"); !strings.HasPrefix(summary, header+",empty_beam_edges,") {
		t.Errorf("the columns of the release were %s, and the summary is now %s", header, summary)
	}
	s.says("phaseret methods finished", "with a sparsity term", "Bregman")
	s.says("phaseret figure finished -o overview.svg")
}

func TestSmoothLightOfTheReleaseIsNotForced(t *testing.T) {
	skipRace(t)
	for settledBy, want := range map[string]holo.Light{"": holo.EvenLight, `, "solver_revision": 1`: holo.SmoothLight} {
		s := copyOfRelease(t)
		s.rewrite("finished/batch/settled/calibration.json", `(?m)^ "light": "\w+"`, ` "light": "smooth"`+settledBy)
		s.run("--views 2:3 -o finished", 0, "1 of them in this run")
		if r, err := s.open("finished").Record(2); err != nil || r.Light != want {
			t.Errorf("settled with %q: the light is %q (%v), want %q", settledBy, r.Light, err, want)
		}
	}
}

func TestReleaseScanSurvivesAnotherCalibration(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	s.calibrateOtherwise("half", 0, 2)
	const doubt = "calibrated pixels of views 0, 2 differ"
	s.run(halfArgs, 0, "4 of 4", doubt)
	s.says("phaseret status half", doubt)

	// The raw pixels are on record from now on.
	s.touch("views/0.npy")
	s.run(halfArgs, 0, doubt)
	s.brighten("views/0.npy")
	s.run(halfArgs, exitFailed, "view 0", "have changed")
}

func TestReleaseScanNoticesChangedFiles(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	flat, err := data.ReadFrame(s.path("flat.npy"))
	s.must(err)
	other, err := data.ReadFrame(s.path("views/1.npy"))
	s.must(err)
	s.save("flat.npy", flat, other)
	s.run(halfArgs, exitFailed, "have changed", "flat.npy")

	// View 0 vouches for the calibration. Its sum is renewed first, so that this holds whatever that has become.
	s = copyOfRelease(t)
	s.run("--flat flat.npy --method ctf -o now", 0)
	r, err := s.open("now").Record(0)
	s.must(err)
	s.rewrite("half/batch/views/000000.json", `"pixels": "\w+"`, `"pixels": "`+r.Input.Pixels+`"`)
	s.brighten("views/2.npy")
	s.run(halfArgs, exitFailed, "view 2", "have changed")
}

func TestNewScanKnowsItsInputsWhateverTheCalibration(t *testing.T) {
	skipRace(t)
	s := copyOfRelease(t)
	const args = "--flat flat.npy --method ctf -o new "
	s.run(args+"--shard 0/2", 0)
	s.calibrateOtherwise("new", 0, 2)
	s.touch("flat.npy", "views/0.npy")
	s.lacks(s.says("phaseret batch "+tinyArgs+args, "4 of 4"), "touched")
	s.brighten("flat.npy")
	s.run(args, exitFailed, "have changed", "flat.npy")
}

func TestFirstReleaseResultNamesItsSolver(t *testing.T) {
	skipRace(t)
	copyOfRelease(t).says("phaseret resolution result", "earlier version of the solver")
}

func TestReleaseResultOpens(t *testing.T) { forEachRelease(t, testResultOpens) }

func testResultOpens(t *testing.T, r release) {
	s := r.copy(t)
	stored := s.contents("result")
	if got, want := s.says("phaseret methods result"), s.read("methods.txt"); !strings.HasSuffix(got, want) {
		t.Errorf("the paragraph is\n%s\nbut the release wrote\n%s", got, want)
	}
	s.says("phaseret figure result --layout layout.toml -o figure.svg")
	s.says("phaseret resolution result")
	s.says("phaseret reconstruct --config result/settings.toml --no-figure -o again")
	for line := range strings.Lines(s.read("result/settings.toml")) {
		if !strings.Contains(s.read(filepath.Join("again", "settings.toml")), line) {
			t.Errorf("the setting %s is lost", line)
		}
	}
	s.keeps(stored)
	s.resembles("again/phase.npy", r.path("result/phase.npy"))
}

// contents maps the name of each file below a folder to its bytes.
func (s tinyScan) contents(folder string) map[string]string {
	files := map[string]string{}
	s.must(fs.WalkDir(os.DirFS(s.dir), folder, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = s.read(name)
		}
		return err
	}))
	return files
}

func (s tinyScan) keeps(contents map[string]string) {
	s.Helper()
	for name, content := range contents {
		if s.read(name) != content {
			s.Errorf("%s has changed", name)
		}
	}
}

// resembles compares a new image with a stored one. It leaves room for a better
// solver, but not for another sign, scale or view.
func (s tinyScan) resembles(name, storedPath string) {
	s.Helper()
	const mostRelativeError = 0.25
	now, err := data.ReadFrame(s.path(name))
	s.must(err)
	stored, err := data.ReadFrame(storedPath)
	s.must(err)
	if got := phantom.Error(now, stored); !(got < mostRelativeError) {
		s.Errorf("%s differs from %s by %.3g", name, storedPath, got)
	}
}

func TestReleaseScansKeepTheirViews(t *testing.T) {
	skipRace(t)
	forEachRelease(t, func(t *testing.T, r release) {
		s := r.copy(t)
		for scan, solved := range map[string]string{"half": "2 of them in this run", "finished --views 0:2 --stack": "0 of them in this run"} {
			folder, _, _ := strings.Cut(scan, " ")
			all, views := s.contents(folder), s.contents(folder+"/phase")
			s.says("phaseret status " + folder)
			s.says("phaseret methods " + folder)
			s.keeps(all)
			s.says("phaseret batch --no-figure --config "+folder+"/settings.toml -o "+scan, solved)
			s.keeps(views)
		}
		s.must(os.Remove(s.path("half/phase/000002.npy")))
		s.run(halfArgs, 0, "4 of 4 views done, 1 of them in this run")
		s.resembles("half/phase/000002.npy", r.path("half/phase/000002.npy"))
	})
}

func TestReleaseScanWithAnglesAndShiftsOpens(t *testing.T) {
	skipRace(t)
	s := secondRelease.copy(t)
	views := s.contents("turn/phase")
	const resume = "phaseret batch --config turn/settings.toml --stack --no-figure -o turn"
	s.says("phaseret slices turn --rows 16 --axis 15.5 -o again")
	s.resembles("again/slices.npy", secondRelease.path("slices/slices.npy"))
	s.hasKeysOf("slices/slices.json", s.read("again/slices.json"))
	s.says(resume, "4 of 4 views done, 0 of them in this run")
	s.keeps(views)
	// The release had the angles in summary.csv alone.
	s.says("phaseret slices turn --rows 16 --axis 15.5 -o resumed")
	s.resembles("resumed/slices.npy", secondRelease.path("slices/slices.npy"))

	s.must(os.Remove(s.path("turn/phase/000001.npy")))
	s.says(resume, "1 of them in this run")
	s.resembles("turn/phase/000001.npy", secondRelease.path("turn/phase/000001.npy"))
	s.rewrite("shifts.csv", "0.25", "0.75")
	s.expect(s.start("--config turn/settings.toml -o turn"), exitFailed, "shifts")
}
