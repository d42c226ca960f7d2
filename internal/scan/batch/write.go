package batch

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// write publishes a file whole or not at all, and returns its size. It is made
// in the run's own folder, so a killed run leaves nothing among the results,
// and a run whose scan was deleted cannot publish.
func (l *lease) write(path string, write func(io.Writer) error) (size int64, err error) {
	err = l.retry(func() error {
		size, err = atomicfile.WriteVia(l.dir, path, write)
		return err
	})
	if err != nil {
		return 0, fmt.Errorf("write %s: %w", path, atomicfile.Cause(err))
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

// createOnce makes the folder path, with one JSON file and empty subfolders, unless another run has.
func createOnce(scratch, path, name string, value any, subfolders ...string) error {
	return atomicfile.Publish(scratch, path, func(temp string) error {
		for _, folder := range append([]string{""}, subfolders...) {
			if err := os.Mkdir(filepath.Join(temp, folder), 0o777); err != nil {
				return err
			}
		}
		return errors.Unwrap(atomicfile.Write(filepath.Join(temp, name), asJSON(value)))
	})
}
