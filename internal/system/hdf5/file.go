package hdf5

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"
)

// Signature starts an HDF5 file, or follows its user block.
const Signature = "\x89HDF\r\n\x1a\n"

// Recognise reports whether the content is HDF5. It needs no library.
func Recognise(content io.ReaderAt) bool {
	_, found := superblock(content)
	return found
}

func superblock(content io.ReaderAt) (offset int64, found bool) {
	lead := make([]byte, len(Signature))
	for ; ; offset = max(512, 2*offset) {
		if _, err := content.ReadAt(lead, offset); err != nil || string(lead) == Signature {
			return offset, err == nil
		}
	}
}

// ErrDamaged marks a file that the library cannot open or read.
var ErrDamaged = errors.New("the HDF5 file is damaged, truncated or still being written")

// A File is open for reading. Names in it are paths from its root.
type File struct{ id id }

// Open opens a file for reading.
func Open(path string) (*File, error) {
	f := &File{}
	return f, call(func() (err error) {
		f.id, err = openFile(path)
		return err
	})
}

// handover bounds the time between a writer's opening of a file and its turn
// to SWMR mode, during which the library lets no reader in.
const handover = 2 * time.Second

func openFile(path string) (id, error) {
	const readOnly, swmrRead, pause = 0, 0x40, 20 * time.Millisecond
	// The library finds linked files by this name, whatever the working folder is by then.
	if absolute, err := filepath.Abs(path); err == nil && !strings.Contains(path, "..") {
		path = absolute
	}
	for start := time.Now(); ; time.Sleep(pause) {
		// Every file is opened as an SWMR reader does, since those that it links to inherit that.
		file := h5.Fopen(path, swmrRead, readAccess())
		if file < 0 {
			file = h5.Fopen(path, readOnly, defaults)
		}
		if file >= 0 {
			return file, nil
		}
		cause := failure("it does not open")
		if !strings.Contains(innermost, "already open for write") {
			return file, fmt.Errorf("%w: %w", ErrDamaged, cause)
		}
		if info, err := os.Stat(path); err != nil || max(time.Since(start), time.Since(info.ModTime())) > handover {
			return file, fmt.Errorf("%w: %w: wait for its writer to close it or, if that has ended, run h5clear -s on a copy", ErrDamaged, cause)
		}
	}
}

// readAccess bounds how often an SWMR reader tries again after a wrong checksum.
// Each wait is twice the last, so by default a damaged file would hang it.
var readAccess = sync.OnceValue(func() id {
	const attempts = 24
	access := h5.Pcreate(h5.P_CLS_FILE_ACCESS_ID)
	h5.Pset_metadata_read_attempts(access, attempts)
	return access
})

// rawAccess finds the raw files of a dataset with external storage beside its
// HDF5 file. No other dataset may have it: all who open one must agree on the
// prefix, and the library opens virtual sources without.
var rawAccess = sync.OnceValue(func() id {
	access := h5.Pcreate(h5.P_CLS_DATASET_ACCESS_ID)
	h5.Pset_efile_prefix(access, "${ORIGIN}")
	return access
})

// openObject also opens a dataset that is already open with rawAccess.
func openObject(file id, name string) id {
	if object := h5.Oopen(file, name, defaults); object >= 0 {
		return object
	}
	return h5.Dopen2(file, name, rawAccess())
}

// Close releases the file. Its datasets stay usable until they are closed.
func (f *File) Close() {
	_ = call(func() error {
		release(f.id)
		f.id = -1
		return nil
	})
}

// Kind is what a name stands for.
type Kind int

// The kinds. Dangling is a link that leads nowhere; Dataset says why.
const (
	Absent Kind = iota
	Dangling
	Group
	Array
)

// Kind follows links to say what name stands for.
func (f *File) Kind(name string) (kind Kind) {
	const groupType, datasetType = 2, 5
	_ = call(func() error {
		object := openObject(f.id, name)
		defer release(object)
		switch {
		case object < 0 && brokenLink(f.id, name, 0) != nil:
			kind = Dangling
		case object < 0:
		case h5.Iget_type(object) == groupType:
			kind = Group
		case h5.Iget_type(object) == datasetType:
			kind = Array
		}
		return nil
	})
	return kind
}

// Identity is equal for all names of one object, and for all links into one missing file.
func (f *File) Identity(name string) string {
	identity := name
	_ = call(func() error {
		object := openObject(f.id, name)
		defer release(object)
		var info objectInfo
		if object < 0 {
			if missing, ok := errors.AsType[missingError](brokenLink(f.id, name, 0)); ok {
				identity = missing.place
			}
		} else if h5.Gget_objinfo != nil && h5.Gget_objinfo(object, ".", true, &info) >= 0 {
			// The file's number changes each time that a link opens it.
			pair := 16
			if runtime.GOOS == "windows" {
				pair = 8
			}
			identity = fmt.Sprintf("%s %x", fileOf(object), info[pair:2*pair])
		}
		return nil
	})
	return identity
}

// List returns the names in a group, in alphabetical order.
func (f *File) List(group string) (names []string) {
	const byName, rising, most = 0, 0, 100_000
	_ = call(func() error {
		for n := range uint64(most) {
			name, ok := nameFrom(func(name *byte, size uintptr) int {
				return h5.Lget_name_by_idx(f.id, group, byName, rising, n, name, size, defaults)
			})
			if !ok {
				break
			}
			names = append(names, name)
		}
		return nil
	})
	return names
}

// maxNesting bounds chains of links and of virtual datasets, which may be circles.
const maxNesting = 16

// brokenLink explains the first link along name that leads nowhere. It returns
// nil if the name is simply absent.
func brokenLink(file id, name string, depth int) error {
	at := "/"
	for part := range strings.SplitSeq(strings.Trim(path.Clean(name), "/"), "/") {
		parent := at
		at = path.Join(at, part)
		if h5.Lexists(file, at, defaults) <= 0 {
			return nil
		}
		if object := openObject(file, at); object >= 0 {
			release(object)
			continue
		}
		return explainLink(file, parent, at, depth)
	}
	return nil
}

func explainLink(file id, parent, link string, depth int) error {
	cause := failure("%s does not open", link)
	value := make([]byte, 1<<16)
	if depth > maxNesting || h5.Lget_val(file, link, &value[0], uintptr(len(value)-1), defaults) < 0 {
		return fmt.Errorf("%w: %w", ErrDamaged, cause)
	}
	// An external link starts with a zero byte, and a soft link with its target.
	if target := untilZero(value); target != "" {
		if !path.IsAbs(target) {
			target = path.Join(parent, target)
		}
		if err := brokenLink(file, target, depth+1); err != nil {
			return err
		}
		return fmt.Errorf("%s links to %s, which the file lacks", link, target)
	}
	group := openObject(file, parent)
	defer release(group)
	name := untilZero(value[1:])
	source, _, err := openSource(fileOf(group), name, untilZero(value[min(len(name)+2, len(value)):]), "HDF5_EXT_PREFIX", depth+1)
	if err != nil {
		return fmt.Errorf("%s links to %w", link, err)
	}
	source.close()
	return cause
}

// fileOf returns the path of the file that holds an object.
func fileOf(object id) string {
	name, _ := nameFrom(func(name *byte, size uintptr) int { return h5.Fget_name(object, name, size) })
	return name
}
