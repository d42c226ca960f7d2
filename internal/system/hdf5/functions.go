package hdf5

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/ebitengine/purego"
)

// An id is a hid_t. Like a status, it is negative after a failure.
type (
	id     int64
	status int32
)

// objectInfo has room for an H5G_stat_t, whose first bytes number the file and the object.
type objectInfo [256]byte

// defaults stands for H5P_DEFAULT, H5E_DEFAULT and H5S_ALL.
const defaults id = 0

// functions holds the library's symbols, each named as in C less its "H5".
//
// Functions whose name or structures changed between 1.10 and 1.14
// (H5Lget_info, H5Literate, H5Oget_info, H5Dvlen_reclaim) are avoided.
//
//nolint:revive // The names are the C library's.
type functions struct {
	Eset_auto2 func(stack id, printer, data uintptr) status
	Ewalk2     func(stack id, direction int32, visit, data uintptr) status

	Fopen     func(name string, flags uint32, access id) id
	Fcreate   func(name string, flags uint32, creation, access id) id
	Fclose    func(file id) status
	Fget_name func(object id, name *byte, size uintptr) int
	Oopen     func(at id, name string, access id) id
	Iget_type func(object id) int32
	Iinc_ref  func(object id) status
	Idec_ref  func(object id) status
	Gcreate2  func(at id, name string, link, creation, access id) id
	// Gget_objinfo is deprecated, but its successors differ from version to version.
	Gget_objinfo func(at id, name string, follow bool, info *objectInfo) status `optional:"true"`

	Lexists          func(at id, name string, access id) status
	Lget_val         func(at id, name string, value *byte, size uintptr, access id) status
	Lget_name_by_idx func(at id, group string, index, order int32, n uint64, name *byte, size uintptr, access id) int
	Lcreate_hard     func(at id, target string, in id, name string, creation, access id) status

	Aopen      func(object id, name string, access id) id
	Acreate2   func(object id, name string, kind, space, creation, access id) id
	Aget_type  func(attribute id) id
	Aget_space func(attribute id) id
	Aread      func(attribute, kind id, buffer unsafe.Pointer) status
	Awrite     func(attribute, kind id, buffer unsafe.Pointer) status

	Dopen2            func(at id, name string, access id) id
	Dcreate2          func(at id, name string, kind, space, link, creation, access id) id
	Dget_type         func(dataset id) id
	Dget_space        func(dataset id) id
	Dget_create_plist func(dataset id) id
	Dget_offset       func(dataset id) uint64
	Dread             func(dataset, kind, memory, file, transfer id, buffer unsafe.Pointer) status
	Dwrite            func(dataset, kind, memory, file, transfer id, buffer unsafe.Pointer) status
	// Dget_chunk_storage_size came with 1.10.2.
	Dget_chunk_storage_size func(dataset id, offset, bytes *uint64) status `optional:"true"`

	Screate_simple             func(rank int32, dims, limits *uint64) id
	Sget_simple_extent_dims    func(space id, dims, limits *uint64) int32
	Sget_simple_extent_npoints func(space id) int64
	Sget_select_bounds         func(space id, first, last *uint64) status
	Sget_select_npoints        func(space id) int64
	Sget_regular_hyperslab     func(space id, start, stride, count, block *uint64) status
	Sselect_hyperslab          func(space id, operation int32, start, stride, count, block *uint64) status

	Tcopy            func(kind id) id
	Tget_class       func(kind id) int32
	Tget_size        func(kind id) uintptr
	Tget_sign        func(kind id) int32
	Tis_variable_str func(kind id) status
	Tset_size        func(kind id, size uintptr) status
	Tset_cset        func(kind id, set int32) status

	Pcreate                     func(class id) id
	Pget_layout                 func(list id) int32
	Pget_chunk                  func(list id, rank int32, dims *uint64) int32
	Pget_nfilters               func(list id) int32
	Pget_filter2                func(list id, index uint32, flags *uint32, count *uintptr, values *uint32, size uintptr, name *byte, config *uint32) int32
	Pget_external_count         func(list id) int32
	Pget_external               func(list id, index uint32, size uintptr, name *byte, offset *int64, length *uint64) status
	Pget_virtual_count          func(list id, count *uintptr) status
	Pget_virtual_filename       func(list id, index uintptr, name *byte, size uintptr) int
	Pget_virtual_dsetname       func(list id, index uintptr, name *byte, size uintptr) int
	Pget_virtual_vspace         func(list id, index uintptr) id
	Pget_virtual_srcspace       func(list id, index uintptr) id
	Pset_chunk_cache            func(list id, slots, bytes uintptr, preemption float64) status
	Pset_efile_prefix           func(list id, prefix string) status
	Pset_metadata_read_attempts func(list id, attempts uint32) status
	Pset_alloc_time             func(list id, when int32) status
	Pset_fill_time              func(list id, when int32) status
	Pset_obj_track_times        func(list id, track bool) status
	// Pset_file_locking came with 1.10.7 and 1.12.1.
	Pset_file_locking func(list id, use, ignoreIfDisabled bool) status `optional:"true"`

	Zfilter_avail func(filter int32) status
	Free          func(memory *byte) status `name:"free_memory"`

	T_NATIVE_FLOAT, T_NATIVE_DOUBLE, T_NATIVE_UINT32, T_NATIVE_INT32, T_IEEE_F32LE, T_C_S1 id
	P_CLS_FILE_ACCESS_ID, P_CLS_DATASET_ACCESS_ID, P_CLS_DATASET_CREATE_ID                 id
	P_CLS_GROUP_CREATE_ID, P_CLS_FILE_CREATE_ID                                            id
}

