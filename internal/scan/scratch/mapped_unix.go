//go:build linux || darwin

package scratch

import (
	"errors"
	"io/fs"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// mapFile maps a file that has no name, so that it goes with the process however that ends.
func (s *Space) mapFile(n int) ([]float32, error) {
	if err := s.create(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(s.dir, atomicfile.Pattern)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if err := os.Remove(file.Name()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	// With holes in the file, a full disk would end the process in the middle of a pass.
	if !allocate(file, floatBytes*n) {
		zeros := make([]byte, smallBytes)
		for left := floatBytes * n; left > 0; left -= len(zeros) {
			if _, err := file.Write(zeros[:min(left, len(zeros))]); err != nil {
				return nil, err
			}
		}
	}
	bytes, err := unix.Mmap(int(file.Fd()), 0, floatBytes*n, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	x := unsafe.Slice((*float32)(unsafe.Pointer(&bytes[0])), n)
	s.mapped[&x[0]] = bytes
	return x, nil
}

func unmap(bytes []byte) { _ = unix.Munmap(bytes) }

func freeBytes(dir string) (bytes uint64, known bool) {
	var stat unix.Statfs_t
	err := unix.Statfs(dir, &stat)
	return stat.Bavail * uint64(stat.Bsize), err == nil
}
