// Package atomicfile writes files, folders and sets of files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const bufferSize = 256 << 10

// Pattern matches all temporary names. They are hidden and have their own
// ending, so that what a killed process leaves matches no pattern for results.
const Pattern = ".phaseret-*.tmp"

// TempName returns an unused path in dir. os.CreateTemp would ignore the umask.
func TempName(dir string) string {
	return filepath.Join(dir, strings.Replace(Pattern, "*", rand.Text(), 1))
}

// Write creates or replaces the file at path with what write produces. The
// writer is buffered. If write fails or panics, or the disk is full, path is
// as it was and no other file is left. The folder must exist.
func Write(path string, write func(io.Writer) error) error {
	return Create(path, func(temp string) error { return fill(temp, write, (*os.File).Sync) })
}

// Create is Write for a library that wants a path. create makes and syncs the file temp.
func Create(path string, create func(temp string) error) error {
	dir := filepath.Dir(path)
	if err := Publish(dir, path, create); err != nil {
		return fmt.Errorf("write %s: %w", path, err)
	}
	// Syncing the folder makes the rename outlast a power cut. Windows and some
	// network file systems cannot, and the file is whole either way.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// WriteVia is Write with the unfinished file in scratch. It returns the size, and
// leaves it to the caller to name path in an error.
func WriteVia(scratch, path string, write func(io.Writer) error) (size int64, err error) {
	err = Publish(scratch, path, func(temp string) error {
		return fill(temp, write, func(file *os.File) (err error) {
			size, err = file.Seek(0, io.SeekCurrent)
			// A full disk on a network may show only in the sync.
			return cmp.Or(file.Sync(), err)
		})
	})
	return size, err
}

// Publish has create make a file or a folder in scratch, and renames that to
// path. A folder never replaces one that holds files, on any file system, so of
// several writers the first wins without a lock.
func Publish(scratch, path string, create func(temp string) error) error {
	temp := TempName(scratch)
	defer func() { _ = os.RemoveAll(temp) }()
	err := create(temp)
	if err == nil {
		return Cause(os.Rename(temp, path))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && strings.HasPrefix(pathErr.Path, temp) {
		return pathErr.Err
	}
	return err
}

// fill makes a new file, and calls any finish before it closes it.
func fill(path string, write func(io.Writer) error, finish func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	buffered := bufio.NewWriterSize(file, bufferSize)
	if err = write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil && finish != nil {
		err = finish(file)
	}
	return cmp.Or(err, file.Close())
}

// Cause drops from err the temporary path, which means nothing to a user.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// NearestExisting returns path or its closest ancestor that exists, and the
// folders missing below that, deepest first.
func NearestExisting(path string) (existing string, missing []string) {
	path = filepath.Clean(path)
	for path != filepath.Dir(path) {
		if _, err := os.Lstat(path); err == nil {
			break
		}
		missing = append(missing, path)
		path = filepath.Dir(path)
	}
	return path, missing
}
