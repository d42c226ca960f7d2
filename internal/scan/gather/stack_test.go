package gather

import (
	"bytes"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

func TestStackHoldsTheChosenViewsAndNaNForFailures(t *testing.T) {
	f := newFixture(t, options.TIFF, 8, 5, 7)
	f.fail(3, "cut short")
	for _, view := range []int{1, 5, 7} {
		f.finish(view, 1)
	}
	f.put("phase/000003.tiff", f.read("phase/000001.tiff")) // left by some earlier try
	putJSON(f, "batch/selected.json", batch.Range{Start: 1, Step: 2})
	if warnings := f.gather(request{Stack: true}); !strings.Contains(warnings, "NaN in the stack: 1 of 4") {
		t.Errorf("the warnings are %q", warnings)
	}
	stack, err := data.Open(filepath.Join(f.dir, batch.StackName))
	must(t, err)
	defer func() { must(t, stack.Close()) }()
	for i, view := range []int{1, 3, 5, 7} {
		frame, err := stack.Frame(i)
		must(t, err)
		blank := !slices.ContainsFunc(frame.Pix, func(v float32) bool { return !math.IsNaN(float64(v)) })
		if view == 3 && !blank || view != 3 && !slices.Equal(frame.Pix, f.phase(view).Pix) {
			t.Errorf("frame %d is not view %d", i, view)
		}
	}
}

func TestNpyioReadsTheStack(t *testing.T) {
	const rows, cols, failed = 5, 7, 2
	for _, views := range []int{1, 4} {
		f := newFixture(t, options.NPY, views, rows, cols).complete(failed)
		f.gather(request{Stack: true})
		file := bytes.NewReader(f.read(batch.StackName))
		reader, err := npyio.NewReader(file)
		must(t, err)
		var got, want []float32
		must(t, reader.Read(&got))
		for view := range views {
			want = append(want, f.phase(view).Pix...)
		}
		for i := failed * rows * cols; i < min(len(want), (failed+1)*rows*cols); i++ {
			want[i] = float32(math.NaN())
		}
		if array := reader.Header.Descr; array.Fortran || !slices.Equal(array.Shape, []int{views, rows, cols}) || slices.Compare(got, want) != 0 || file.Len() > 0 {
			t.Errorf("%d views: npyio finds %v with %v, and leaves %d bytes", views, reader.Header, got, file.Len())
		}
	}
}

func TestAnUnfinishedScanGetsNoStack(t *testing.T) {
	cutShort, failed := newFixture(t, options.NPY, 3, 4, 4).complete(-1), newFixture(t, options.NPY, 1, 4, 4).complete(0)
	cutShort.put("phase/000001.npy", []byte("\x93NUMPY"))
	for _, f := range []*fixture{cutShort, failed} {
		f.tell(request{Figure: true, Stack: true, NXtomo: true})
		if err := Run(t.Context(), f.dir, Options{}); !errors.Is(err, ErrIncomplete) {
			t.Errorf("the error is %v", err)
		}
		for name, want := range map[string]bool{batch.SummaryName: true, batch.OverviewName: true, batch.StackName: false, batch.NXtomoName: false} {
			if _, err := os.Stat(filepath.Join(f.dir, name)); (err == nil) != want {
				t.Errorf("%s exists: %t", name, !want)
			}
		}
	}
}

// python runs a script in the fixture's folder, and returns what it prints.
func (f *fixture) python(script string) string {
	f.tb.Helper()
	const interpreter = "/usr/bin/python3"
	need.Part(f.tb, "python3-h5py", exec.Command(interpreter, "-c", "import h5py").Run())
	cmd := exec.Command(interpreter, "-c", "import h5py, numpy as np\n"+script)
	cmd.Dir = f.dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		f.tb.Fatalf("%v\n%s", err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestNumpyReadsAStackOfOneViewWithThreeAxes(t *testing.T) {
	f := newFixture(t, options.NPY, 1, 5, 7).complete(-1)
	f.gather(request{Stack: true})
	got := f.python(`a = np.load("phase.npy", mmap_mode="r"); print(a.shape, (a[0] == np.load("phase/000000.npy")).all())`)
	if got != "(1, 5, 7) True" {
		t.Errorf("numpy finds %s", got)
	}
}

func TestH5pyReadsTheNXtomoFile(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	const script = `
entry, = h5py.File("phase.nx").values()
detector = entry["instrument/detector"]
print(np.array_equal(detector["data"][()], np.load("phase.npy"), equal_nan=True), detector["image_key"][()].tolist(),
      entry["sample/rotation_angle"][()].tolist(), detector["x_pixel_size"][()])`
	f := newFixture(t, options.NPY, 3, 5, 7).complete(1)
	for _, c := range []struct {
		recorded []float64
		given    *options.Angles
		want     string
	}{
		{nil, nil, "[nan, nan, nan]"},
		{nil, &options.Angles{Last: 180}, "[0.0, 90.0, 180.0]"},
		{[]float64{5, 6, 8}, nil, "[5.0, 6.0, 8.0]"},
	} {
		f.Angles = c.recorded
		f.save()
		warnings := f.gather(request{Stack: true, NXtomo: true, Angles: c.given})
		if strings.Contains(warnings, "no rotation angles") != strings.Contains(c.want, "nan") {
			t.Errorf("the warnings for %s are %q", c.want, warnings)
		}
		if got, want := f.python(script), "True [0, 3, 0] "+c.want+" 1e-07"; got != want {
			t.Errorf("h5py finds %s, want %s", got, want)
		}
	}
}
