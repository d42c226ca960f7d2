package npystack

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/phaseret/phaseret/data"
)

func TestNpyioFindsThreeAxes(t *testing.T) {
	pixels := []float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	for _, shape := range [][]int{{1, 3, 4}, {3, 1, 4}, {2, 3, 2}} {
		rows, cols := shape[1], shape[2]
		var file bytes.Buffer
		if err := Write(&file, shape[0], rows, cols, func(i int) (data.Frame, error) {
			return data.Frame{Rows: rows, Cols: cols, Pix: pixels[i*rows*cols:][:rows*cols]}, nil
		}); err != nil {
			t.Fatal(err)
		}
		reader, err := npyio.NewReader(&file)
		if err != nil {
			t.Fatal(err)
		}
		var got []float32
		err = reader.Read(&got)
		if array := reader.Header.Descr; err != nil || array.Fortran || !slices.Equal(array.Shape, shape) || !slices.Equal(got, pixels) || file.Len() > 0 {
			t.Errorf("%v: npyio finds %v with %v, and leaves %d bytes; error %v", shape, reader.Header, got, file.Len(), err)
		}
	}
}

func TestAFrameOfAnotherShapeIsRefused(t *testing.T) {
	for _, frame := range []data.Frame{data.NewFrame(3, 2), {Rows: 2, Cols: 3}} {
		err := Write(io.Discard, 1, 2, 3, func(int) (data.Frame, error) { return frame, nil })
		if err == nil || !strings.Contains(err.Error(), "frames are 2 × 3") {
			t.Errorf("%v: got %v", frame, err)
		}
	}
}
