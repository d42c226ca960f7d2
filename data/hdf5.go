package data

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// hdf5Source presents a scan as the other formats present their frames.
type hdf5Source struct{ scan *facility.Scan }

func openHDF5(path, member string) (content, error) {
	s, err := facility.Open(path, member)
	if err != nil {
		return content{}, classify(err)
	}
	return content{Source: hdf5Source{s}, format: s.Format, warnings: s.Warnings, release: s.Close}, nil
}

func (h hdf5Source) Shape() raster.Shape {
	frames, rows, cols := h.scan.Shape()
	return raster.Shape{Frames: frames, Rows: rows, Cols: cols}
}

func (h hdf5Source) Type() raster.Type {
	class, size := h.scan.Type()
	return raster.Type{Kind: map[hdf5.Class]raster.Kind{hdf5.Signed: raster.Signed, hdf5.Float: raster.Float}[class], Size: size}
}

func (h hdf5Source) ReadFrame(dst []float32, index int) error {
	return classify(h.scan.ReadFrame(dst, index))
}

func (h hdf5Source) ReadChannel(dst []float32, index int, channel raster.Channel) error {
	return classify(h.scan.ReadChannel(dst, index, int(channel)))
}

func classify(err error) error {
	switch {
	case err == nil, errors.Is(err, fs.ErrNotExist):
		return err
	case errors.Is(err, hdf5.ErrDamaged):
		return raster.Malformedf("%v", err)
	}
	return fmt.Errorf("%w: %w", ErrUnsupported, err)
}
