package volume

import (
	"context"
	"io"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/npystack"
)

// Save writes a volume to a folder made by result.VolumeIn.
func (j *Job) Save(ctx context.Context, folder result.Folder, v *result.Volume, withFigure bool) (err error) {
	defer func() { j.done = err == nil }()
	if !withFigure {
		return v.Save(ctx, folder, writeArray, nil)
	}
	return v.Save(ctx, folder, writeArray, func(w io.Writer) error {
		f, err := compose.Layout{}.Volume(v)
		if err != nil {
			return err
		}
		return f.WritePNG(w)
	})
}

// writeArray keeps three axes even for one row.
func writeArray(w io.Writer, slices []data.Frame) error {
	return npystack.Write(w, len(slices), slices[0].Rows, slices[0].Cols, func(i int) (data.Frame, error) { return slices[i], nil })
}
