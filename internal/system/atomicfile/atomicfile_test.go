package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "result")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func checkContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("got %.20q, %v; want %q", got, err, want)
	}
}

func checkAlone(t *testing.T, path string) {
	t.Helper()
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
}

func TestReplacesWithOrdinaryPermissions(t *testing.T) {
	path := oldFile(t)
	if err := Write(path, text("new")); err != nil {
		t.Fatal(err)
	}
	checkContent(t, path, "new")
	checkAlone(t, path)
	got, gotErr := os.Stat(path)
	want, wantErr := os.Stat(oldFile(t))
	if err := errors.Join(gotErr, wantErr); err != nil {
		t.Fatal(err)
	}
	if got.Mode() != want.Mode() {
		t.Errorf("mode %v, want %v", got.Mode(), want.Mode())
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := oldFile(t)
	err := Write(path, func(w io.Writer) error {
		err := text(strings.Repeat("x", 2*bufferSize))(w)
		checkContent(t, path, "old")
		return errors.Join(err, io.ErrShortWrite)
	})
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
	checkContent(t, path, "old")
	checkAlone(t, path)
}

func TestPanicLeavesNothing(t *testing.T) {
	path := oldFile(t)
	defer func() {
		if recover() == nil {
			t.Error("the panic was swallowed")
		}
		checkContent(t, path, "old")
		checkAlone(t, path)
	}()
	_ = Write(path, func(io.Writer) error { panic("bug") })
}

func TestErrorsNameOnlyTheTarget(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "folder")
	inside := filepath.Join(folder, "result")
	err := Write(inside, text("new"))
	if !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), inside) || strings.Contains(err.Error(), ".phaseret-") {
		t.Errorf("missing folder: got %v", err)
	}
	if err := os.Mkdir(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := Write(folder, text("new")); err == nil || strings.Contains(err.Error(), ".phaseret-") {
		t.Errorf("folder as target: got %v", err)
	}
	checkAlone(t, folder)
}
