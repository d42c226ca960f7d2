package memory

import "golang.org/x/sys/unix"

func available() (bytes uint64, known bool) {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 0, false
	}
	// The count of free pages would leave out caches that macOS gives up at once.
	percent, err := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil || percent == 0 || percent > 100 {
		return total, true
	}
	return total / 100 * uint64(percent), true
}
