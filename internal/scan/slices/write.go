package slices

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/npystack"
)

// No other command writes these names, so slices may share any folder.
const (
	stackName  = "slices.npy"
	tiffName   = "slices.tif"
	figureName = "slices.png"
	reportName = "slices.json"
)

// In returns the folder of a set of slices.
func In(dir string, force bool) result.Folder {
	return result.Folder{Dir: dir, Force: force, Names: []string{stackName, tiffName, figureName, reportName}}
}

// Save writes the slices to a folder made by In. It never replaces the scan's own table of shifts, which may be "".
func (r *Result) Save(ctx context.Context, folder result.Folder, tiff bool, table string) error {
	files := []result.File{{Name: stackName, Write: r.writeStack}, {Name: figureName, Write: r.figure().WritePNG}}
	if tiff {
		files = append(files, result.File{Name: tiffName, Write: func(w io.Writer) error { return data.WriteTIFFPages(w, r.Slices, r.PixelSize) }})
	}
	if name := shiftsNameIn(folder.Dir, table); name != "" {
		if folder.Names = append([]string{name}, folder.Names...); r.shifts != nil {
			r.ShiftsFile, files = name, append(files, result.File{Name: name, Write: r.writeShifts})
		}
	}
	return folder.Write(ctx, append(files, result.File{Name: reportName, Write: r.writeReport}))
}

func (r *Result) writeStack(w io.Writer) error {
	return npystack.Write(w, len(r.Slices), r.Slices[0].Rows, r.Slices[0].Cols, func(i int) (data.Frame, error) { return r.Slices[i], nil })
}

func (r *Result) writeReport(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// shiftsNameIn passes over a table that is not from earlier slices, or that the scan reads.
func shiftsNameIn(dir, table string) string {
	var earlier struct {
		Name string `json:"shifts_file"`
	}
	if text, err := os.ReadFile(filepath.Join(dir, reportName)); err == nil {
		_ = json.Unmarshal(text, &earlier) // A broken report claims no table.
	}
	for _, name := range []string{"shifts.csv", "slices_shifts.csv"} {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err != nil || name == earlier.Name && !result.SameFile(path, table) {
			return name
		}
	}
	return ""
}

func (r *Result) writeShifts(w io.Writer) error {
	table := make([][]options.Displacement, len(r.shifts))
	for view, shift := range r.shifts {
		table[view] = []options.Displacement{{Across: shift.X, Down: shift.Y}}
	}
	return options.WriteShifts(w, table)
}
