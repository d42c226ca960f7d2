//go:build !windows

package hdf5

import "github.com/ebitengine/purego"

// openLibrary makes the symbols global, where some filter plug-ins look for them.
func openLibrary(name string) (uintptr, error) {
	return purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL)
}

func findSymbol(library uintptr, name string) (uintptr, error) { return purego.Dlsym(library, name) }

func closeLibrary(library uintptr) { _ = purego.Dlclose(library) }
