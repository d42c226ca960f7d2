package scratch

import (
	"os"

	"golang.org/x/sys/unix"
)

// allocate reports whether the file system has set the bytes aside, without writing them.
func allocate(file *os.File, bytes int) bool {
	return unix.Fallocate(int(file.Fd()), 0, 0, int64(bytes)) == nil
}

// uncache leaves the system's cache to the arrays, since a checkpoint is seldom read.
func uncache(path string) {
	if file, err := os.Open(path); err == nil {
		_ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED)
		_ = file.Close()
	}
}
