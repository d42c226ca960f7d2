package hdf5

import (
	"math"
	"unsafe"
)

// A Builder adds objects to a new file. It keeps its first failure, and
// Create returns it. No times are stored, so equal calls give equal bytes.
type Builder struct {
	file id
	err  error
}

// Create makes the file at path, replacing any. build must use nothing of this
// package but the Builder.
func Create(path string, build func(*Builder)) error {
	const truncate = 2
	return call(func() error {
		access, creation := fileAccess(), timeless(h5.P_CLS_FILE_CREATE_ID)
		defer release(access)
		defer release(creation)
		b := &Builder{file: h5.Fcreate(path, truncate, creation, access)}
		if b.file < 0 {
			return failure("cannot create the file")
		}
		build(b)
		b.check(h5.Fclose(b.file) >= 0, "the file")
		return b.err
	})
}

// fileAccess turns off locks, which a new file does not need and many cluster file systems refuse.
func fileAccess() id {
	access := h5.Pcreate(h5.P_CLS_FILE_ACCESS_ID)
	if h5.Pset_file_locking != nil {
		h5.Pset_file_locking(access, false, true)
	}
	return access
}

func timeless(class id) id {
	list := h5.Pcreate(class)
	h5.Pset_obj_track_times(list, false)
	return list
}

func (b *Builder) check(ok bool, name string) bool {
	if !ok && b.err == nil {
		b.err = failure("cannot store %s", name)
	}
	return b.err == nil
}

// Group adds a group, whose parent must exist.
func (b *Builder) Group(name string) {
	creation := timeless(h5.P_CLS_GROUP_CREATE_ID)
	defer release(creation)
	group := h5.Gcreate2(b.file, name, defaults, creation, defaults)
	b.check(group >= 0, name)
	release(group)
}

// Link gives the object at target a second name.
func (b *Builder) Link(name, target string) {
	b.check(h5.Lcreate_hard(b.file, target, b.file, name, defaults, defaults) >= 0, name)
}

// Number adds a scalar.
func (b *Builder) Number(name string, value float64) {
	b.store(name, h5.T_NATIVE_DOUBLE, nil, unsafe.Pointer(&value))
}

// Integer adds a scalar.
func (b *Builder) Integer(name string, value int32) {
	b.store(name, h5.T_NATIVE_INT32, nil, unsafe.Pointer(&value))
}

// Numbers adds a list, which must not be empty.
func (b *Builder) Numbers(name string, values []float64) {
	b.store(name, h5.T_NATIVE_DOUBLE, []uint64{uint64(len(values))}, unsafe.Pointer(&values[0]))
}

// Integers adds a list, which must not be empty.
func (b *Builder) Integers(name string, values []int32) {
	b.store(name, h5.T_NATIVE_INT32, []uint64{uint64(len(values))}, unsafe.Pointer(&values[0]))
}

// Text adds a string.
func (b *Builder) Text(name, text string) {
	withText(text, func(kind id, value unsafe.Pointer) { b.store(name, kind, nil, value) })
}

// Attribute gives an object an attribute of text.
func (b *Builder) Attribute(object, name, text string) {
	owner, space := h5.Oopen(b.file, object, defaults), newSpace(nil)
	defer release(owner)
	defer release(space)
	withText(text, func(kind id, value unsafe.Pointer) {
		attribute := h5.Acreate2(owner, name, kind, space, defaults, defaults)
		b.check(attribute >= 0 && h5.Awrite(attribute, kind, value) >= 0, object+"@"+name)
		release(attribute)
	})
}

// Vector gives an object an attribute of three numbers.
func (b *Builder) Vector(object, name string, vector [3]float64) {
	b.attach(object, name, []uint64{3}, &vector[0])
}

// Scalar gives an object an attribute of one number.
func (b *Builder) Scalar(object, name string, value float64) { b.attach(object, name, nil, &value) }

func (b *Builder) attach(object, name string, dims []uint64, values *float64) {
	owner, space := h5.Oopen(b.file, object, defaults), newSpace(dims)
	defer release(owner)
	defer release(space)
	attribute := h5.Acreate2(owner, name, h5.T_NATIVE_DOUBLE, space, defaults, defaults)
	b.check(attribute >= 0 && h5.Awrite(attribute, h5.T_NATIVE_DOUBLE, unsafe.Pointer(values)) >= 0, object+"@"+name)
	release(attribute)
}

// withText presents text as UTF-8 of variable length, which h5py reads as a string.
func withText(text string, use func(kind id, value unsafe.Pointer)) {
	const variable, utf8 = math.MaxUint, 1
	kind := h5.Tcopy(h5.T_C_S1)
	defer release(kind)
	h5.Tset_size(kind, variable)
	h5.Tset_cset(kind, utf8)
	characters := &[]byte(text + "\x00")[0]
	use(kind, unsafe.Pointer(&characters))
}

func (b *Builder) store(name string, kind id, dims []uint64, values unsafe.Pointer) {
	space, creation := newSpace(dims), timeless(h5.P_CLS_DATASET_CREATE_ID)
	defer release(space)
	defer release(creation)
	dataset := h5.Dcreate2(b.file, name, kind, space, defaults, creation, defaults)
	b.check(dataset >= 0 && h5.Dwrite(dataset, kind, defaults, defaults, defaults, values) >= 0, name)
	release(dataset)
}

// Reserve adds an array of little-endian float32 in C order, and returns the
// place in the file at which the caller is to write it once Create has returned.
func (b *Builder) Reserve(name string, dims ...uint64) (offset int64) {
	const early, never = 1, 1
	space, creation := newSpace(dims), timeless(h5.P_CLS_DATASET_CREATE_ID)
	defer release(space)
	defer release(creation)
	h5.Pset_alloc_time(creation, early)
	h5.Pset_fill_time(creation, never)
	dataset := h5.Dcreate2(b.file, name, h5.T_IEEE_F32LE, space, defaults, creation, defaults)
	defer release(dataset)
	if b.check(dataset >= 0, name) {
		offset = int64(h5.Dget_offset(dataset))
		b.check(offset > 0, name)
	}
	return offset
}
