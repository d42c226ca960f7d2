package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"regexp"
	"strconv"
	"strings"

	npyio "codeberg.org/sbinet/npyio/npy"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// Magic starts every NPY file.
const Magic = "\x93NUMPY"

// maxHeaderBytes is far above what an array of plain numbers needs.
const maxHeaderBytes = 1 << 16

type header struct {
	encoding raster.Encoding
	fortran  bool
	shape    []uint64
	end      uint64 // where the samples start
}

func readHeader(file raster.File) (header, error) {
	text, end, err := readDictionary(file)
	if err != nil {
		return header{}, err
	}
	standard, err := standardise(text)
	if err != nil {
		return header{}, err
	}
	reader, err := npyio.NewReader(bytes.NewReader(standard))
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		return header{}, badAxis(number.Num)
	}
	if err != nil {
		return header{}, raster.Malformedf("the NPY header cannot be read: %.80v", err)
	}
	array := reader.Header.Descr
	h := header{fortran: array.Fortran, end: end}
	if h.encoding, err = encodingOf(strings.Trim(array.Type, "'")); err != nil {
		return header{}, err
	}
	for _, length := range array.Shape {
		if length < 0 {
			return header{}, badAxis(strconv.Itoa(length))
		}
		h.shape = append(h.shape, uint64(length))
	}
	return h, nil
}

func badAxis(length string) error {
	return raster.Malformedf("the NPY shape has an axis of length %.30q", length)
}

// readDictionary checks the header's length, which npyio would allocate as it stands.
func readDictionary(file raster.File) (text string, end uint64, err error) {
	const what = "the NPY header"
	lead, err := file.Bytes(what, 0, 12)
	if err != nil {
		return "", 0, err
	}
	if !strings.HasPrefix(string(lead), Magic) {
		return "", 0, raster.Malformedf("an array lacks the NPY signature")
	}
	var start, length uint64
	switch version := lead[len(Magic)]; version {
	case 1:
		start, length = 10, uint64(binary.LittleEndian.Uint16(lead[8:]))
	case 2, 3:
		start, length = 12, uint64(binary.LittleEndian.Uint32(lead[8:]))
	default:
		return "", 0, raster.Unsupportedf("NPY version %d; save it as version 1, 2 or 3", version)
	}
	if err := file.Holds(what, start, length); err != nil {
		return "", 0, err
	}
	raw, err := file.Bytes(what, start, min(length, maxHeaderBytes))
	return string(raw), start + length, err
}

var realDescr = regexp.MustCompile(`^([<>|=]?)([buif])(\d+)$`)

// encodingOf interprets a dtype. npyio's TypeFrom drops the byte order, and panics on what it does not know.
func encodingOf(descr string) (raster.Encoding, error) {
	if parts := realDescr.FindStringSubmatch(descr); parts != nil {
		kinds := map[string]raster.Kind{"b": raster.Unsigned, "u": raster.Unsigned, "i": raster.Signed, "f": raster.Float}
		size, _ := strconv.Atoi(parts[3]) // a size out of range is not Known
		if sample := (raster.Type{Kind: kinds[parts[2]], Size: size}); sample.Known() {
			return raster.Encoding{Type: sample, BigEndian: parts[1] == ">"}, nil
		}
	}
	switch code := strings.TrimLeft(descr, "<>|="); {
	case strings.HasPrefix(code, "O"):
		return raster.Encoding{}, raster.Unsupportedf("an NPY array of Python objects, which are never unpickled; save an array of numbers")
	case strings.HasPrefix(code, "c"):
		return raster.Encoding{}, raster.Unsupportedf("a complex NPY array; save the intensity, abs(wave)**2")
	}
	return raster.Encoding{}, raster.Unsupportedf("NPY dtype %q; convert it with astype('float32')", descr)
}
