package hdf5

import (
	"cmp"
	"errors"
	"fmt"
)

// ErrNoFilter marks an error that says which plug-in to install.
var ErrNoFilter = errors.New("a filter plug-in of HDF5 is missing")

var knownFilters = map[int32]struct{ name, debianPackage string }{
	307:   {"bzip2", "hdf5-filter-plugin"},
	32000: {"LZF", "bitshuffle"},
	32001: {"Blosc", "hdf5-filter-plugin-blosc-serial"},
	32004: {"LZ4", "hdf5-filter-plugin"},
	32008: {"bitshuffle", "bitshuffle"},
	32013: {"ZFP", "hdf5-filter-plugin-zfp-serial"},
	32015: {name: "Zstandard"},
}

func (d *Dataset) verifyFilters(list id) error {
	for i := range max(h5.Pget_nfilters(list), 0) {
		var flags, config uint32
		var count uintptr
		name := make([]byte, 64)
		filter := h5.Pget_filter2(list, uint32(i), &flags, &count, nil, uintptr(len(name)-1), &name[0], &config)
		if h5.Zfilter_avail(filter) > 0 {
			continue
		}
		return fmt.Errorf("%w: %s is compressed with %q (filter %d); %s",
			ErrNoFilter, d.Name, cmp.Or(knownFilters[filter].name, untilZero(name)), filter, filterAdvice(filter))
	}
	return nil
}

func filterAdvice(filter int32) string {
	const lzf = 32000
	known, listed := knownFilters[filter]
	advice := "pip install hdf5plugin and set HDF5_PLUGIN_PATH to its plugins folder"
	switch {
	case filter == lzf: // h5py has it built in, so hdf5plugin leaves it out.
		advice = "save the data again from h5py with compression=\"gzip\""
	case !listed:
		advice = "set HDF5_PLUGIN_PATH to a folder with its plug-in; hdf5plugin has many"
	}
	if known.debianPackage != "" {
		return "apt install " + known.debianPackage + ", or " + advice
	}
	return advice
}
