//go:build !windows

package hdf5

import (
	"errors"

	"github.com/ebitengine/purego"
)

// openLibrary makes the symbols global, where some filter plug-ins look for them.
func openLibrary(name string) (uintptr, error) {
	return purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL)
}

func findSymbol(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }

func closeLibrary(library uintptr) { _ = purego.Dlclose(library) }

// setLibraryVariable changes the environment of C alone. Go has its own copy, which child processes get.
func setLibraryVariable(library uintptr, name, value string) error {
	address, err := findSymbol(library, "setenv")
	if err != nil {
		return err
	}
	var setenv func(name, value string, overwrite int32) status
	if purego.RegisterFunc(&setenv, address); setenv(name, value, 1) < 0 {
		return errors.New("setenv failed")
	}
	return nil
}
