package data

import (
	"errors"
	"fmt"
	"io"

	"github.com/phaseret/phaseret/data/internal/npy"
	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/data/internal/tiff"
	"github.com/phaseret/phaseret/internal/system/rawfloat"
)

// WriteNPY writes frames of one size as a little-endian float32 NPY array, of
// shape (rows, columns) for one frame and (frames, rows, columns) for several.
// If the frames are refused, nothing is written.
func WriteNPY(w io.Writer, frames ...Frame) error {
	shape, err := checkWrite(w, frames)
	if err != nil {
		return err
	}
	if err := npy.WriteHeader(w, shape); err != nil {
		return err
	}
	for _, frame := range frames {
		if err := rawfloat.Write(w, frame.Pix); err != nil {
			return err
		}
	}
	return nil
}

// WriteTIFF writes a frame as an uncompressed float32 TIFF. pixelSize is in
// metres, or 0 if unknown, and is stored as Fiji reads it. If the frame or the
// pixel size is refused, nothing is written.
func WriteTIFF(w io.Writer, frame Frame, pixelSize float64) error {
	return WriteTIFFPages(w, []Frame{frame}, pixelSize)
}

// WriteTIFFPages is WriteTIFF for frames of one size, with a page for each. Over 4 GiB they share
// one directory, as in ImageJ's own large stacks, which Open and tifffile read too.
func WriteTIFFPages(w io.Writer, frames []Frame, pixelSize float64) error {
	return writePages(w, frames, pixelSize, false)
}

// WriteTIFFVolume is WriteTIFFPages for the slices of a volume of cubic voxels, whose depth Fiji reads too.
func WriteTIFFVolume(w io.Writer, slices []Frame, voxelSize float64) error {
	return writePages(w, slices, voxelSize, true)
}

func writePages(w io.Writer, frames []Frame, pixelSize float64, cubic bool) error {
	if _, err := checkWrite(w, frames); err != nil {
		return err
	}
	for page, frame := range frames {
		if err := tiff.WriteHeader(w, page, len(frames), frame.Rows, frame.Cols, pixelSize, cubic); err != nil {
			return err
		}
		if err := rawfloat.Write(w, frame.Pix); err != nil {
			return err
		}
	}
	return nil
}

// checkWrite returns the shape that the frames share.
func checkWrite(w io.Writer, frames []Frame) (raster.Shape, error) {
	if w == nil {
		return raster.Shape{}, errors.New("the writer is nil: give a file or a buffer")
	}
	if len(frames) == 0 {
		return raster.Shape{}, errors.New("no frame to write")
	}
	shape := raster.Shape{Frames: len(frames), Rows: frames[0].Rows, Cols: frames[0].Cols}
	for i, f := range frames {
		if f.Rows < 1 || f.Cols < 1 || !f.whole() {
			return raster.Shape{}, fmt.Errorf("frame %d is %d × %d and has %d pixels", i, f.Rows, f.Cols, len(f.Pix))
		}
		if f.Rows != shape.Rows || f.Cols != shape.Cols {
			return raster.Shape{}, fmt.Errorf("frame %d is %d × %d, but frame 0 is %d × %d", i, f.Rows, f.Cols, shape.Rows, shape.Cols)
		}
	}
	return shape, nil
}
