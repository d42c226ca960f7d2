package rawfloat

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
)

func TestTheBytesAreLittleEndianWithAndWithoutConversion(t *testing.T) {
	native := littleEndian
	defer func() { littleEndian = native }()
	for _, littleEndian = range []bool{native, false} {
		var file bytes.Buffer
		if err := Write(&file, []float32{1, -2, 0.5}); err != nil || file.String() != "\x00\x00\x80\x3f\x00\x00\x00\xc0\x00\x00\x00\x3f" {
			t.Fatalf("wrote % x, with the error %v", file.Bytes(), err)
		}
		got := make([]float32, 2)
		if err := ReadAt(bytes.NewReader(file.Bytes()), got, 4); err != nil || !slices.Equal(got, []float32{-2, 0.5}) {
			t.Errorf("read %v, with the error %v", got, err)
		}
		if err := ReadAt(bytes.NewReader(file.Bytes()), got, 8); !errors.Is(err, io.EOF) {
			t.Errorf("got %v for a read beyond the end", err)
		}
	}
}
