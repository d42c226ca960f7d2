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
	"strings"
	"sync"
)

// A File is one of a set, with the function that produces it.
type File struct {
	Name  string
	Write func(io.Writer) error
	// Fill takes the place of Write if the Name is a folder's. It is given that folder, empty.
	Fill func(dir string) error
}

// IsFolder reports that a name in a set is a folder's, which is replaced with all that it holds. It ends in a slash.
func IsFolder(name string) bool { return strings.HasSuffix(name, "/") }

func (f File) create(path string) error {
	if !IsFolder(f.Name) {
		return fill(path, f.Write, nil)
	}
	if err := os.Mkdir(path, 0o777); err != nil {
		return err
	}
	return f.Fill(path)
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
			if err := file.create(filepath.Join(staging, file.Name)); err != nil {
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
		remove := os.Remove
		if IsFolder(name) {
			// It goes in one step, and is emptied with the staging folder.
			remove = func(path string) error { return os.Rename(path, TempName(staging)) }
		}
		if err := remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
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
