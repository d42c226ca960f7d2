package hdf5

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A source is a file that holds the values from first to last along a dataset's first axis.
type source struct {
	path        string
	first, last uint64
}

// Verify checks that every filter and file which the values need is there, and
// lists the files. The library itself would read a missing source as zeros.
func (d *Dataset) Verify() (files []string, err error) {
	err = call(func() error { return d.verify(0) })
	for _, s := range d.sources {
		files = append(files, s.path)
	}
	return slices.Compact(files), err
}

func (d *Dataset) verify(depth int) error {
	list := h5.Dget_create_plist(d.id)
	defer release(list)
	d.sources = []source{{fileOf(d.id), 0, math.MaxUint64}}
	if h5.Pget_layout(list) != virtualLayout {
		if err := d.verifyFilters(list); err != nil {
			return err
		}
		return d.verifyRaw(list)
	}
	var count uintptr
	if h5.Pget_virtual_count(list, &count) < 0 || depth > maxNesting {
		return fmt.Errorf("%w: the sources of %s cannot be listed, or lead in a circle", ErrDamaged, d.Name)
	}
	for i := range count {
		if err := d.verifyMapping(list, i, depth); err != nil {
			if depth > 0 {
				return err
			}
			return fmt.Errorf("the virtual dataset %s needs %w", d.Name, err)
		}
	}
	return nil
}

// verifyMapping checks one source, or the numbered series for which %b stands.
func (d *Dataset) verifyMapping(list id, i uintptr, depth int) error {
	file, _ := nameFrom(func(name *byte, size uintptr) int { return h5.Pget_virtual_filename(list, i, name, size) })
	name, _ := nameFrom(func(name *byte, size uintptr) int { return h5.Pget_virtual_dsetname(list, i, name, size) })
	target, origin := h5.Pget_virtual_vspace(list, i), h5.Pget_virtual_srcspace(list, i)
	defer release(target)
	defer release(origin)
	from, reach := bounds(origin)
	series := strings.Contains(strings.ReplaceAll(file+"/"+name, "%%", ""), "%b")
	check := func(block int) error {
		fill := strings.NewReplacer("%%", "%", "%b", strconv.Itoa(block)).Replace
		part, path, err := openSource(fileOf(d.id), fill(file), fill(name), "HDF5_VDS_PREFIX", depth+1)
		if err != nil {
			return err
		}
		defer part.close()
		if len(part.Dims) > 0 && reach != math.MaxUint64 && reach >= part.Dims[0] {
			return fmt.Errorf("%d frames from %s, which has only %d: copy it again once it is complete", reach+1, path, part.Dims[0])
		}
		// A mapping of a whole source does not record how long that was.
		if mapped := h5.Sget_select_npoints(target); !series && float64(mapped) > part.count() {
			return fmt.Errorf("%d values from %s, which has only %.0f in the shape %v: copy it again once it is complete", mapped, path, part.count(), part.Dims)
		}
		if err := part.verify(depth + 1); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		first, last := bounds(target)
		if series {
			first, last = blockBounds(target, uint64(block))
		}
		inStep := last != math.MaxUint64 && len(part.Dims) > 0 && len(part.Dims) == len(d.Dims) &&
			(reach-from == last-first || from == 0 && part.Dims[0] == last-first+1)
		for _, s := range part.sources {
			switch end := from + last - first; {
			case !inStep:
				d.sources = append(d.sources, source{s.path, first, last})
			case s.first <= end && s.last >= from:
				d.sources = append(d.sources, source{s.path, first + max(s.first, from) - from, first + min(s.last, end) - from})
			}
		}
		return nil
	}
	err := check(0)
	if err != nil || !series {
		return err
	}
	// The library ends a series at its first gap.
	const lookAhead = 16
	block := 0
	for err == nil {
		block++
		err = check(block)
	}
	for later := range lookAhead {
		if check(block+1+later) == nil {
			return err
		}
	}
	return nil
}

// bounds returns the ends of a selection along the first axis. They
// are as wide as can be if it does not state them.
func bounds(space id) (first, last uint64) {
	var low, high [maxRank]uint64
	if h5.Sget_select_bounds(space, &low[0], &high[0]) < 0 || high[0] >= math.MaxInt64 {
		return 0, math.MaxUint64
	}
	return low[0], high[0]
}

