package source

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
)

// cube writes an NPY array of three axes.
func cube(t *testing.T, dims [3]int, fortran bool, value func(a, b, c int) float32) string {
	t.Helper()
	header := fmt.Sprintf("{'descr': '<f4', 'fortran_order': %s, 'shape': (%d, %d, %d), }", map[bool]string{true: "True", false: "False"}[fortran], dims[0], dims[1], dims[2])
	file := bytes.NewBufferString(fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n", header))
	for i := range dims[0] * dims[1] * dims[2] {
		a, b, c := i/(dims[1]*dims[2]), i/dims[2]%dims[1], i%dims[2]
		if fortran {
			a, b, c = i%dims[0], i/dims[0]%dims[1], i/(dims[0]*dims[1])
		}
		file.Write(binary.LittleEndian.AppendUint32(nil, math.Float32bits(value(a, b, c))))
	}
	path := filepath.Join(t.TempDir(), "stack.npy")
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mark(view, row, col int) float32     { return float32(10000*view + 100*row + col) }
func markLast(row, col, view int) float32 { return mark(view, row, col) }

func opened(t *testing.T, v Views, part facility.Part, path string) *Sequence {
	t.Helper()
	s, err := v.OpenPart(part, path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func wantMarks(t *testing.T, s *Sequence, rows, cols int, want func(view, row, col int) float32) {
	t.Helper()
	const views = 7
	if s.Len() != views || s.Rows() != rows || s.Cols() != cols {
		t.Fatalf("%d views of %d × %d", s.Len(), s.Rows(), s.Cols())
	}
	for view := range views {
		frame, err := s.Frame(view)
		if err != nil || frame.Rows != rows || frame.Cols != cols {
			t.Fatalf("view %d has %d × %d pixels: %v", view, frame.Rows, frame.Cols, err)
		}
		for i, x := range frame.Pix {
			if x != want(view, i/cols, i%cols) {
				t.Fatalf("view %d has %v at row %d, column %d", view, x, i/cols, i%cols)
			}
		}
	}
}

func TestEveryLayoutGivesTheSameViews(t *testing.T) {
	for _, fortran := range []bool{false, true} {
		for order, path := range map[Order]string{
			ViewsFirst: cube(t, [3]int{7, 19, 9}, fortran, mark),
			Sinograms:  cube(t, [3]int{19, 7, 9}, fortran, func(row, view, col int) float32 { return mark(view, row, col) }),
			ViewsLast:  cube(t, [3]int{19, 9, 7}, fortran, markLast),
		} {
			wantMarks(t, opened(t, Views{Layout: Layout{Order: order}}, facility.Projections, path), 19, 9, mark)
			s := opened(t, Views{Layout: Layout{Order: order, Transposed: true}}, facility.Projections, path)
			turned := func(view, row, col int) float32 { return mark(view, col, row) }
			wantMarks(t, s, 9, 19, turned)
			for _, flats := range []string{path, cube(t, [3]int{7, 19, 9}, false, mark)} {
				wantMarks(t, opened(t, Views{Layout: s.ReferenceLayout()}, facility.Flats, flats), 9, 19, turned)
			}
		}
	}
}

func TestSortedViewsNeedTheStackNoMore(t *testing.T) {
	path := cube(t, [3]int{19, 9, 7}, false, markLast)
	s := opened(t, Views{Layout: Layout{Order: ViewsLast}}, facility.Projections, path)
	stack, err := data.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	r := s.files[0].reordered
	if r.sorted, err = os.Create(path + ".sorted"); err != nil {
		t.Fatal(err)
	}
	const fourRows = 4 * 4 * 9 * 7
	if err := cmp.Or(r.sort(r.sorted, stack, "", fourRows), stack.Close(), os.Remove(path)); err != nil {
		t.Fatal(err)
	}
	wantMarks(t, s, 19, 9, mark)
}

func TestViewsOnTheLastAxisAreNamed(t *testing.T) {
	// A dark and a bright band circle the axis, under a beam with stripes.
	pixel := func(view, row, col int) float32 {
		off := float64(col) - 12 - 5*math.Cos(float64(view)/5)
		return float32((1 + 0.1*math.Sin(float64(row)) + 0.05*math.Cos(float64(col))) * (1 + 0.1*off*math.Exp(-off*off/4)))
	}
	firstPath := cube(t, [3]int{16, 12, 24}, false, pixel)
	first := opened(t, Views{}, facility.Projections, firstPath)
	last := opened(t, Views{}, facility.Projections, cube(t, [3]int{12, 24, 16}, false, func(row, col, view int) float32 { return pixel(view, row, col) }))
	beside := Views{}.Beside([]string{firstPath}, nil, "", "")
	for _, said := range []string{last.OrderByPixels(), last.OrderWith(16), beside.OrderBeside(last)} {
		if !strings.HasSuffix(said, "16 views of 12 × 24 pixels: add --stack-order views-last") {
			t.Errorf("of views last: %q", said)
		}
	}
	if said := first.OrderByPixels() + first.OrderWith(16) + beside.OrderBeside(first); said != "" {
		t.Errorf("of views first: %q", said)
	}
}

func TestAnglesInNames(t *testing.T) {
	for names, want := range map[string][]float64{
		"/s1/p_0000_000.00deg.tif /s1/p_0001_111.25deg.tif /s1/p_0002_042.49deg.tif": {0, 111.25, 42.49},
		"p_m7p5.h5:/a1 p_0.h5:/a1 p_p7p5.h5:/a1":                                     {-7.5, 0, 7.5},
		"t1700_theta-30.edf t1712_theta0.edf t1731_theta30.edf":                      {-30, 0, 30},
		"p-0-90.tif p-1-0.tif p-2-45.tif":                                            {90, 0, 45},
		"p_0deg.tif p_1deg.tif p_2deg.tif":                                           {0, 1, 2},
		"p_0.tif p_1.tif p_2.tif":                                                    nil,
		"p_10_5.tif p_20_7.tif p_30_3.tif":                                           nil,
		"p_10.tif p_20_7.tif":                                                        nil,
		"stack1.npy stack1.npy":                                                      nil,
	} {
		if got, radians, err := NameAngles(strings.Fields(names)); !slices.Equal(got, want) || radians || (err == nil) != (want != nil) {
			t.Errorf("%s give %v, radians %t, %v", names, got, radians, err)
		}
	}
}