func (f *functions) bind(name string) error {
	library, err := openLibrary(name)
	if err != nil {
		return fmt.Errorf("%s %w: %w", name, errAbsent, err)
	}
	if err := start(library); err != nil {
		closeLibrary(library)
		return fmt.Errorf("%s %w", name, err)
	}
	for field, value := range reflect.ValueOf(f).Elem().Fields() {
		symbol := "H5" + field.Name
		if other := field.Tag.Get("name"); other != "" {
			symbol = "H5" + other
		}
		if value.Kind() != reflect.Func {
			symbol += "_g"
		}
		address, err := findSymbol(library, symbol)
		switch {
		case err != nil && field.Tag.Get("optional") != "":
			value.SetZero()
		case err != nil:
			return fmt.Errorf("%s lacks %s", name, symbol)
		case value.Kind() == reflect.Func:
			purego.RegisterFunc(value.Addr().Interface(), address)
		default:
			value.SetInt(**(**int64)(unsafe.Pointer(&address)))
		}
	}
	return nil
}

// start checks the version, and has the library set its global identifiers.
func start(library uintptr) error {
	versionAt, versionErr := findSymbol(library, "H5get_libversion")
	openAt, openErr := findSymbol(library, "H5open")
	if versionErr != nil || openErr != nil {
		return errors.New("is not the HDF5 library")
	}
	var version func(major, minor, release *uint32) status
	var major, minor, release uint32
	purego.RegisterFunc(&version, versionAt)
	// Before 1.10 an identifier had 32 bits.
	if version(&major, &minor, &release); major < 2 && minor < 10 {
		return fmt.Errorf("is version %d.%d.%d", major, minor, release)
	}
	alwaysLocks.Store([3]uint32{major, minor, release} == [3]uint32{1, 10, 0})
	// A reader's lock makes a writer fail to open its file. Only this variable reaches
	// every version and every linked file, and it outranks a file's access list.
	if err := setLibraryVariable(library, "HDF5_USE_FILE_LOCKING", "FALSE"); err != nil {
		return fmt.Errorf("cannot be kept from locking files: %w", err)
	}
	if result, _, _ := purego.SyscallN(openAt); status(result) < 0 {
		return errors.New("does not start")
	}
	return nil
}
