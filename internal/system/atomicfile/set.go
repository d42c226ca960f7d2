package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// A File is one of a set, with the function that produces it.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// WriteSet replaces the files called names in dir with files, which may be fewer.
// Nothing is replaced until all are written and ready has agreed. The last of
// names is removed first and written last, so it marks the set as whole.
//
// It does not sync: that took most of the time of saving a result, and what a
// power cut could lose is quickly computed again.
func WriteSet(dir string, names []string, files []File, ready func() error) error {
	staging, err := os.MkdirTemp(dir, Pattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }()
	// Side by side, so that the arrays wait for no figure.
	errs := make([]error, len(files))
	var group sync.WaitGroup
	for i, file := range files {
		group.Go(func() {
			if err := fill(filepath.Join(staging, file.Name), file.Write, nil); err != nil {
				errs[i] = fmt.Errorf("write %s: %w", filepath.Join(dir, file.Name), Cause(err))
			}
		})
	}
	group.Wait()
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	if err := ready(); err != nil {
		return err
	}
	// The whole old set goes first, so that old and new never mix.
	for _, name := range slices.Backward(names) {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, name := range names {
		if slices.ContainsFunc(files, func(file File) bool { return file.Name == name }) {
			if err := os.Rename(filepath.Join(staging, name), filepath.Join(dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}
