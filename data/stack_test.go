package data

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fixtures(tb testing.TB, folder string) []string {
	tb.Helper()
	paths := must(filepath.Glob(filepath.Join("testdata", folder, "*")))
	if len(paths) == 0 {
		tb.Fatalf("no fixtures in %s", folder)
	}
	return paths
}

// save writes content under a name that says nothing of its format.
func save(tb testing.TB, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "image.dat")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func open(tb testing.TB, path string) *Stack {
	tb.Helper()
	stack, err := Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = stack.Close() })
	return stack
}

// pattern is sample i of a fixture, as in testdata/make.py.
func pattern(i int, kind rune, size int) float32 {
	base := i * 37 % 251
	switch kind {
	case 'b':
		return float32(base % 2)
	case 'f':
		return float32(base-125) / 8
	case 'i':
		base -= 125
	}
	return float32(math.Ldexp(float64(base), 8*(size-1)))
}

func TestReadsWhatTheUsualWritersWrite(t *testing.T) {
	for _, path := range fixtures(t, "good") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var frames, rows, cols, size int
			var kind rune
			must(fmt.Sscanf(filepath.Base(path), "%dx%dx%d_%c%1d", &frames, &rows, &cols, &kind, &size))
			stack := open(t, save(t, must(os.ReadFile(path))))
			if stack.Len() != frames || stack.Rows() != rows || stack.Cols() != cols {
				t.Fatalf("shape is %d × %d × %d", stack.Len(), stack.Rows(), stack.Cols())
			}
			for index := frames - 1; index >= 0; index-- {
				for i, got := range must(stack.Frame(index)).Pix {
					if want := pattern(index*rows*cols+i, kind, size); got != want {
						t.Fatalf("frame %d, pixel %d: got %g, want %g", index, i, got, want)
					}
				}
			}
		})
	}
}

