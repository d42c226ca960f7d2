package data

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
)

func TestWriteNPYGivesNumPysBytes(t *testing.T) {
	for _, path := range []string{"testdata/good/1x4x5_f4_little.npy", "testdata/good/3x4x5_f4_stack.npy"} {
		stack := open(t, path)
		var frames []Frame
		for i := range stack.Len() {
			frames = append(frames, must(stack.Frame(i)))
		}
		var got bytes.Buffer
		if err := WriteNPY(&got, frames...); err != nil || !bytes.Equal(got.Bytes(), must(os.ReadFile(path))) {
			t.Errorf("%s: got %q, %v", path, got.Bytes(), err)
		}
	}
}

func TestRoundTripLargerThanTheBuffers(t *testing.T) {
	frame := NewFrame(401, 515)
	for i := range frame.Pix {
		frame.Pix[i] = float32(i) / 3
	}
	var content bytes.Buffer
	if err := WriteNPY(&content, frame); err != nil {
		t.Fatal(err)
	}
	if got := must(ReadFrame(save(t, content.Bytes()))); got.Rows != frame.Rows || !slices.Equal(got.Pix, frame.Pix) {
		t.Error("the frame changed")
	}
}

func TestWriteNPYRefusesBadFrames(t *testing.T) {
	for _, frames := range [][]Frame{nil, {{}}, {{Rows: 2, Cols: 2}}, {NewFrame(2, 3), NewFrame(3, 2)}} {
		var got bytes.Buffer
		if err := WriteNPY(&got, frames...); err == nil || got.Len() > 0 {
			t.Errorf("%v: wrote %d bytes, error %v", frames, got.Len(), err)
		}
	}
}

// smallDisk takes this many bytes.
type smallDisk int

func (d *smallDisk) Write(p []byte) (int, error) {
	if *d -= smallDisk(len(p)); *d < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestWriteNPYReportsAFailedWrite(t *testing.T) {
	for _, disk := range []smallDisk{0, 130} {
		if err := WriteNPY(&disk, NewFrame(2, 2)); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkWriteNPY2048(b *testing.B) {
	frame := NewFrame(2048, 2048)
	for b.Loop() {
		if err := WriteNPY(io.Discard, frame); err != nil {
			b.Fatal(err)
		}
	}
}
