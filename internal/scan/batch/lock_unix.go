//go:build linux || darwin

package batch

import (
	"errors"
	"os"
	"syscall"
)

// hold locks a file until it is closed or the process ends. Where the file
// system has no locks, isHeld finds that out too.
func hold(file *os.File) { _ = syscall.Flock(int(file.Fd()), syscall.LOCK_EX) }

func isHeld(path string) (held, known bool) {
	file, err := os.Open(path)
	if err != nil {
		return false, false
	}
	defer func() { _ = file.Close() }()
	err = syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB)
	held = errors.Is(err, syscall.EWOULDBLOCK)
	return held, held || err == nil
}

// isStale reports how NFS says that another host has deleted a file.
func isStale(err error) bool { return errors.Is(err, syscall.ESTALE) }
