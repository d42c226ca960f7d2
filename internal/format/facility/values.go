package facility

import (
	"math"
	"path"
	"slices"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// first returns the first of the names below group that is, or should be, a dataset.
func first(f *hdf5.File, group string, names ...string) string {
	for _, name := range names {
		name = path.Join(group, name)
		if kind := f.Kind(name); kind == hdf5.Array || kind == hdf5.Dangling {
			return name
		}
	}
	return ""
}

// listOf is empty for no name.
func listOf(name string) []string {
	if name == "" {
		return nil
	}
	return []string{name}
}

// distinct keeps the first name of each dataset.
func distinct(f *hdf5.File, names []string) []string {
	return distinctBy(names, f.Identity)
}

func distinctBy[T any](items []T, identity func(T) string) []T {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		key := identity(item)
		again := seen[key]
		seen[key] = true
		return again
	})
}

// peek returns what get finds in a dataset, or otherwise if that does not open.
func peek[T any](f *hdf5.File, name string, otherwise T, get func(*hdf5.Dataset) T) T {
	d, err := f.Dataset(name)
	if err != nil {
		return otherwise
	}
	defer d.Close()
	return get(d)
}

func text(f *hdf5.File, name string) string { return peek(f, name, "", (*hdf5.Dataset).Text) }

func texts(f *hdf5.File, name string) []string { return peek(f, name, nil, (*hdf5.Dataset).Texts) }

// lengthOf returns the length of a dataset's first axis: 1 for a scalar, and 0 if it does not open.
func lengthOf(f *hdf5.File, name string) uint64 {
	return peek(f, name, 0, func(d *hdf5.Dataset) uint64 {
		if len(d.Dims) == 0 {
			return 1
		}
		return d.Dims[0]
	})
}

// verify says why a dataset's values are out of reach, such as in a missing file.
func verify(f *hdf5.File, name string) error {
	d, err := f.Dataset(name)
	if err != nil {
		return err
	}
	defer d.Close()
	_, err = d.Verify()
	return err
}

func dimsOf(f *hdf5.File, name string) []uint64 {
	return peek(f, name, nil, func(d *hdf5.Dataset) []uint64 { return d.Dims })
}

// number returns the first value of a dataset, or NaN.
func number(f *hdf5.File, name string) float64 {
	return peek(f, name, math.NaN(), func(d *hdf5.Dataset) float64 {
		values, err := d.Numbers()
		if err != nil {
			return math.NaN()
		}
		return values[0]
	})
}

func isImage(f *hdf5.File, name string) bool {
	return peek(f, name, false, func(d *hdf5.Dataset) bool { return d.IsReal() && len(d.Dims) >= 2 && slices.Max(d.Dims) > 1 })
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}
