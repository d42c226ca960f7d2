package hdf5

import (
	"fmt"
	"maps"
	"os"
	"slices"
)

// The library keeps every source of a virtual dataset open once it has read
// from it, and takes one that does not open for zeros. So sources are opened
// here first, and are let go before they become many. The turn guards both maps.
var (
	// virtuals holds the open virtual datasets, each with the file in which it has its name.
	virtuals = map[*Dataset]id{}
	held     = map[string]id{}
)

// mostHeld is exceeded only if a single read needs more files.
const mostHeld = 8

// watch is called on a dataset that has just been opened in file.
func (d *Dataset) watch(file id) {
	list := h5.Dget_create_plist(d.id)
	defer release(list)
	if d.virtual = h5.Pget_layout(list) == virtualLayout; d.virtual {
		h5.Iinc_ref(file)
		virtuals[d] = file
	}
}

// unwatch is called on a dataset that has just been closed.
func (d *Dataset) unwatch() {
	if file, watched := virtuals[d]; watched {
		release(file)
		delete(virtuals, d)
		dropSources()
	}
}

// dropSources closes all virtual datasets before it opens any again, since two
// handles on one dataset share its sources.
func dropSources() {
	if len(held) == 0 {
		return
	}
	for d := range virtuals {
		d.close()
	}
	for file := range maps.Values(held) {
		release(file)
	}
	clear(held)
	for d, file := range virtuals {
		d.id = h5.Dopen2(file, d.Name, defaults)
	}
}

// hold makes sure that the library can open these sources.
func (d *Dataset) hold(paths []string) error {
	if !slices.ContainsFunc(paths, func(path string) bool { return held[path] == 0 }) {
		return d.checkSpare(paths[0])
	}
	if len(held)+len(paths) > mostHeld {
		dropSources()
	}
	for _, path := range paths {
		if held[path] != 0 {
			continue
		}
		if err := d.checkSpare(path); err != nil {
			return err
		}
		file, err := openFile(path)
		if err != nil {
			return fmt.Errorf("the virtual dataset %s needs %s: %w", d.Name, path, err)
		}
		held[path] = file
	}
	return d.checkSpare(paths[0])
}

// checkSpare opens a file once more, as the library does even with one that it has open.
func (d *Dataset) checkSpare(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("the virtual dataset %s cannot reach a source (%w): check its permissions, or raise the limit on open files with ulimit -n", d.Name, err)
	}
	return file.Close()
}
