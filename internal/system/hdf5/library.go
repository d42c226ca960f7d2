// Package hdf5 is the part of the system's libhdf5 that phaseret needs. The
// library is loaded at its first use, so all else works without it.
//
// Everything here may be used from several goroutines. Calls take turns,
// because the library is often built without thread safety.
package hdf5

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// LibraryVariable names the environment variable that overrides the search for the library.
const LibraryVariable = "PHASERET_HDF5_LIBRARY"

// ErrNoLibrary marks an error that says how to get a usable libhdf5.
var ErrNoLibrary = errors.New("HDF5 files need the HDF5 library, version 1.10 or later")

var alwaysLocks atomic.Bool

// AlwaysLocks reports that the library in use cannot read a file without locking it.
func AlwaysLocks() bool { return alwaysLocks.Load() }

var (
	turn sync.Mutex
	h5   functions
	load = sync.OnceValue(func() error {
		if name := os.Getenv(LibraryVariable); name != "" {
			if err := h5.bind(name); err != nil {
				return fmt.Errorf("%w, but %s names one that cannot be used (%w): correct or unset it", ErrNoLibrary, LibraryVariable, err)
			}
			return nil
		}
		return search(libraryNames(runtime.GOOS), h5.bind)
	})
)

// Available loads the library. Its error is an ErrNoLibrary.
func Available() error { return load() }

// errAbsent marks a library that could not be opened, as against an unsuitable one.
var errAbsent = errors.New("cannot be loaded")

func search(names []string, bind func(name string) error) error {
	reason := "none was found"
	for _, name := range names {
		err := bind(name)
		if err == nil {
			return nil
		}
		if !errors.Is(err, errAbsent) {
			reason = err.Error()
		}
	}
	return fmt.Errorf("%w, and %s: install it (%s), or set %s to its path", ErrNoLibrary, reason, installAdvice(runtime.GOOS), LibraryVariable)
}

func installAdvice(system string) string {
	switch system {
	case "darwin":
		return "brew install hdf5, or conda install hdf5"
	case "windows":
		return "conda install hdf5, or the HDF Group's installer, with hdf5.dll on the PATH"
	}
	return "apt install libhdf5-dev, dnf install hdf5, conda install hdf5, or module load hdf5"
}

// libraryNames lists the system's own libraries before those that the environment points at.
func libraryNames(system string) (names []string) {
	var files, folders []string
	switch system {
	case "windows":
		files, folders = []string{"hdf5.dll"}, []string{"bin", `Library\bin`}
	case "darwin":
		files, folders = []string{"libhdf5.dylib"}, []string{"lib"}
		for _, folder := range []string{"/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"} {
			names = append(names, folder+files[0])
		}
	default:
		folders = []string{"lib", "lib64"}
		// The endings are those of 1.14, 1.12, 1.10 and 2.0.
		for _, ending := range []string{"", ".310", ".200", ".103", ".102", ".101", ".100", ".320"} {
			files = append(files, "libhdf5.so"+ending, "libhdf5_serial.so"+ending)
		}
	}
	names = append(names, files...)
	for _, prefix := range installations() {
		for _, folder := range folders {
			for _, file := range files {
				names = append(names, filepath.Join(prefix, folder, file))
			}
		}
	}
	return names
}

// installations lists the prefixes that a module or conda announces. Spack's
// modules leave the loader's path alone.
func installations() []string {
	prefixes := []string{os.Getenv("HDF5_ROOT"), os.Getenv("HDF5_DIR")}
	for _, compiler := range []string{"h5cc", "h5pcc"} {
		if path, err := exec.LookPath(compiler); err == nil {
			actual, _ := filepath.EvalSymlinks(path)
			prefixes = append(prefixes, filepath.Dir(filepath.Dir(path)), filepath.Dir(filepath.Dir(actual)))
		}
	}
	// A relative one would load code from the working folder, which holds other people's data.
	return slices.DeleteFunc(slices.Compact(append(prefixes, os.Getenv("CONDA_PREFIX"))), func(prefix string) bool { return !filepath.IsAbs(prefix) })
}

// call runs work while no other goroutine is in the library. A thread-safe
// build keeps its error stack, and whether to print it, for each thread.
func call(work func() error) error {
	if err := load(); err != nil {
		return err
	}
	turn.Lock()
	defer turn.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	h5.Eset_auto2(defaults, 0, 0)
	return work()
}
