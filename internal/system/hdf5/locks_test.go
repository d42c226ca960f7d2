package hdf5

import (
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/internal/system/need"
)

func TestReadingLocksNoFile(t *testing.T) {
	const python = "/usr/bin/python3"
	const create = `
import h5py
for name in "linked", "source":
    with h5py.File(name + ".h5", "w") as f:
        f["data"] = [1.0, 2.0]
with h5py.File("main.h5", "w", libver="latest") as f:
    f["own"], f["link"] = [1.0, 2.0], h5py.ExternalLink("linked.h5", "data")
    layout = h5py.VirtualLayout((2,), "f8")
    layout[:] = h5py.VirtualSource("source.h5", "data", (2,))
    f.create_virtual_dataset("virtual", layout)`
	// The copies are those of files that a writer has open.
	const reopen = `
import h5py, shutil
for name in "linked.h5", "source.h5", "main.h5":
    with h5py.File(name, "r+"):
        shutil.copy(name, "open-" + name)`
	t.Setenv("HDF5_USE_FILE_LOCKING", "TRUE")
	need.Part(t, "libhdf5-103-1", Available())
	need.Part(t, "python3-h5py", exec.Command(python, "-c", "import h5py").Run())
	t.Chdir(t.TempDir())
	run := func(script string) {
		t.Helper()
		writer := exec.Command(python, "-c", script)
		writer.Env = append(os.Environ(), "HDF5_USE_FILE_LOCKING=TRUE")
		if said, err := writer.CombinedOutput(); err != nil {
			t.Fatalf("the writer failed: %v\n%s", err, said)
		}
	}
	run(create)
	file, err := Open("main.h5")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, name := range []string{"own", "link", "virtual"} {
		d, err := file.Dataset(name)
		if err != nil {
			t.Fatal(err)
		}
		defer d.Close()
		if got, err := d.Numbers(); err != nil || !slices.Equal(got, []float64{1, 2}) {
			t.Errorf("%s holds %v (%v)", name, got, err)
		}
	}
	run(reopen)
	for _, name := range []string{"linked.h5", "main.h5"} {
		if closed, open := InWriting(name), InWriting("open-"+name); closed || !open {
			t.Errorf("%s is in writing: %t when closed, %t when open", name, closed, open)
		}
	}
}
