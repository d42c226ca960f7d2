package hdf5

import (
	"math"
	"os"
	"sort"
)

// InWriting reports whether a writer has the file open, or ended without closing it.
// It goes by the writer's mark in the superblock, which needs no lock and shows on every host.
func InWriting(path string) bool {
	const versionAt, flagsAt, earlyFlagsAt, plainWrite, swmrWrite = 8, 11, 20, 1, 4
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	offset, found := superblock(file)
	var lead [earlyFlagsAt + 1]byte
	if _, err = file.ReadAt(lead[:], offset); !found || err != nil {
		return false
	}
	flags := lead[flagsAt]
	if lead[versionAt] < 2 {
		flags = lead[earlyFlagsAt]
	}
	// Early libraries left other values in closed files.
	return flags == plainWrite || flags == plainWrite|swmrWrite
}

// Written returns the length of the first axis without the end that was set
// aside but never stored. Call Verify first.
func (d *Dataset) Written() uint64 {
	length := d.Dims[0]
	if d.virtual {
		var end uint64
		for _, s := range d.sources[1:] {
			end = max(end, min(s.last, math.MaxInt64)+1)
		}
		return min(length, end)
	}
	_ = call(func() error {
		list := h5.Dget_create_plist(d.id)
		defer release(list)
		var chunk [maxRank]uint64
		if h5.Dget_chunk_storage_size == nil || length == 0 || h5.Pget_layout(list) != chunkedLayout || h5.Pget_chunk(list, maxRank, &chunk[0]) < 0 {
			return nil
		}
		absent := func(layer int) bool {
			var bytes uint64
			offset := [maxRank]uint64{uint64(layer) * chunk[0]}
			return h5.Dget_chunk_storage_size(d.id, &offset[0], &bytes) < 0 || bytes == 0
		}
		// A dataset with nothing stored may stand for its fill value.
		if last := int((length - 1) / chunk[0]); absent(last) && !absent(0) {
			length = uint64(sort.Search(last, absent)) * chunk[0]
		}
		return nil
	})
	return length
}
