package slices

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/atomicfile"
	"github.com/phaseret/phaseret/internal/npystack"
)

// No other command writes these names, so slices may share any folder.
const (
	stackName  = "slices.npy"
	tiffName   = "slices.tif"
	figureName = "slices.png"
	reportName = "slices.json"
)

// CheckFree refuses a folder that holds slices already.
func CheckFree(dir string) error {
	for _, name := range []string{stackName, tiffName, figureName, reportName} {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists: add --force to replace it, or choose another folder", path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%w: choose another folder", err)
		}
	}
	return nil
}

// Write replaces the slices in dir. The report is written last, so it marks a whole set.
func (r *Result) Write(dir string, tiff bool) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, stale := range []string{reportName, tiffName} {
		if err := os.Remove(filepath.Join(dir, stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, file := range []struct {
		name   string
		wanted bool
		write  func(io.Writer) error
	}{
		{stackName, true, r.writeStack},
		{tiffName, tiff, func(w io.Writer) error { return data.WriteTIFFPages(w, r.Slices, r.PixelSize) }},
		{figureName, true, r.figure().WritePNG},
		{reportName, true, r.writeReport},
	} {
		if !file.wanted {
			continue
		}
		if err := atomicfile.Write(filepath.Join(dir, file.name), file.write); err != nil {
			return err
		}
	}
	return nil
}

func (r *Result) writeStack(w io.Writer) error {
	return npystack.Write(w, len(r.Slices), r.Slices[0].Rows, r.Slices[0].Cols, func(i int) (data.Frame, error) { return r.Slices[i], nil })
}

func (r *Result) writeReport(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}
