package source

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func writeBytes(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content, 0o644)); err != nil {
		t.Fatal(err)
	}
}

// write saves one square frame for each value, which its first pixel holds.
func write(t *testing.T, path string, side int, values ...float32) {
	t.Helper()
	var frames []data.Frame
	for _, value := range values {
		frames = append(frames, data.NewFrame(side, side))
		frames[len(frames)-1].Pix[0] = value
	}
	var content bytes.Buffer
	if err := data.WriteNPY(&content, frames...); err != nil {
		t.Fatal(err)
	}
	writeBytes(t, path, content.Bytes())
}

func open(t *testing.T, inputs ...string) *Sequence {
	t.Helper()
	s, err := (Views{}).Open(inputs...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// values has −1 for a frame that cannot be read.
func values(s *Sequence) []float32 {
	got := slices.Repeat([]float32{-1}, s.Len())
	for i := range got {
		if frame, err := s.Frame(i); err == nil {
			got[i] = frame.Pix[0]
		}
	}
	return got
}

func TestFolderInNaturalOrderWithoutStrays(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "scan/view10.npy", 4, 4, 5)
	write(t, "scan/view2.npy", 4, 2)
	write(t, "scan/View1.npy", 4, 1)
	write(t, "scan/preview.npy", 2, 9)
	write(t, "scan/.view3.npy", 4, 9)
	write(t, "scan/old/view1.npy", 4, 9)
	writeBytes(t, "scan/notes.txt", []byte("beam lost at noon"))
	write(t, "last.npy", 4, 6)
	s := open(t, "scan", "last.npy")
	if got := values(s); !slices.Equal(got, []float32{1, 2, 4, 5, 6}) || len(s.Paths()) != 4 || s.Rows() != 4 || s.Cols() != 4 {
		t.Errorf("read %v from %q", got, s.Paths())
	}
	if got, want := s.Name(3), filepath.Join("scan", "view10.npy")+", frame 2 of 2"; got != want {
		t.Errorf("name %q, want %q", got, want)
	}
	for _, stray := range []string{"preview.npy", ".view3.npy", "old", "notes.txt"} {
		if !strings.Contains(strings.Join(s.Warnings(), " "), stray) {
			t.Errorf("%s is missing from %q", stray, s.Warnings())
		}
	}
}

func TestWarnsOfMixedKinds(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "v1.npy", 4, 1)
	write(t, "v1.bak", 4, 1)
	if got := open(t, ".").Warnings(); len(got) != 1 || !strings.Contains(got[0], "v1.bak and v1.npy") {
		t.Errorf("warnings %q", got)
	}
}

func TestDamagedViewsKeepTheirPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "v1.npy", 4, 1)
	writeBytes(t, "v2.npy", nil)
	write(t, "v3.npy", 5, 3)
	write(t, "v4.npy", 4, 4)
	write(t, "v5.npy", 4, 5)
	s := open(t, ".")
	write(t, "v5.npy", 6, 5)
	if got := values(s); !slices.Equal(got, []float32{1, -1, -1, 4, -1}) {
		t.Errorf("read %v", got)
	}
}

func TestPatternsAndPathsThatLookLikeThem(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "scan[1]/f[2].npy", 4, 1)
	write(t, "scan[1]/f2.npy", 4, 2)
	write(t, "scan[1]/f10.npy", 4, 3)
	write(t, "scan1/f2.npy", 4, 4)
	for input, want := range map[string][]float32{
		"scan[1]/f[2].npy":    {1},
		"scan[1]/f[0-9]*.npy": {2, 3},
		"scan?/f2.npy":        {4},
		"s*/f2.npy":           {4, 2},
	} {
		if got := values(open(t, input)); !slices.Equal(got, want) {
			t.Errorf("%s: read %v, want %v", input, got, want)
		}
	}
}

func TestErrorsNameTheInput(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.npy", 4, 1)
	write(t, "deep/sub/b.npy", 5, 1)
	writeBytes(t, "text/notes.txt", []byte("no image here at all"))
	for want, inputs := range map[string][]string{
		"no input":                      nil,
		"missing.npy":                   {"missing.npy"},
		"x*.npy: no file":               {"x*.npy"},
		"no valid pattern":              {"a[.npy"},
		"deep: holds no image":          {"deep"},
		"text: holds no readable image": {"text"},
		"but a.npy has 4 × 4":           {"a.npy", "deep/sub"},
	} {
		if _, err := (Views{}).Open(inputs...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestManyStacksAtOnceKeepFewOpen(t *testing.T) {
	dir := t.TempDir()
	var want []float32
	for k := range 30 {
		want = append(want, float32(2*k), float32(2*k+1))
		write(t, filepath.Join(dir, fmt.Sprintf("s%d.npy", k)), 2, want[2*k:]...)
	}
	s := open(t, dir)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got := values(s); !slices.Equal(got, want) {
				t.Errorf("read %v", got)
			}
		})
	}
	group.Wait()
	if len(s.open.held) > 4 {
		t.Errorf("%d files are open", len(s.open.held))
	}
}

func TestNaturalOrder(t *testing.T) {
	names := []string{"a", "a01", "a1", "A2", "a2b3", "a2b10", "a10", "a99999999999999999999998", "a100000000000000000000000", "b"}
	for i, a := range names {
		for _, b := range names[i+1:] {
			if compareNatural(a, b) >= 0 || compareNatural(b, a) <= 0 {
				t.Errorf("%s should come before %s", a, b)
			}
		}
	}
}
