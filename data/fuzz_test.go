package data

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// checkAnyContent requires frames, or a refusal of one known kind.
func checkAnyContent(t *testing.T, content []byte) {
	const largestRatio, quickPixels = 1 << 14, 1 << 20
	source, err := recognise(inMemory(content), "")
	if err == nil {
		s := source.Shape()
		if min(s.Frames, s.Rows, s.Cols) < 1 || s.Rows*s.Cols > largestRatio*len(content) {
			t.Fatalf("shape %v from %d bytes", s, len(content))
		}
		if s.Frames*s.Rows*s.Cols <= quickPixels {
			_, err = allPixels(source)
		}
	}
	if err != nil && errors.Is(err, ErrMalformed) == errors.Is(err, ErrUnsupported) {
		t.Fatalf("error of no one kind: %v", err)
	}
}

// fuzz starts from the fixtures with these endings.
func fuzz(f *testing.F, endings ...string) {
	for _, path := range fixtures(f, "*") {
		if slices.Contains(endings, filepath.Ext(path)) {
			f.Add(must(os.ReadFile(path)))
		}
	}
	f.Fuzz(checkAnyContent)
}

func FuzzTIFF(f *testing.F)    { fuzz(f, ".tif") }
func FuzzNPY(f *testing.F)     { fuzz(f, ".npy") }
func FuzzNPZ(f *testing.F)     { fuzz(f, ".npz", ".zip") }
func FuzzEDF(f *testing.F)     { fuzz(f, ".edf") }
func FuzzGzip(f *testing.F)    { fuzz(f, ".gz") }
func FuzzPicture(f *testing.F) { fuzz(f, ".png", ".jpg") }
func FuzzCBF(f *testing.F)     { fuzz(f, ".cbf") }
