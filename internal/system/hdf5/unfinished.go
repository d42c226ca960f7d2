package hdf5

import (
	"math"
	"os"
	"sort"
)

// InWriting reports whether an SWMR writer has the file open, or ended without closing it.
func InWriting(path string) bool {
	const versionAt, flagsAt, swmrVersion, swmrWrite = 8, 11, 3, 4
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	offset, found := superblock(file)
	var lead [flagsAt + 1]byte
	_, err = file.ReadAt(lead[:], offset)
	return found && err == nil && lead[versionAt] >= swmrVersion && lead[flagsAt]&swmrWrite != 0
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
