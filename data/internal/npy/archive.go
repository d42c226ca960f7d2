package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// ArchiveMagics are the ways in which an NPZ file, a ZIP archive, starts.
var ArchiveMagics = []string{"PK\x03\x04", "PK\x05\x06"}

const archiveName = "the NPZ archive"

// OpenArchive opens the array of that name in an NPZ file. With no name, it
// opens the only image or stack, passing over such arrays as an energy or angles.
func OpenArchive(file raster.File, name string) (raster.Source, error) {
	archive, err := zip.NewReader(file, int64(file.Size))
	if err != nil {
		return nil, raster.Damaged(archiveName+", which may be truncated", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	var members []*zip.File
	for _, member := range archive.File {
		if !strings.HasSuffix(member.Name, ".npy") {
			continue
		}
		if name != "" && arrayName(member) == name {
			return openMember(file, member)
		}
		members = append(members, member)
	}
	switch {
	case len(members) == 0:
		return nil, raster.Unsupportedf("a ZIP archive with no NPY array; unpack it")
	case name != "":
		return nil, raster.Unsupportedf("the NPZ file has no array %q; choose from %s", name, list(members))
	case len(members) == 1:
		return openMember(file, members[0])
	}
	return openOnlyImage(file, members)
}

func openOnlyImage(file raster.File, members []*zip.File) (raster.Source, error) {
	var images []*zip.File
	for _, member := range members {
		image, err := isImage(file, member)
		if err != nil {
			return nil, err
		}
		if image {
			images = append(images, member)
		}
	}
	switch len(images) {
	case 0:
		return nil, raster.Unsupportedf("none of the NPZ arrays %s is a real image; save one as (rows, columns)", list(members))
	case 1:
		return openMember(file, images[0])
	}
	return nil, raster.Unsupportedf("the NPZ file holds several images, %s; choose one by adding %q to the file's name",
		list(images), ":"+arrayName(images[0]))
}

// isImage reports whether a member holds real numbers, along two axes or more.
func isImage(file raster.File, member *zip.File) (bool, error) {
	content, err := memberContent(file, member)
	if err != nil {
		return false, err
	}
	h, err := readHeader(content)
	if errors.Is(err, raster.ErrUnsupported) {
		return false, nil
	}
	return len(h.shape) >= 2 && raster.Product(h.shape...) > 1, err
}

func openMember(file raster.File, member *zip.File) (raster.Source, error) {
	content, err := memberContent(file, member)
	if err != nil {
		return nil, err
	}
	return Open(content)
}

func memberContent(file raster.File, member *zip.File) (raster.File, error) {
	const encrypted = 1
	if member.Flags&encrypted != 0 || member.Method != zip.Store && member.Method != zip.Deflate {
		return raster.File{}, raster.Unsupportedf(
			"an NPZ array that is encrypted or packed by other than Deflate (ZIP method %d); save it with numpy.savez", member.Method)
	}
	offset, err := member.DataOffset()
	if err != nil {
		return raster.File{}, raster.Damaged(archiveName, err)
	}
	packed, size := member.CompressedSize64, member.UncompressedSize64
	if err := file.Holds("an NPZ array", uint64(offset), packed); err != nil {
		return raster.File{}, err
	}
	if member.Method == zip.Store {
		return raster.File{ReaderAt: file.Section(uint64(offset), packed), Size: packed}, nil
	}
	start := func() (io.Reader, error) { return member.Open() }
	return raster.Unpacked(size, start), raster.CheckClaim(packed, size, raster.DeflateRatio)
}

func arrayName(member *zip.File) string { return strings.TrimSuffix(member.Name, ".npy") }

func list(members []*zip.File) string {
	const maxListed = 12
	var names []string
	for _, member := range members[:min(len(members), maxListed)] {
		names = append(names, fmt.Sprintf("%.60q", arrayName(member)))
	}
	if len(members) > maxListed {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}
