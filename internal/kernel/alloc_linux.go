package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(x []float32) {
	const smallest = 1 << 16
	if len(x) >= smallest {
		// Only a hint: the array works as well without.
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 4*len(x)), unix.MADV_HUGEPAGE)
	}
}
