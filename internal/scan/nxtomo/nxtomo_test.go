package nxtomo

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

var example = Stack{Frames: 3, Rows: 1, Cols: 2, Angles: []float64{0, 45, 90}, Invalid: []bool{false, true, false}, PixelSize: 1e-7, Energy: 11e3, Title: "Zahn µ"}

func numbered(i int) (data.Frame, error) {
	return data.Frame{Rows: 1, Cols: 2, Pix: []float32{float32(i), -0.5}}, nil
}

func TestH5pyReadsWhatIsWritten(t *testing.T) {
	const python, script = "/usr/bin/python3", `
import sys, h5py
e = h5py.File(sys.argv[1])["entry"]
d, a = e["instrument/detector"], e["sample/rotation_angle"]
print(e["definition"].asstr()[()], ascii(e["title"].asstr()[()]), e["data/data"][()].tolist(), d["image_key"][()].tolist(),
      a[()].tolist(), a.attrs["units"], d["x_pixel_size"][()], d["x_pixel_size"].attrs["units"], end="")`
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	need.Part(t, "python3-h5py", exec.Command(python, "-c", "import h5py").Run())
	path := filepath.Join(t.TempDir(), "phase.nx")
	if err := Write(path, example, numbered); err != nil {
		t.Fatal(err)
	}
	got, err := exec.Command(python, "-c", script, path).CombinedOutput()
	if want := `NXtomo 'Zahn \xb5' [[[0.0, -0.5]], [[1.0, -0.5]], [[2.0, -0.5]]] [0, 3, 0] [0.0, 45.0, 90.0] degree 1e-07 m`; string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	dir, lost := t.TempDir(), errors.New("lost")
	path := filepath.Join(dir, "phase.nx")
	if err := Write(path, example, numbered); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadFile(path)
	err := Write(path, example, func(int) (data.Frame, error) { return data.Frame{}, lost })
	after, _ := os.ReadFile(path)
	if left, _ := os.ReadDir(dir); !errors.Is(err, lost) || len(left) != 1 || !slices.Equal(before, after) {
		t.Errorf("got %v, and the files %v", err, left)
	}
}
