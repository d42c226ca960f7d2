package hdf5

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestWithoutTheLibraryTheErrorSaysWhatToInstall(t *testing.T) {
	var f functions
	err := search([]string{"libhdf5-absent.so"}, f.bind)
	if !errors.Is(err, ErrNoLibrary) || !strings.Contains(err.Error(), "install hdf5") || !strings.Contains(err.Error(), LibraryVariable) {
		t.Errorf("got %v", err)
	}
}

func TestTheLibraryIsSoughtWhereModulesPutIt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("h5cc is a shell script")
	}
	spack := t.TempDir()
	if err := errors.Join(os.Mkdir(spack+"/bin", 0o700), os.WriteFile(spack+"/bin/h5cc", nil, 0o700)); err != nil {
		t.Fatal(err)
	}
	for name, value := range map[string]string{"PATH": spack + "/bin", "HDF5_ROOT": "/root5", "HDF5_DIR": "relative", "CONDA_PREFIX": "/conda"} {
		t.Setenv(name, value)
	}
	names := libraryNames("linux")
	for prefix, want := range map[string]bool{spack: true, "/root5": true, "/conda": true, "relative": false} {
		if slices.Contains(names, filepath.Join(prefix, "lib64/libhdf5.so.310")) != want {
			t.Errorf("searching %s should be %v", prefix, want)
		}
	}
}

func TestHDF5PluginIsNotAdvisedForLZF(t *testing.T) {
	if lzf, lz4 := filterAdvice(32000), filterAdvice(32004); strings.Contains(lzf, "hdf5plugin") || !strings.Contains(lz4, "pip install hdf5plugin") {
		t.Errorf("got %q and %q", lzf, lz4)
	}
}