// blockBounds is bounds for one block of an endless selection.
func blockBounds(space id, block uint64) (first, last uint64) {
	var start, stride, count, size [maxRank]uint64
	if h5.Sget_regular_hyperslab(space, &start[0], &stride[0], &count[0], &size[0]) < 0 || count[0] != math.MaxUint64 {
		return 0, math.MaxUint64
	}
	first = start[0] + block*stride[0]
	return first, first + size[0] - 1
}

// openSource opens a dataset of the file that owner refers to by name.
func openSource(owner, name, dataset, prefixVariable string, depth int) (*Dataset, string, error) {
	path, err := locate(owner, name, prefixVariable)
	if err != nil {
		return nil, "", err
	}
	file, err := openFile(path)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	defer release(file)
	d, err := openDataset(file, dataset, depth)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", path, err)
	}
	return d, path, nil
}

// locate searches in the library's own order.
func locate(owner, name, prefixVariable string) (string, error) {
	if name == "." {
		return owner, nil
	}
	var places []string
	relative := name
	if filepath.IsAbs(name) {
		places, relative = []string{name}, filepath.Base(name)
	}
	folder := filepath.Dir(owner)
	for _, prefix := range filepath.SplitList(os.Getenv(prefixVariable)) {
		places = append(places, strings.Replace(prefix, "${ORIGIN}", folder, 1)+"/"+relative)
	}
	places = append(places, folder+"/"+relative, relative)
	if actual, err := filepath.EvalSymlinks(owner); err == nil {
		places = append(places, filepath.Dir(actual)+"/"+relative)
	}
	for _, place := range places {
		if info, err := os.Stat(place); err == nil && info.Mode().IsRegular() {
			return place, nil
		}
	}
	return "", missingError{name, filepath.Join(folder, relative)}
}

type missingError struct{ name, place string }

func (e missingError) Error() string {
	return fmt.Sprintf("the file %s, which is missing: restore it as %s", e.name, e.place)
}

func (missingError) Unwrap() error { return fs.ErrNotExist }

// verifyRaw checks the plain files of a dataset with external storage.
func (d *Dataset) verifyRaw(list id) error {
	left := float64(d.Size) * d.count()
	for i := range max(h5.Pget_external_count(list), 0) {
		buffer, offset, length := make([]byte, 4096), int64(0), uint64(0)
		h5.Pget_external(list, uint32(i), uintptr(len(buffer)-1), &buffer[0], &offset, &length)
		name := untilZero(buffer)
		path, held := name, min(left, float64(length))
		if !filepath.IsAbs(path) {
			path = filepath.Dir(fileOf(d.id)) + "/" + name
		}
		info, err := os.Stat(path)
		if err != nil {
			return fmt.Errorf("%s is stored in %w", d.Name, missingError{name, path})
		}
		if float64(info.Size()-offset) < held {
			return fmt.Errorf("%s is stored in %s, which is truncated: copy it again", d.Name, path)
		}
		left -= held
		d.sources = append(d.sources, source{path, 0, math.MaxUint64})
	}
	return nil
}

// sourcesOf lists the other files that hold a block. It notices one that has gone
// since Verify, as the library opens them late.
func (d *Dataset) sourcesOf(start, extent []uint64) (paths []string, err error) {
	for _, s := range d.sources[min(1, len(d.sources)):] {
		if len(start) > 0 && (start[0] > s.last || start[0]+extent[0] <= s.first) {
			continue
		}
		if _, err := os.Stat(s.path); err != nil {
			return nil, fmt.Errorf("%s needs %w", d.Name, missingError{filepath.Base(s.path), s.path})
		}
		paths = append(paths, s.path)
	}
	if d.virtual && len(d.sources) > 0 && len(start) > 0 && len(paths) == 0 {
		return nil, fmt.Errorf("%w: the virtual dataset %s has no source for its entry %d", ErrDamaged, d.Name, start[0])
	}
	return slices.Compact(paths), nil
}
