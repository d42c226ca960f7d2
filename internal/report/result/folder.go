package result

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// File is one output and the function that produces it.
type File = atomicfile.File

// NPY returns the File that holds frames: 2-D for one, 3-D for several.
func NPY(name string, frames ...data.Frame) File {
	return File{Name: name, Write: func(w io.Writer) error { return data.WriteNPY(w, frames...) }}
}

// Folder is a place for a set of files that belong together. It may hold other
// files, which are never touched.
type Folder struct {
	Dir string
	// Names lists all files that belong to the set, old or new. The last is
	// removed first and written last, so it marks the set as whole. A folder's ends in a slash.
	Names []string
	// Force allows an existing set to be replaced.
	Force bool
}

// Check reports, before any work is done, what would stop Write. It also
// refuses to replace one of the inputs. It leaves nothing behind.
func (f Folder) Check(inputs ...string) error {
	parent, _ := atomicfile.NearestExisting(f.Dir)
	if info, err := os.Stat(parent); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder: choose another -o", parent)
	}
	if err := f.checkExisting(inputs); err != nil {
		return err
	}
	probe, err := os.MkdirTemp(parent, atomicfile.Pattern)
	if err != nil {
		return fmt.Errorf("cannot write in %s (%w): choose another -o", parent, atomicfile.Cause(err))
	}
	return os.Remove(probe)
}

func (f Folder) checkExisting(inputs []string) error {
	for _, name := range f.Names {
		path := filepath.Join(f.Dir, name)
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case info.IsDir() && !atomicfile.IsFolder(name):
			return fmt.Errorf("%s is a folder, but an output has that name: move it, or choose another -o", path)
		case slices.ContainsFunc(inputs, func(input string) bool { return SameFile(input, path) }):
			return fmt.Errorf("%s is an input and would be overwritten: choose another -o", path)
		case info.IsDir() && slices.ContainsFunc(inputs, func(input string) bool { return liesIn(input, path) }):
			return fmt.Errorf("%s holds an input and would be replaced: choose another -o", path)
		case !f.Force:
			return fmt.Errorf("%s already exists: add --force to replace it, or choose another -o", path)
		}
	}
	return nil
}

// Write makes files the folder's set. Nothing is replaced until all of them
// are written, so a failure to produce one leaves the old set as it was.
func (f Folder) Write(ctx context.Context, files []File) (err error) {
	_, created := atomicfile.NearestExisting(f.Dir)
	defer func() {
		if err != nil {
			for _, dir := range created {
				_ = os.Remove(dir) // It fails, as it should, unless dir is empty.
			}
		}
	}()
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return err
	}
	// Another run may have finished here since Check.
	return atomicfile.WriteSet(f.Dir, f.Names, files, func() error { return cmp.Or(ctx.Err(), f.checkExisting(nil)) })
}

// liesIn reports that dir is one of the folders above path.
func liesIn(path, dir string) bool {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	path, _ = filepath.Abs(path)
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if SameFile(filepath.Dir(path), dir) {
			return true
		}
	}
	return false
}

// SameFile reports that two paths lead to one file or folder.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
