// Package rawfloat reads and writes little-endian float32 in bulk, with no copy where memory has that order.
package rawfloat

import (
	"encoding/binary"
	"io"
	"unsafe"
)

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func bytesOf(x []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 4*len(x))
}

// Write writes all of x.
func Write(w io.Writer, x []float32) error {
	if !littleEndian {
		return binary.Write(w, binary.LittleEndian, x)
	}
	_, err := w.Write(bytesOf(x))
	return err
}

// ReadAt fills x from an offset in bytes.
func ReadAt(r io.ReaderAt, x []float32, offset int64) error {
	raw := bytesOf(x)
	if n, err := r.ReadAt(raw, offset); n < len(raw) {
		return err
	}
	if littleEndian {
		return nil
	}
	_, err := binary.Decode(raw, binary.LittleEndian, x)
	return err
}
