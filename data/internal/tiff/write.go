package tiff

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
)

// Field types.
const typeText, typeShort, typeLong, typeRational = 2, 3, 4, 5

// entry is a directory entry of a little-endian TIFF, as stored.
type entry struct {
	Tag          tag
	Type         uint16
	Count, Value uint32
}

// WriteHeader starts a page, counted from 0, of a file whose pages have one size.
// Its little-endian float32 pixels are to follow. pixelSize is in metres, or 0 if unknown.
// cubic says that the pages lie one pixel apart.
//
// A file beyond the 4 GiB that offsets reach takes ImageJ's form, since ImageJ reads no
// BigTIFF: only the first page has a header, whose description counts the pages.
func WriteHeader(w io.Writer, page, pages, rows, cols int, pixelSize float64, cubic bool) error {
	// The values that fit no entry lie between the directory and the pixels.
	const directoryAt, resolutionAt, descriptionAt, shortHeader, longHeader = 8, 192, 200, 256, 512
	const blackIsZero, noUnit, ieeeFloat = 1, 1, 3
	size := 4 * uint64(rows) * uint64(cols)
	if size+shortHeader > math.MaxUint32 {
		return fmt.Errorf("%d × %d pixels are over TIFF's limit of 4 GiB for a page; write NPY", rows, cols)
	}
	description, resolution, err := calibration(pixelSize, cubic)
	if err != nil {
		return err
	}
	pixelsAt := uint32(shortHeader)
	if size+shortHeader > math.MaxUint32/uint64(pages) {
		if page > 0 {
			return nil
		}
		description += fmt.Sprintf("images=%d\nslices=%[1]d\n", pages)
		pixelsAt, pages = longHeader, 1
	}
	stride := uint32(size) + pixelsAt
	start := uint32(page) * stride
	entries := []entry{
		{tagWidth, typeLong, 1, uint32(cols)},
		{tagHeight, typeLong, 1, uint32(rows)},
		{tagBitsPerSample, typeShort, 1, 32},
		{tagCompression, typeShort, 1, 1},
		{tagPhotometric, typeShort, 1, blackIsZero},
		{tagDescription, typeText, uint32(len(description) + 1), start + descriptionAt},
		{tagStripOffsets, typeLong, 1, start + pixelsAt},
		{tagSamplesPerPixel, typeShort, 1, 1},
		{tagRowsPerStrip, typeLong, 1, uint32(rows)},
		{tagStripByteCounts, typeLong, 1, uint32(size)},
		{tagXResolution, typeRational, 1, start + resolutionAt},
		{tagYResolution, typeRational, 1, start + resolutionAt},
		{tagResolutionUnit, typeShort, 1, noUnit},
		{tagSampleFormat, typeShort, 1, ieeeFloat},
	}
	header := make([]byte, pixelsAt)
	lead := copy(header, []byte{'I', 'I', '*', 0, directoryAt, 0, 0, 0, byte(len(entries)), 0})
	if _, err := binary.Encode(header[lead:resolutionAt], binary.LittleEndian, entries); err != nil {
		return err
	}
	if page+1 < pages {
		binary.LittleEndian.PutUint32(header[lead+binary.Size(entries):], start+stride+directoryAt)
	}
	binary.LittleEndian.PutUint32(header[resolutionAt:], resolution.pixels)
	binary.LittleEndian.PutUint32(header[resolutionAt+4:], resolution.units)
	copy(header[descriptionAt:], description)
	_, err = w.Write(header)
	return err
}

// resolution is the ratio of pixels to units of length.
type resolution struct{ pixels, units uint32 }

// calibration states a pixel size as ImageJ does: the unit in the description,
// and pixels per unit in the resolution tags.
func calibration(pixelSize float64, cubic bool) (description string, r resolution, err error) {
	const imageJ, micron, largestTerm = "ImageJ=1.11a\n", 1e-6, 2e9
	if pixelSize == 0 {
		return imageJ, resolution{1, 1}, nil
	}
	if !(pixelSize >= 1e-13 && pixelSize <= 10) {
		return "", r, fmt.Errorf("a pixel size of %g m cannot be stored in TIFF; give 1e-13 to 10 m, or 0 if unknown", pixelSize)
	}
	ratio := max(pixelSize/micron, micron/pixelSize)
	smaller := math.Floor(largestTerm / ratio)
	r = resolution{pixels: uint32(smaller), units: uint32(math.Round(smaller * ratio))}
	if pixelSize < micron {
		r.pixels, r.units = r.units, r.pixels
	}
	description = imageJ + "unit=micron\n"
	if cubic {
		description += fmt.Sprintf("spacing=%.9g\n", pixelSize/micron)
	}
	return description, r, nil
}
