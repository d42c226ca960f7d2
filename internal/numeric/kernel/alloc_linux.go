package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages covers whole huge pages around x. Otherwise the first touch of
// x would split the page that it shares with the next array.
func adviseHugePages(x []float32) {
	const smallest, hugePage = 1 << 16, 2 << 20
	if len(x) < smallest {
		return
	}
	start := uintptr(unsafe.Pointer(&x[0]))
	first, end := start&^(hugePage-1), (start+4*uintptr(len(x))+hugePage-1)&^(hugePage-1)
	// Only a hint, which changes no contents: the array works as well without.
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE)
}