func TestUnsupportedFormsAreNamed(t *testing.T) {
	for _, path := range fixtures(t, "unsupported") {
		word, _, _ := strings.Cut(filepath.Base(path), ".")
		_, err := ReadFrame(path)
		if !errors.Is(err, ErrUnsupported) || errors.Is(err, ErrMalformed) ||
			!strings.Contains(strings.TrimPrefix(err.Error(), path), word) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestErrorsNameTheFileAndTheCause(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing.npy")
	if _, err := Open(missing); !errors.Is(err, fs.ErrNotExist) || strings.Count(err.Error(), missing) != 1 {
		t.Errorf("missing file: got %v", err)
	}
	for cause, path := range map[string]string{
		"is a folder":             t.TempDir(),
		"it is empty":             save(t, nil),
		"no known image format":   save(t, []byte("1,2,3\n4,5,6\n")),
		"holds 3 frames of 4 × 5": "testdata/good/3x4x5_u2_imagej-one-page.tif",
	} {
		if _, err := ReadFrame(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestFrameOutOfRange(t *testing.T) {
	stack := open(t, "testdata/good/3x4x5_f4_stack.npy")
	for _, index := range []int{-1, 3} {
		if _, err := stack.Frame(index); err == nil || !strings.Contains(err.Error(), "only 0 to 2") {
			t.Errorf("frame %d: got %v", index, err)
		}
	}
}

func TestFileCutAfterOpening(t *testing.T) {
	path := save(t, must(os.ReadFile("testdata/good/3x4x5_f4_stack.npy")))
	stack := open(t, path)
	if err := os.Truncate(path, 200); err != nil {
		t.Fatal(err)
	}
	if _, err := stack.Frame(2); !errors.Is(err, ErrMalformed) {
		t.Errorf("got %v", err)
	}
}

func TestFrameTooLargeForMemory(t *testing.T) {
	gibibyte := func() (uint64, bool) { return 1 << 30, true }
	if err := checkRoom(32768, 16384, gibibyte); err == nil || !strings.Contains(err.Error(), "needs 2048 MiB") {
		t.Errorf("got %v", err)
	}
	unknown := func() (uint64, bool) { return 0, false }
	if err := errors.Join(checkRoom(8192, 8192, gibibyte), checkRoom(32768, 16384, unknown)); err != nil {
		t.Error(err)
	}
}

func TestHalfPrecisionExtremes(t *testing.T) {
	samples := []byte{0x00, 0x01, 0x7b, 0xff, 0xfc, 0x00, 0x7e, 0x00}
	got := must(ReadFrame(save(t, npyFile(">f2", "False", "2, 2", samples)))).Pix
	if !slices.Equal(got[:3], []float32{0x1p-24, 65504, float32(math.Inf(-1))}) || !math.IsNaN(float64(got[3])) {
		t.Errorf("got %v", got)
	}
}

func TestFortranStackLargerThanTheReadBuffer(t *testing.T) {
	const frames, rows, cols = 3, 1499, 37
	samples := make([]byte, frames*rows*cols)
	for i := range samples {
		samples[i] = byte(i % 251)
	}
	stack := open(t, save(t, npyFile("|u1", "True", "3L, 1499L, 37L", samples)))
	for index := range frames {
		for i, got := range must(stack.Frame(index)).Pix {
			if want := samples[index+frames*(i/cols+rows*(i%cols))]; got != float32(want) {
				t.Fatalf("frame %d, pixel %d: got %g, want %d", index, i, got, want)
			}
		}
	}
}

func BenchmarkRead2048(b *testing.B) {
	samples := make([]byte, 4*2048*2048)
	for name, content := range map[string][]byte{
		"npy-float32":         npyFile("<f4", "False", "2048, 2048", samples),
		"npy-float32-big":     npyFile(">f4", "False", "2048, 2048", samples),
		"npy-float32-fortran": npyFile("<f4", "True", "2048, 2048", samples),
		"tiff-uint16":         tiffFile(2048, 2048, 0, samples),
	} {
		b.Run(name, func(b *testing.B) {
			path := save(b, content)
			for b.Loop() {
				must(ReadFrame(path))
			}
		})
	}
}

func TestGapsBecomeNaNButTheNextCountDoesNot(t *testing.T) {
	for _, ending := range []string{"tif", "npy", "edf"} {
		got := must(ReadFrame("testdata/special/gaps." + ending)).Pix
		if got[0] != 7 || !math.IsNaN(float64(got[1])) || got[2] != 0x1p32 {
			t.Errorf("%s: got %v", ending, got)
		}
	}
}

func TestStackDescribesItsFile(t *testing.T) {
	for name, want := range map[string]string{
		"3x4x5_u2_frames.edf.gz": "gzipped EDF uint16 65535 []",
		"1x4x5_i2_big.tif":       "TIFF int16 32767 []",
		"1x4x5_u1_rgb.png":       "PNG uint8 255 []",
		"1x4x5_u2_grey.png":      "PNG uint16 65535 []",
		"1x4x5_u4_big.npy":       "NPY uint32 4294967295 []",
		"3x4x5_f4_deflated.npz":  "NPZ float32 0 []",
	} {
		s := open(t, "testdata/good/"+name)
		if got := fmt.Sprintf("%s %s %.0f %v", s.Format(), s.SampleType(), s.Saturation(), s.Warnings()); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestJPEGIsReadWithAWarning(t *testing.T) {
	for _, name := range []string{"ramp-l.jpg", "ramp-rgb.jpg"} {
		stack := open(t, "testdata/special/"+name)
		if warnings := stack.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "lossy") {
			t.Errorf("%s: warnings %q", name, warnings)
		}
		for i, got := range must(stack.Frame(0)).Pix {
			if want := float64(4*(i/24) + 6*(i%24)); math.Abs(float64(got)-want) > 2 {
				t.Fatalf("%s, pixel %d: got %g, want %g", name, i, got, want)
			}
		}
	}
}

func TestNPZArrayByName(t *testing.T) {
	const path = "testdata/unsupported/several.npz"
	if flat, dark := must(ReadFrame(path+":flat")), must(ReadFrame(path+":dark")); flat.Pix[2] != 74 || dark.Pix[2] != 37 {
		t.Errorf("got %v and %v", flat, dark)
	}
	if _, err := Open(path + ":white"); err == nil || !strings.Contains(err.Error(), `choose from "flat", "dark"`) {
		t.Errorf("got %v", err)
	}
}
