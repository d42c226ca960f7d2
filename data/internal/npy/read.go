// Package npy reads NumPy's NPY and NPZ formats, and writes NPY.
package npy

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data/internal/raster"
)

type array struct {
	file     raster.File
	encoding raster.Encoding
	fortran  bool
	start    uint64
	shape    raster.Shape
}

// Open checks the header of a file that starts with Magic.
func Open(file raster.File) (raster.Source, error) {
	h, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	size := raster.Product(raster.Product(h.shape...), uint64(h.encoding.Size))
	if err := file.Holds(fmt.Sprintf("an array of shape %v", h.shape), h.end, size); err != nil {
		return nil, err
	}
	axes, channels := h.shape, colourChannels(h.shape)
	if last := len(axes) - 1; channels > 0 {
		axes = append(slices.Clone(axes[:last-1]), raster.Product(axes[last-1:]...))
	}
	shape, err := stackShape(axes)
	if err != nil {
		return nil, err
	}
	a := &array{file: file, encoding: h.encoding, fortran: h.fortran, start: h.end, shape: shape}
	if channels > 0 {
		return colourArray{a, channels}, nil
	}
	return a, nil
}

// stackShape reads axes as (frame, row, column), after dropping surplus axes of
// length 1. (n, 1, m) stays n frames of one row, as a line detector gives, but
// (n, m, 1) is one image with one channel.
func stackShape(shape []uint64) (raster.Shape, error) {
	if slices.Contains(shape, 0) {
		return raster.Shape{}, raster.Malformedf("an array of shape %v has no pixels", shape)
	}
	axes := slices.Clone(shape)
	for len(axes) > 2 && axes[len(axes)-1] == 1 {
		axes = axes[:len(axes)-1]
	}
	if len(axes) > 3 {
		axes = slices.DeleteFunc(axes, func(length uint64) bool { return length == 1 })
		axes = append(slices.Repeat([]uint64{1}, max(0, 2-len(axes))), axes...)
	}
	if len(axes) == 2 {
		axes = slices.Insert(axes, 0, 1)
	}
	if len(axes) != 3 {
		return raster.Shape{}, raster.Unsupportedf(
			"an array of shape %v is no image; save it as (rows, columns) or (frames, rows, columns)", shape)
	}
	return raster.Shape{Frames: int(axes[0]), Rows: int(axes[1]), Cols: int(axes[2])}, raster.CheckFrameSize(axes[1], axes[2])
}

func (a *array) Shape() raster.Shape { return a.shape }

// Reversed returns the same samples with the axes in reverse, or nil unless that puts them in C order.
func (a *array) Reversed() raster.Source {
	if !a.fortran || raster.CheckFrameSize(uint64(a.shape.Rows), uint64(a.shape.Frames)) != nil {
		return nil
	}
	r := *a
	r.fortran, r.shape.Frames, r.shape.Cols = false, a.shape.Cols, a.shape.Frames
	return &r
}

func (a *array) Type() raster.Type { return a.encoding.Type }

func (a *array) ReadFrame(dst []float32, index int) error {
	first := index * len(dst)
	if a.fortran {
		first = index
	}
	file, done := a.file.From(a.offset(first))
	defer done()
	if a.fortran {
		return a.readFortran(dst, file, index)
	}
	return a.encoding.Read(dst, file, a.offset(first))
}

func (a *array) offset(sample int) uint64 { return a.start + uint64(sample)*uint64(a.encoding.Size) }

// readFortran transposes a frame that is stored column by column, a cache line
// of columns at a time.
func (a *array) readFortran(dst []float32, file raster.File, index int) error {
	const bandCols, bufferSamples = 16, 64 << 10
	rows, cols := a.shape.Rows, a.shape.Cols
	band, buf := make([]float32, rows*min(bandCols, cols)), make([]float32, bufferSamples)
	for left := 0; left < cols; left += bandCols {
		width := min(bandCols, cols-left)
		if err := a.gather(band[:width*rows], buf, file, left*rows*a.shape.Frames+index); err != nil {
			return err
		}
		for row := range rows {
			line := dst[row*cols+left:][:width]
			for col := range line {
				line[col] = band[col*rows+row]
			}
		}
	}
	return nil
}

// gather reads one frame's samples from first on. In Fortran order they are
// interleaved with those of the other frames.
func (a *array) gather(dst, buf []float32, file raster.File, first int) error {
	stride := a.shape.Frames
	for part := range slices.Chunk(dst, max(1, len(buf)/stride)) {
		if err := a.encoding.Read(buf[:(len(part)-1)*stride+1], file, a.offset(first)); err != nil {
			return err
		}
		for i := range part {
			part[i] = buf[i*stride]
		}
		first += len(part) * stride
	}
	return nil
}
