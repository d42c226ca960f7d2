// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const bufferSize = 256 << 10

// Write creates or replaces the file at path with what write produces. The
// writer is buffered. If write fails or panics, or the disk is full, path is
// as it was and no other file is left. The folder must exist.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	return nil
}

func replace(path string, write func(io.Writer) error) error {
	dir := filepath.Dir(path)
	// Hidden and with its own ending, so that what a killed process leaves
	// matches no pattern for results. os.CreateTemp would ignore the umask.
	name := filepath.Join(dir, ".phaseret-"+rand.Text()+".tmp")
	temp, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return withoutName(err, name)
	}
	defer func() {
		// Both fail harmlessly after the rename.
		_ = temp.Close()
		_ = os.Remove(name)
	}()
	if err := fill(temp, write); err != nil {
		return withoutName(err, name)
	}
	if err := os.Rename(name, path); err != nil {
		return errors.Unwrap(err)
	}
	syncDir(dir)
	return nil
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, bufferSize)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}

// withoutName keeps the temporary name, which means nothing to a user, out of err.
func withoutName(err error, name string) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == name {
		return pathErr.Err
	}
	return err
}

// syncDir makes a rename outlast a power cut. Windows and some network file
// systems cannot sync a folder, and the file is whole either way.
func syncDir(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
