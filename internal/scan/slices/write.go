package slices

import (
	"context"
	"encoding/json"
	"io"

	"github.com/phaseret/phaseret/data"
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

// Save writes the slices to a folder made by In.
func (r *Result) Save(ctx context.Context, folder result.Folder, tiff bool) error {
	files := []result.File{{Name: stackName, Write: r.writeStack}, {Name: figureName, Write: r.figure().WritePNG}}
	if tiff {
		files = append(files, result.File{Name: tiffName, Write: func(w io.Writer) error { return data.WriteTIFFPages(w, r.Slices, r.PixelSize) }})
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
