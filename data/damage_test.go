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
	return tiffWith([][2]uint32{{256, cols}, {257, rows}, {258, 16}}, nextPage, samples)
}

// tiffWith makes a file of one strip from pairs of tag and value.
func tiffWith(tags [][2]uint32, nextPage uint32, strip []byte) []byte {
	const long, stripOffsets = 4, 273
	tags = append(tags, [2]uint32{stripOffsets, uint32(14 + 12*(len(tags)+1))})
	content := []byte{'I', 'I', '*', 0, 8, 0, 0, 0, byte(len(tags)), 0}
	for _, tag := range tags {
		content = must(binary.Append(content, binary.LittleEndian, []uint32{tag[0] | long<<16, 1, tag[1]}))
	}
	return append(binary.LittleEndian.AppendUint32(content, nextPage), strip...)
}

func inMemory(content []byte) raster.File {
	return raster.File{ReaderAt: bytes.NewReader(content), Size: uint64(len(content))}
}

func allPixels(source raster.Source) ([]float32, error) {
	shape := source.Shape()
	size := shape.Rows * shape.Cols
	pixels := make([]float32, shape.Frames*size)
	for i := range shape.Frames {
		if err := source.ReadFrame(pixels[i*size:][:size], i); err != nil {
			return nil, err
		}
	}
	return pixels, nil
}

func readContent(content []byte) ([]float32, error) {
	source, err := recognise(inMemory(content), "")
	if err != nil {
		return nil, err
	}
	return allPixels(source)
}

// A cut may only go unnoticed if it took nothing that the frames depend on, or
// fell between two frames of EDF, which does not store their number.
func TestEveryTruncationIsFoundOnOpening(t *testing.T) {
	for _, path := range fixtures(t, "good") {
		content := must(os.ReadFile(path))
		want := must(readContent(content))
		for length := 0; length < len(content); length += stride() {
			if strings.HasSuffix(path, ".edf") && content[length] == '{' {
				continue
			}
			source, err := recognise(inMemory(content[:length]), "")
			if err == nil && !slices.Equal(must(allPixels(source)), want) || err != nil && !errors.Is(err, ErrMalformed) {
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
