package data

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

// tiffValue returns a file from where the value of one of its tags lies.
func tiffValue(file []byte, tag uint16) []byte {
	le := binary.LittleEndian
	directory := file[le.Uint32(file[4:]):]
	for entry := range slices.Chunk(directory[2:][:12*le.Uint16(directory)], 12) {
		if le.Uint16(entry) == tag {
			return file[le.Uint32(entry[8:]):]
		}
	}
	return nil
}

func TestWriteTIFFKeepsPixelsAndPixelSize(t *testing.T) {
	frame := Frame{Rows: 2, Cols: 3, Pix: []float32{1, -2.5, 3e-9, 4, 5, 6e20}}
	for _, metres := range []float64{0, 1e-13, 104.735e-9, 1e-6, 6.5e-6, 0.172, 10} {
		var out bytes.Buffer
		must(0, WriteTIFF(&out, frame, metres))
		if got := must(ReadFrame(save(t, out.Bytes()))); got.Rows != 2 || !slices.Equal(got.Pix, frame.Pix) {
			t.Errorf("%g m: got %v", metres, got)
		}
		description, _, _ := bytes.Cut(tiffValue(out.Bytes(), 270), []byte{0})
		if !bytes.HasPrefix(description, []byte("ImageJ=")) || bytes.Contains(description, []byte("\nunit=micron\n")) != (metres > 0) {
			t.Errorf("%g m: description %q", metres, description)
		}
		for _, tag := range []uint16{282, 283} {
			ratio := tiffValue(out.Bytes(), tag)
			got := 1e-6 * float64(binary.LittleEndian.Uint32(ratio[4:])) / float64(binary.LittleEndian.Uint32(ratio))
			if metres > 0 && math.Abs(got/metres-1) > 1e-9 {
				t.Errorf("tag %d: got %g m, want %g", tag, got, metres)
			}
		}
	}
}

func TestWriteTIFFVolumeStatesTheDepth(t *testing.T) {
	for metres, want := range map[float64]string{0: "ImageJ=1.11a\n", 1.23456789e-13: "spacing=1.23456789e-07\n", 104.735e-9: "unit=micron\nspacing=0.104735\n"} {
		var out bytes.Buffer
		must(0, WriteTIFFVolume(&out, []Frame{NewFrame(2, 3), NewFrame(2, 3)}, metres))
		if description, _, _ := bytes.Cut(tiffValue(out.Bytes(), 270)[:56], []byte{0}); !bytes.HasSuffix(description, []byte(want)) {
			t.Errorf("%g m: description %q", metres, description)
		}
	}
}

func TestWriteTIFFRefusesBeforeWriting(t *testing.T) {
	for metres, frame := range map[float64]Frame{-1: NewFrame(1, 1), math.NaN(): NewFrame(1, 1), math.Inf(1): NewFrame(1, 1), 0: {Rows: 2, Cols: 2}} {
		var out bytes.Buffer
		if err := WriteTIFF(&out, frame, metres); err == nil || out.Len() > 0 {
			t.Errorf("%g m: wrote %d bytes, %v", metres, out.Len(), err)
		}
	}
}

func TestWriteTIFFPagesKeepsTheirOrder(t *testing.T) {
	frames := []Frame{{Rows: 1, Cols: 2, Pix: []float32{1, 2}}, {Rows: 1, Cols: 2, Pix: []float32{3, 4}}, {Rows: 1, Cols: 2, Pix: []float32{5, 6}}}
	var out bytes.Buffer
	must(0, WriteTIFFPages(&out, frames, 1e-6))
	stack := must(Open(save(t, out.Bytes())))
	defer func() { _ = stack.Close() }()
	if stack.Len() != len(frames) {
		t.Fatalf("got %d pages", stack.Len())
	}
	for i, want := range frames {
		if got := must(stack.Frame(i)); !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("page %d is %v", i, got.Pix)
		}
	}
}
