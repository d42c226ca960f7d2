package hdf5

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/windows"
)

// openLibrary searches the PATH itself, as Windows would also try the working
// folder, which holds other people's data.
func openLibrary(name string) (uintptr, error) {
	if filepath.Base(name) == name {
		for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
			if filepath.IsAbs(folder) {
				if library, err := openLibrary(filepath.Join(folder, name)); err == nil {
					return library, nil
				}
			}
		}
		return 0, os.ErrNotExist
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return 0, err
	}
	library, err := windows.LoadLibraryEx(path, 0, windows.LOAD_WITH_ALTERED_SEARCH_PATH)
	return uintptr(library), err
}

func findSymbol(library uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(library), name)
}

func closeLibrary(library uintptr) { _ = windows.FreeLibrary(windows.Handle(library)) }

// setLibraryVariable also tells the C runtime, which copies the environment when it is loaded.
func setLibraryVariable(_ uintptr, name, value string) error {
	if procedure := windows.NewLazySystemDLL("ucrtbase.dll").NewProc("_putenv_s"); procedure.Find() == nil {
		var putenv func(name, value string) status
		if purego.RegisterFunc(&putenv, procedure.Addr()); putenv(name, value) != 0 {
			return errors.New("_putenv_s failed")
		}
	}
	return os.Setenv(name, value)
}
