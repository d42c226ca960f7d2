package data

import (
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/data/internal/cbf"
	"github.com/phaseret/phaseret/data/internal/edf"
	"github.com/phaseret/phaseret/data/internal/npy"
	"github.com/phaseret/phaseret/data/internal/picture"
	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/data/internal/tiff"
	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// leadBytes is enough to tell the formats apart.
const leadBytes = 16

// opener opens a file, or the array of that name in it if member is not empty.
type opener func(file raster.File, member string) (raster.Source, error)

// format is a kind of file, known by its first bytes.
type format struct {
	name   string
	magics []string
	// open is nil for a format that is not read from its bytes, or not at all.
	open opener
	// sequential formats are read front to back, so they may be gzipped.
	sequential bool
	warnings   []string
}

var formats = []format{
	{name: "NPY", magics: []string{npy.Magic}, open: whole(npy.Open), sequential: true},
	{name: "NPZ", magics: npy.ArchiveMagics, open: npy.OpenArchive},
	{name: "TIFF", magics: tiff.Magics, open: whole(tiff.Open)},
	{name: "EDF", magics: edf.Magics, open: whole(edf.Open), sequential: true},
	{name: "PNG", magics: []string{picture.PNGMagic}, open: whole(picture.OpenPNG)},
	{name: "JPEG", magics: []string{picture.JPEGMagic}, open: whole(picture.OpenJPEG), warnings: []string{
		"JPEG is lossy: it alters fine fringes and the noise; use the detector's own file if you have it",
	}},
	{name: "gzip", magics: []string{gzipMagic}},
	{name: "HDF5", magics: []string{hdf5.Signature}},
	{name: "CBF", magics: []string{cbf.Magic}, open: whole(cbf.Open), sequential: true},
	{name: "FITS", magics: []string{"SIMPLE  ="}},
	{name: "GIF", magics: []string{"GIF8"}},
	{name: "JPEG 2000", magics: []string{"\x00\x00\x00\x0cjP", "\xff\x4f\xff\x51"}},
	{name: "MATLAB", magics: []string{"MATLAB"}},
	{name: "bzip2", magics: []string{"BZh"}},
	{name: "xz", magics: []string{"\xfd7zXZ"}},
	{name: "Zstandard", magics: []string{"\x28\xb5\x2f\xfd"}},
}

// whole adapts a format whose files hold one stack.
func whole(open func(raster.File) (raster.Source, error)) opener {
	return func(file raster.File, member string) (raster.Source, error) {
		if member != "" {
			return nil, raster.Unsupportedf("it has no named arrays; leave out %q", ":"+member)
		}
		return open(file)
	}
}

// content is what a file turned out to hold.
type content struct {
	raster.Source
	format   string
	warnings []string
	// release, if set, frees what the source holds beside the file.
	release func()
}

const formatRemedy = "save the image as TIFF, NPY or EDF"

// recogniseFile adds HDF5, which is opened by name and may start with any user block.
func recogniseFile(file *os.File, size uint64, member string) (content, error) {
	found, err := recognise(raster.File{ReaderAt: file, Size: size}, member)
	if errors.Is(err, ErrUnsupported) && hdf5.Recognise(file) {
		return openHDF5(file.Name(), member)
	}
	return found, err
}

func recognise(file raster.File, member string) (content, error) {
	lead, err := file.Bytes("the signature", 0, min(file.Size, leadBytes))
	if err != nil {
		return content{}, err
	}
	f, err := identify(string(lead))
	switch {
	case err != nil:
		return content{}, err
	case slices.Contains(f.magics, gzipMagic):
		return openGzip(file, member)
	case f.open == nil:
		return content{}, raster.Unsupportedf("it looks like %s; %s", f.name, formatRemedy)
	}
	source, err := f.open(file, member)
	return content{Source: source, format: f.name, warnings: f.warnings}, err
}

func identify(lead string) (format, error) {
	if lead == "" {
		return format{}, raster.Malformedf("it is empty")
	}
	for _, f := range formats {
		for _, magic := range f.magics {
			if strings.HasPrefix(lead, magic) {
				return f, nil
			}
			if strings.HasPrefix(magic, lead) {
				return format{}, raster.Malformedf("truncated after %d bytes", len(lead))
			}
		}
	}
	return format{}, raster.Unsupportedf("its content is in no known image format; %s", formatRemedy)
}
