package hdf5

import (
	"bytes"
	"fmt"
	"regexp"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// stackEntry is an H5E_error2_t.
type stackEntry struct {
	_           [3]id
	_           uint32
	_, _        *byte
	description *byte
}

var (
	// innermost receives the cause of a failure. Holding the turn guards it.
	innermost string
	noteCause = sync.OnceValue(func() uintptr {
		return purego.NewCallback(func(_ uintptr, entry *stackEntry, _ uintptr) uintptr {
			if innermost == "" {
				innermost = goString(entry.description)
			}
			return 0
		})
	})
	systemMessage = regexp.MustCompile(`(?s)^([^,:]*).*error message = '([^']*)'`)
)

// failure explains the call that has just failed. Any other call clears the cause.
func failure(format string, args ...any) error {
	const upward = 0
	innermost = ""
	h5.Ewalk2(defaults, upward, noteCause(), 0)
	cause := innermost
	if parts := systemMessage.FindStringSubmatch(cause); parts != nil {
		cause = parts[1] + ": " + parts[2]
	}
	return fmt.Errorf("%s (HDF5: %s)", fmt.Sprintf(format, args...), cause)
}

func goString(text *byte) string {
	if text == nil {
		return ""
	}
	n := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(text), n)) != 0 {
		n++
	}
	return string(unsafe.Slice(text, n))
}

func untilZero(buffer []byte) string {
	text, _, _ := bytes.Cut(buffer, []byte{0})
	return string(text)
}

// nameFrom calls a function that fills a buffer with a name and returns its length.
func nameFrom(get func(name *byte, size uintptr) int) (string, bool) {
	for size := 256; ; {
		buffer := make([]byte, size)
		length := get(&buffer[0], uintptr(size))
		if length < size {
			return untilZero(buffer), length >= 0
		}
		size = length + 1
	}
}

// release closes an identifier of any kind.
func release(object id) {
	if object > 0 {
		h5.Idec_ref(object)
	}
}
