package batch

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// write publishes a file whole or not at all, and returns its size. It is made
// in the run's own folder, so a killed run leaves nothing among the results,
// and a run whose scan was deleted cannot publish.
func (l *lease) write(path string, write func(io.Writer) error) (size int64, err error) {
	err = l.retry(func() error {
		temp := temporaryName(l.dir)
		if size, err = createFile(temp, write); err == nil {
			err = os.Rename(temp, path)
		}
		if err != nil {
			_ = os.Remove(temp)
		}
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("write %s: %w", path, cause(err))
	}
	return size, nil
}

func (l *lease) writeJSON(path string, value any) error {
	_, err := l.write(path, asJSON(value))
	return err
}

func asJSON(value any) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(value)
	}
}

// createFile syncs, since a full disk on a network may show only then.
func createFile(path string, write func(io.Writer) error) (size int64, err error) {
	file, err := os.Create(path)
	if err != nil {
		return 0, err
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	err = cmp.Or(write(buffered), buffered.Flush(), file.Sync())
	size, seekErr := file.Seek(0, io.SeekCurrent)
	return size, cmp.Or(err, seekErr, file.Close())
}

// createOnce makes the folder path, with one JSON file and empty subfolders,
// unless another run has. Renaming a folder never replaces one that holds
// files, on any file system, so the first run wins without a lock.
func createOnce(scratch, path, name string, value any, subfolders ...string) error {
	temp := temporaryName(scratch)
	defer func() { _ = os.RemoveAll(temp) }()
	for _, folder := range append([]string{""}, subfolders...) {
		if err := os.Mkdir(filepath.Join(temp, folder), 0o777); err != nil {
			return cause(err)
		}
	}
	if err := atomicfile.Write(filepath.Join(temp, name), asJSON(value)); err != nil {
		return errors.Unwrap(err)
	}
	return cause(os.Rename(temp, path))
}

// cause drops from err the temporary path, which means nothing to a user.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}
