package data

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/data/internal/raster"
)

func gzipped(content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write(content))
	must(0, w.Close())
	return out.Bytes()
}

func npzFile(method uint16, array []byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	must(must(w.CreateHeader(&zip.FileHeader{Name: "a.npy", Method: method})).Write(array))
	must(0, w.Close())
	return out.Bytes()
}

// codedTIFF is one strip of uint8 under a compression scheme.
func codedTIFF(rows, cols, scheme uint32, strip []byte) []byte {
	return tiffWith([][2]uint32{{256, cols}, {257, rows}, {258, 8}, {259, scheme}, {279, uint32(len(strip))}}, 0, strip)
}

const noiseFrames, noisePixels = 24, 200 * 200

// noiseStack returns an NPY file that does not compress, and its samples.
func noiseStack() (file, samples []byte) {
	samples = make([]byte, noiseFrames*noisePixels)
	must(rand.NewChaCha8([32]byte{}).Read(samples))
	return npyFile("|u1", "False", "24, 200, 200", samples), samples
}

func TestFramesFromManyGoroutines(t *testing.T) {
	array, samples := noiseStack()
	for _, content := range [][]byte{array, gzipped(array), npzFile(zip.Deflate, array)} {
		stack := open(t, save(t, content))
		var group sync.WaitGroup
		for worker := range 4 {
			group.Go(func() {
				for _, i := range rand.New(rand.NewPCG(1, uint64(worker))).Perm(noiseFrames) {
					same := func(got float32, want byte) bool { return got == float32(want) }
					if frame, err := stack.Frame(i); err != nil || !slices.EqualFunc(frame.Pix, samples[i*noisePixels:][:noisePixels], same) {
						t.Errorf("%s, frame %d differs: %v", stack.Format(), i, err)
					}
				}
			})
		}
		group.Wait()
	}
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (c *countingReader) ReadAt(buf []byte, offset int64) (int, error) {
	n, err := c.ReaderAt.ReadAt(buf, offset)
	c.bytes += n
	return n, err
}

func TestFramesCostOnlyTheirOwnBytes(t *testing.T) {
	array, samples := noiseStack()
	var edf []byte
	for frame := range slices.Chunk(samples, noisePixels) {
		edf = append(edf, edfBlock("Dim_1 = 200; Dim_2 = 200; DataType = UnsignedByte;", string(frame))...)
	}
	// A compressed stream can only be entered at its start.
	for _, c := range []struct {
		content []byte
		first   int
	}{{array, noiseFrames - 1}, {npzFile(zip.Store, array), noiseFrames - 1}, {edf, noiseFrames - 1}, {gzipped(edf), 0}, {npzFile(zip.Deflate, array), 0}} {
		counter := &countingReader{ReaderAt: bytes.NewReader(c.content)}
		source := must(recognise(raster.File{ReaderAt: counter, Size: uint64(len(c.content))}, ""))
		counter.bytes = 0
		for i := c.first; i < noiseFrames; i++ {
			must(0, source.ReadFrame(make([]float32, noisePixels), i))
		}
		if limit := (noiseFrames - c.first) * noisePixels * 11 / 10; counter.bytes > limit {
			t.Errorf("%s: read %d bytes, over %d", source.format, counter.bytes, limit)
		}
	}
}

func TestChecksumsAreVerified(t *testing.T) {
	array, _ := noiseStack()
	tiff := must(os.ReadFile("testdata/good/1x4x5_f8_deflate-old-code.tif"))
	for _, c := range []struct {
		content []byte
		fromEnd int
	}{{gzipped(array), 5000}, {npzFile(zip.Deflate, array), 5000}, {tiff, 1}} {
		c.content[len(c.content)-c.fromEnd]++
		if _, err := readContent(c.content); !errors.Is(err, ErrMalformed) || !strings.Contains(err.Error(), "checksum") {
			t.Errorf("%.4q: got %v", c.content, err)
		}
	}
}

func TestPackBitsRuns(t *testing.T) {
	got, err := readContent(codedTIFF(2, 3, 32773, []byte{0xfd, 7, 0x80, 1, 8, 9}))
	if err != nil || !slices.Equal(got, []float32{7, 7, 7, 7, 8, 9}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestBombsAreRefusedOnOpening(t *testing.T) {
	filler := make([]byte, 1<<20)
	png := must(os.ReadFile("testdata/good/1x4x5_u1_l.png"))
	binary.BigEndian.PutUint64(png[16:], 30000<<32|30000)
	binary.BigEndian.PutUint32(png[29:], crc32.ChecksumIEEE(png[12:29]))
	var npz bytes.Buffer
	w := zip.NewWriter(&npz)
	claim := &zip.FileHeader{Name: "a.npy", Method: zip.Deflate, CompressedSize64: 1 << 20, UncompressedSize64: 1 << 30}
	must(must(w.CreateRaw(claim)).Write(filler))
	must(0, w.Close())
	cases := map[string][]byte{"TIFF": codedTIFF(30000, 30000, 8, filler), "PNG": slices.Concat(png, filler), "NPZ": npz.Bytes()}
	if !testing.Short() {
		cases["gzip"] = append(gzipped([]byte(edfBlock(edfKeys, ""))), bytes.Repeat(gzipped(filler), 1<<10)...)
	}
	for name, content := range cases {
		if _, err := recognise(inMemory(content), ""); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), "bomb") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for _, impossible := range [][]byte{png, codedTIFF(9000, 9000, 5, filler[:99])} {
		if _, err := recognise(inMemory(impossible), ""); !errors.Is(err, ErrMalformed) {
			t.Errorf("%.4q: got %v", impossible, err)
		}
	}
}

func TestAnEmptyMaskIsNoBomb(t *testing.T) {
	mask := npyFile("|b1", "False", "2048, 2048", make([]byte, 2048*2048))
	if got, err := readContent(npzFile(zip.Deflate, mask)); err != nil || len(got) != 2048*2048 {
		t.Errorf("got %d pixels, %v", len(got), err)
	}
}
