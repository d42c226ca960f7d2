package data

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data/internal/raster"
)

func npyFile(descr, fortran, shape string, samples []byte) []byte {
	text := fmt.Sprintf("{'shape': (%s), 'fortran_order': %s, 'descr': '%s'}\n", shape, fortran, descr)
	return slices.Concat([]byte("\x93NUMPY\x01\x00"), []byte{byte(len(text)), 0}, []byte(text), samples)
}

// tiffFile is the least that detectors write: one strip of uint16, with no byte count.
func tiffFile(rows, cols, nextPage uint32, samples []byte) []byte {
	type entry struct {
		tag, kind    uint16
		count, value uint32
	}
	const long, samplesAt = 4, 62
	entries := []entry{{256, long, 1, cols}, {257, long, 1, rows}, {258, long, 1, 16}, {273, long, 1, samplesAt}}
	content := must(binary.Append([]byte("II*\x00\x08\x00\x00\x00\x04\x00"), binary.LittleEndian, entries))
	return append(binary.LittleEndian.AppendUint32(content, nextPage), samples...)
}

func inMemory(content []byte) raster.File {
	return raster.File{ReaderAt: bytes.NewReader(content), Size: uint64(len(content))}
}

func allPixels(source raster.Source) []float32 {
	shape := source.Shape()
	size := shape.Rows * shape.Cols
	pixels := make([]float32, shape.Frames*size)
	for i := range shape.Frames {
		if err := source.ReadFrame(pixels[i*size:][:size], i); err != nil {
			panic(fmt.Sprint("a file that opened cannot be read: ", err))
		}
	}
	return pixels
}

// A cut may only go unnoticed if it took nothing that the frames depend on.
func TestEveryTruncationIsFoundOnOpening(t *testing.T) {
	for _, path := range fixtures(t, "good") {
		content := must(os.ReadFile(path))
		want := allPixels(must(recognise(inMemory(content))))
		for length := 0; length < len(content); length += stride() {
			source, err := recognise(inMemory(content[:length]))
			if err == nil && !slices.Equal(allPixels(source), want) || err != nil && !errors.Is(err, ErrMalformed) {
				t.Fatalf("%s cut to %d bytes: got %v", path, length, err)
			}
		}
	}
}

func stride() int {
	if testing.Short() {
		return 13
	}
	return 1
}

func TestFalseHeadersFailWithoutAllocating(t *testing.T) {
	samples := make([]byte, 64)
	for _, c := range []struct {
		cause   string
		content []byte
	}{
		{"file has only", npyFile("<f4", "False", "20000, 20000", samples)},
		{"file has only", npyFile("<f4", "False", "4294967296, 4294967296", samples)},
		{"file has only", npyFile("<f4", "False", "4611686018427387904, 2, 2", samples)},
		{"file has only", []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff{")},
		{"axis of length", npyFile("<f4", "False", "-2, 2", samples)},
		{"no pixels", npyFile("<f4", "False", "0, 2, 2", samples)},
		{"fortran_order", npyFile("<f4", "Maybe", "2, 2", samples)},
		{"file has only", tiffFile(20000, 20000, 0, samples)},
		{"file has only", tiffFile(math.MaxUint32, math.MaxUint32, 0, samples)},
		{"file has only", tiffFile(2, 2, 1<<30, samples)},
		{"no pixels", tiffFile(0, 2, 0, samples)},
		{"loop", tiffFile(2, 2, 8, samples)},
	} {
		path := save(t, c.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Open(path)
		runtime.ReadMemStats(&after)
		if !errors.Is(err, ErrMalformed) || errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.60q: got %v, want %q", c.content, err, c.cause)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
			t.Errorf("%.60q: allocated %d bytes", c.content, allocated)
		}
	}
}

// checkAnyContent requires a refusal of a known kind, or frames that can be read
// and that are no larger than the file.
func checkAnyContent(t *testing.T, content []byte) {
	source, err := recognise(inMemory(content))
	if err != nil {
		if errors.Is(err, ErrMalformed) == errors.Is(err, ErrUnsupported) {
			t.Fatalf("error of no one kind: %v", err)
		}
		return
	}
	if s := source.Shape(); min(s.Frames, s.Rows, s.Cols) < 1 || s.Rows*s.Cols > len(content) {
		t.Fatalf("shape %v from %d bytes", s, len(content))
	}
	allPixels(source)
}

func TestAnyOneDamagedByte(t *testing.T) {
	for _, path := range fixtures(t, "good") {
		content := must(os.ReadFile(path))
		for i := 0; i < len(content); i += stride() {
			for _, value := range []byte{0, 0xff, content[i] + 1} {
				damaged := slices.Clone(content)
				damaged[i] = value
				checkAnyContent(t, damaged)
			}
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, path := range slices.Concat(fixtures(f, "good"), fixtures(f, "unsupported")) {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(checkAnyContent)
}
