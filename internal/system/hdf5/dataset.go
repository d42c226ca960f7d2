package hdf5

import (
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// Class is the sort of value that a dataset holds.
type Class int

// The classes. Booleans and other enumerations are Unsigned.
const (
	Other Class = iota
	Unsigned
	Signed
	Float
	Text
)

const maxRank = 32

// The values of an H5D_layout_t.
const chunkedLayout, virtualLayout = 2, 3

// A Dataset is an open array.
type Dataset struct {
	Name  string
	Dims  []uint64
	Class Class
	// Size is that of one value, in bytes.
	Size int

	id      id
	sources []source
	virtual bool
}

// Dataset opens an array. Call Verify before trusting its values.
func (f *File) Dataset(name string) (d *Dataset, err error) {
	err = call(func() error {
		d, err = openDataset(f.id, name, 0)
		if err == nil {
			d.watch(f.id)
		}
		return err
	})
	return d, err
}

func openDataset(file id, name string, depth int) (*Dataset, error) {
	d := &Dataset{Name: name, id: h5.Dopen2(file, name, defaults)}
	if d.id < 0 {
		d.id = h5.Dopen2(file, name, rawAccess())
	}
	if d.id < 0 {
		cause := failure("there is no dataset %s", name)
		if err := brokenLink(file, name, depth); err != nil {
			return nil, err
		}
		return nil, cause
	}
	space, kind := h5.Dget_space(d.id), h5.Dget_type(d.id)
	defer release(space)
	defer release(kind)
	var dims [maxRank]uint64
	d.Dims = dims[:max(h5.Sget_simple_extent_dims(space, &dims[0], nil), 0)]
	if h5.Sget_simple_extent_npoints(space) == 0 && len(d.Dims) == 0 {
		d.Dims = []uint64{0}
	}
	d.Class, d.Size = classOf(kind), int(h5.Tget_size(kind))
	return d, d.tune(file)
}

// tune opens the dataset again if its storage calls for other settings.
func (d *Dataset) tune(file id) error {
	const slots, evictReadFirst = 10007, 1
	list := h5.Dget_create_plist(d.id)
	defer release(list)
	access := rawAccess()
	if bytes := d.layerBytes(list); bytes > 0 {
		access = h5.Pcreate(h5.P_CLS_DATASET_ACCESS_ID)
		defer release(access)
		h5.Pset_chunk_cache(access, slots, uintptr(bytes), evictReadFirst)
	} else if h5.Pget_external_count(list) <= 0 {
		return nil
	}
	d.close()
	if d.id = h5.Dopen2(file, d.Name, access); d.id < 0 {
		return failure("%s does not open", d.Name)
	}
	return nil
}

// layerBytes is the cache that keeps chunks of several frames from being
// unpacked again for each, or 0 if none helps.
func (d *Dataset) layerBytes(list id) float64 {
	const most = 256 << 20
	var chunk [maxRank]uint64
	if len(d.Dims) < 3 || h5.Pget_layout(list) != chunkedLayout || h5.Pget_chunk(list, maxRank, &chunk[0]) < 0 || chunk[0] < 2 || h5.Pget_nfilters(list) < 1 {
		return 0
	}
	bytes := float64(d.Size) * float64(chunk[0])
	for axis := 1; axis < len(d.Dims); axis++ {
		bytes *= math.Ceil(float64(d.Dims[axis])/float64(chunk[axis])) * float64(chunk[axis])
	}
	if bytes > most {
		return 0
	}
	return bytes
}

func classOf(kind id) Class {
	const integer, float, text, enumeration = 0, 1, 3, 8
	switch h5.Tget_class(kind) {
	case integer:
		if h5.Tget_sign(kind) > 0 {
			return Signed
		}
		return Unsigned
	case enumeration:
		return Unsigned
	case float:
		return Float
	case text:
		return Text
	}
	return Other
}

// IsReal reports whether the values are real numbers.
func (d *Dataset) IsReal() bool { return d.Class == Unsigned || d.Class == Signed || d.Class == Float }

// Close releases the dataset.
func (d *Dataset) Close() {
	_ = call(func() error {
		d.close()
		d.unwatch()
		return nil
	})
}

func (d *Dataset) close() {
	release(d.id)
	d.id = -1
}

// A Number is a type to which the library converts values.
type Number interface{ float32 | float64 | uint32 }

// Read fills dst with the block of that extent which begins at start.
func Read[T Number](d *Dataset, dst []T, start, extent []uint64) error {
	count := uint64(1)
	for _, n := range extent {
		count *= n
	}
	if count == 0 || count != uint64(len(dst)) || len(start) != len(d.Dims) || len(extent) != len(d.Dims) {
		return fmt.Errorf("%s: a block of %v does not suit %d values", d.Name, extent, len(dst))
	}
	needed, err := d.sourcesOf(start, extent)
	if err != nil {
		return err
	}
	return call(func() error {
		const replace = 0
		if d.virtual && len(needed) > 0 {
			if err := d.hold(needed); err != nil {
				return err
			}
		}
		kind := h5.T_NATIVE_UINT32
		switch any(dst).(type) {
		case []float32:
			kind = h5.T_NATIVE_FLOAT
		case []float64:
			kind = h5.T_NATIVE_DOUBLE
		}
		file, memory := h5.Dget_space(d.id), newSpace(extent)
		defer release(file)
		defer release(memory)
		if len(extent) > 0 && h5.Sselect_hyperslab(file, replace, &start[0], nil, &extent[0], nil) < 0 ||
			h5.Dread(d.id, kind, memory, file, defaults, unsafe.Pointer(&dst[0])) < 0 {
			return fmt.Errorf("%w: %w", ErrDamaged, failure("%s cannot be read", d.Name))
		}
		return nil
	})
}

// newSpace makes a scalar of no dims.
func newSpace(dims []uint64) id {
	return h5.Screate_simple(int32(len(dims)), unsafe.SliceData(dims), nil)
}

// count is the number of values, which may be too large for an integer.
func (d *Dataset) count() float64 {
	count := 1.0
	for _, n := range d.Dims {
		count *= float64(n)
	}
	return count
}

// Numbers reads a whole dataset of up to 2²⁴ numbers.
func (d *Dataset) Numbers() ([]float64, error) {
	const most = 1 << 24
	count := d.count()
	if !d.IsReal() || count == 0 || count > most {
		return nil, fmt.Errorf("%s is not a list of 1 to %d numbers", d.Name, most)
	}
	if _, err := d.Verify(); err != nil {
		return nil, err
	}
	values := make([]float64, int(count))
	return values, Read(d, values, make([]uint64, len(d.Dims)), slices.Clone(d.Dims))
}
