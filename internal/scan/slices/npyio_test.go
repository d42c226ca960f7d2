package slices

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"codeberg.org/sbinet/npyio"
)

func TestNpyioReadsTheSlices(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, rows := range [][]int{{1}, {0, 2}} {
		r, err := Reconstruct(t.Context(), project(steps(0, 6, 30), 47.5, 0.3), Settings{Rows: rows, Axis: new(47.5)})
		must(err)
		dir := t.TempDir()
		must(r.Save(t.Context(), In(dir, false), false, ""))
		content, err := os.ReadFile(filepath.Join(dir, stackName))
		must(err)
		file := bytes.NewReader(content)
		reader, err := npyio.NewReader(file)
		must(err)
		var got, want []float32
		must(reader.Read(&got))
		for _, slice := range r.Slices {
			want = append(want, slice.Pix...)
		}
		if array := reader.Header.Descr; array.Fortran || !slices.Equal(array.Shape, []int{len(rows), width, width}) || !slices.Equal(got, want) || file.Len() > 0 {
			t.Errorf("rows %v: npyio finds %v, with equal values %t, and leaves %d bytes", rows, reader.Header, slices.Equal(got, want), file.Len())
		}
	}
}
