package data

import (
	"strings"

	"github.com/phaseret/phaseret/data/internal/npy"
	"github.com/phaseret/phaseret/data/internal/raster"
	"github.com/phaseret/phaseret/data/internal/tiff"
)

// format is a kind of file, known by its first bytes.
type format struct {
	name   string
	magics []string
	// open is nil for a format that is recognised only to name it in the error.
	open func(raster.File) (raster.Source, error)
}

var formats = []format{
	{"NPY", []string{npy.Magic}, npy.Open},
	{"TIFF", tiff.Magics, tiff.Open},
	{"NPZ or ZIP", []string{"PK\x03\x04"}, nil},
	{"EDF", []string{"{\n", "{\r\n", "\n{\n", "\n{\r\n"}, nil},
	{"gzip", []string{"\x1f\x8b"}, nil},
	{"PNG", []string{"\x89PNG"}, nil},
	{"JPEG", []string{"\xff\xd8\xff"}, nil},
	{"HDF5", []string{"\x89HDF"}, nil},
}

func recognise(file raster.File) (raster.Source, error) {
	const leadBytes, remedy = 16, "save the image as NPY or uncompressed TIFF"
	if file.Size == 0 {
		return nil, raster.Malformedf("it is empty")
	}
	raw, err := file.Bytes("the signature", 0, min(file.Size, leadBytes))
	if err != nil {
		return nil, err
	}
	lead := string(raw)
	for _, f := range formats {
		for _, magic := range f.magics {
			switch matches := strings.HasPrefix(lead, magic); {
			case matches && f.open != nil:
				return f.open(file)
			case matches:
				return nil, raster.Unsupportedf("it looks like %s; %s", f.name, remedy)
			case strings.HasPrefix(magic, lead):
				return nil, raster.Malformedf("truncated after %d bytes", file.Size)
			}
		}
	}
	return nil, raster.Unsupportedf("its content is in no known image format; %s", remedy)
}
