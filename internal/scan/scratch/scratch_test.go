//go:build linux || darwin

package scratch

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestArraysGoToFilesWhenTheMemoryIsSpent(t *testing.T) {
	const n = smallBytes
	root := t.TempDir()
	s := New(filepath.Join(root, "out", "scratch"), "v1")
	s.Memory, s.Interval = floatBytes*n, time.Hour
	for i, wantMapped := range []int{0, 1, 2} {
		x, err := s.Floats(n)
		if err != nil || len(x) != n || slices.Max(x) != 0 || len(s.mapped) != wantMapped {
			t.Fatalf("array %d: %d floats, %d mapped, %v", i, len(x), len(s.mapped), err)
		}
		if x[n-1] = 1; i == 2 {
			s.Free(x)
		}
	}
	if files, _ := s.list("*"); len(s.mapped) != 1 || files != nil || s.Due() {
		t.Errorf("%d are mapped, the files are %q, and due is %v", len(s.mapped), files, s.Due())
	}
	s.Close(false)
	if left, _ := os.ReadDir(root); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestCheckpointsOutliveAllButSuccess(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "scratch")
	load := func(s *Space) (text string) {
		if err := s.Load("fit", func(r io.Reader) error { all, err := io.ReadAll(r); text = string(all); return err }); err != nil {
			t.Fatal(err)
		}
		return text
	}
	s := New(dir, "v1")
	if err := s.Save("fit", func(w io.Writer) error { _, err := io.WriteString(w, "first"); return err }); err != nil {
		t.Fatal(err)
	}
	if err := s.Save("fit", func(io.Writer) error { return errors.New("no space") }); err == nil || !strings.Contains(err.Error(), "resume") {
		t.Errorf("got %v, want advice to resume", err)
	}
	s.Close(false)
	s = New(dir, "v1")
	if s.Recover(); !slices.Equal(s.Names(), []string{"fit"}) || load(s) != "first" || New(dir, "v2").Names() != nil {
		t.Errorf("the same build lists %q and loads %q, and another lists %q", s.Names(), load(s), New(dir, "v2").Names())
	}
	if err := os.WriteFile(s.path("fit"), []byte("firsT0000"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := s.Load("fit", func(r io.Reader) error { _, err := io.ReadAll(r); return err }); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v from a damaged checkpoint", err)
	}
	if s.Close(true); exists(dir) {
		t.Error("the folder outlives the work")
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
