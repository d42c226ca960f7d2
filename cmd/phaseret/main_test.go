package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/phantom"
)

const repository = "../.."

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"phaseret": main}) }

func TestScripts(t *testing.T) { runScripts(t, "testdata") }

func TestInterruptedRunWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, args := range [][]string{
		{"reconstruct", filepath.Join(repository, "testdata/sample/hologram1.npy"), "--fresnel-number", "0.005"},
		{"simulate", "--size", "16"},
		{"simulate", "--size", "16", "--views", "4"},
		{"paper"},
	} {
		dir := t.TempDir()
		var messages bytes.Buffer
		code := execute(ctx, append(args, "-o", filepath.Join(dir, "out")), &messages, &messages)
		left, err := os.ReadDir(dir)
		if code != exitFailed || !strings.Contains(messages.String(), "interrupted") || len(left) != 0 || err != nil {
			t.Errorf("%s: exit code %d, said %q, left %v (%v)", args[0], code, &messages, left, err)
		}
	}
}

func writeScript(t *testing.T, dir, name, script string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name+".txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
}

func racing() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// skipRace is for tests that only repeat the concurrent code of the batches that do run under the race detector.
func skipRace(t *testing.T) {
	t.Helper()
	if racing() {
		t.Skip("takes minutes under the race detector")
	}
}

func runScripts(t *testing.T, dir string) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			// The race detector otherwise sleeps a second as each process ends.
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return os.CopyFS(filepath.Join(env.WorkDir, "testdata"), os.DirFS(filepath.Join(repository, "testdata")))
		},
		Condition: func(name string) (bool, error) {
			if name != "race" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return racing(), nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "within": within, "npy": writeNPY, "holds": holds,
			"edit": edit, "camera": camera, "between": between, "cut": cut, "voxels": voxels, "cutrows": cutRows,
			"shake": shake,
		},
	})
}

// exits CODE PROGRAM ARGUMENT... runs a program that must fail with that code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("ended with %v, want exit code %s", err, args[0])
	}
}

// within LIMIT PHASE TRUTH bounds the relative error of one array against another.
func within(ts *testscript.TestScript, negate bool, args []string) {
	limit, err := strconv.ParseFloat(args[0], 64)
	ts.Check(err)
	phase, err := data.ReadFrame(ts.MkAbs(args[1]))
	ts.Check(err)
	truth, err := data.ReadFrame(ts.MkAbs(args[2]))
	ts.Check(err)
	got := phantom.Error(phase, truth)
	ts.Logf("relative error %g", got)
	if math.IsNaN(got) || (got <= limit) == negate {
		ts.Fatalf("the error is on the wrong side of %g", limit)
	}
}

// npy FILE ROWS COLUMNS VALUE [PIXELS] writes a constant frame, cut short after
// PIXELS if given.
func writeNPY(ts *testscript.TestScript, _ bool, args []string) {
	var rows, cols int
	var value float32
	_, err := fmt.Sscan(strings.Join(args[1:4], " "), &rows, &cols, &value)
	ts.Check(err)
	frame := data.NewFrame(rows, cols)
	for i := range frame.Pix {
		frame.Pix[i] = value
	}
	var file bytes.Buffer
	ts.Check(data.WriteNPY(&file, frame))
	if len(args) > 4 {
		kept, err := strconv.Atoi(args[4])
		ts.Check(err)
		file.Truncate(file.Len() - 4*(rows*cols-kept))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o600))
}

// holds DIR NAME... checks all that a folder holds, in sorted order.
func holds(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if strings.Join(names, " ") != strings.Join(args[1:], " ") {
		ts.Fatalf("%s holds %q", args[0], names)
	}
}
