package result

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/phaseret/phaseret/data"
)

// stagingPattern is hidden, so that what a killed run leaves matches no
// pattern for results.
const stagingPattern = ".phaseret-*.tmp"

// File is one output and the function that produces it.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// NPY returns the File that holds frames: 2-D for one, 3-D for several.
func NPY(name string, frames ...data.Frame) File {
	return File{Name: name, Write: func(w io.Writer) error { return data.WriteNPY(w, frames...) }}
}

// createIn does not sync: that took most of the time of saving, and what a
// power cut could lose is quickly computed again.
func (f File) createIn(dir string) error {
	file, err := os.Create(filepath.Join(dir, f.Name))
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	return cmp.Or(f.Write(buffered), buffered.Flush(), file.Close())
}

// Folder is a place for a set of files that belong together. It may hold other
// files, which are never touched.
type Folder struct {
	Dir string
	// Names lists all files that belong to the set, old or new. The last is
	// removed first and written last, so it marks the set as whole.
	Names []string
	// Force allows an existing set to be replaced.
	Force bool
}

// Check reports, before any work is done, what would stop Write. It also
// refuses to replace one of the inputs. It leaves nothing behind.
func (f Folder) Check(inputs ...string) error {
	parent, _ := nearestExisting(f.Dir)
	if info, err := os.Stat(parent); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder: choose another -o", parent)
	}
	if err := f.checkExisting(inputs); err != nil {
		return err
	}
	probe, err := os.MkdirTemp(parent, stagingPattern)
	if err != nil {
		return fmt.Errorf("cannot write in %s (%w): choose another -o", parent, cause(err))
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
		case info.IsDir():
			return fmt.Errorf("%s is a folder, but an output has that name: move it, or choose another -o", path)
		case slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, path) }):
			return fmt.Errorf("%s is an input and would be overwritten: choose another -o", path)
		case !f.Force:
			return fmt.Errorf("%s already exists: add --force to replace it, or choose another -o", path)
		}
	}
	return nil
}

// Write makes files the folder's set. Nothing is replaced until all of them
// are written, so a failure to produce one leaves the old set as it was.
func (f Folder) Write(ctx context.Context, files []File) (err error) {
	_, created := nearestExisting(f.Dir)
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
	staging, err := os.MkdirTemp(f.Dir, stagingPattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(staging) }()
	if err := f.stage(staging, files); err != nil {
		return err
	}
	// Another run may have finished here since Check.
	if err := cmp.Or(ctx.Err(), f.checkExisting(nil)); err != nil {
		return err
	}
	return f.publish(staging, files)
}

// stage writes the files side by side, so that the arrays wait for no figure.
func (f Folder) stage(staging string, files []File) error {
	errs := make([]error, len(files))
	var group sync.WaitGroup
	for i, file := range files {
		group.Go(func() {
			if err := file.createIn(staging); err != nil {
				errs[i] = fmt.Errorf("write %s: %w", filepath.Join(f.Dir, file.Name), cause(err))
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}

// publish removes the whole old set first, so that old and new never mix.
func (f Folder) publish(staging string, files []File) error {
	for _, name := range slices.Backward(f.Names) {
		if err := os.Remove(filepath.Join(f.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, name := range f.Names {
		if !slices.ContainsFunc(files, func(file File) bool { return file.Name == name }) {
			continue
		}
		if err := os.Rename(filepath.Join(staging, name), filepath.Join(f.Dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// nearestExisting returns path or its closest ancestor that exists, and the
// folders missing below that, deepest first.
func nearestExisting(path string) (existing string, missing []string) {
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

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// cause drops from err the temporary path, which means nothing to a user.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
