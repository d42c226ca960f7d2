package npy

import (
	"encoding/binary"
	"regexp"
	"strconv"
	"strings"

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

// The header is a Python dictionary, with its keys in any order.
var (
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|(\[))`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	realDescr    = regexp.MustCompile(`^([<>|=]?)([buif])(\d+)$`)
)

func readHeader(file raster.File) (header, error) {
	text, end, err := readDictionary(file)
	if err != nil {
		return header{}, err
	}
	descr := descrEntry.FindStringSubmatch(text)
	fortran := fortranEntry.FindStringSubmatch(text)
	shape := shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return header{}, raster.Malformedf("the NPY header lacks a valid descr, fortran_order or shape")
	}
	if descr[2] != "" {
		return header{}, raster.Unsupportedf("a structured NPY array; save the field that holds the image")
	}
	h := header{fortran: fortran[1] == "True", end: end}
	if h.encoding, err = parseDescr(descr[1]); err != nil {
		return header{}, err
	}
	h.shape, err = parseShape(shape[1])
	return h, err
}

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

func parseDescr(descr string) (raster.Encoding, error) {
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

func parseShape(tuple string) ([]uint64, error) {
	var shape []uint64
	for field := range strings.FieldsSeq(strings.ReplaceAll(tuple, ",", " ")) {
		// Python 2 wrote long integers as 512L.
		length, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 64)
		if err != nil {
			return nil, raster.Malformedf("the NPY shape has an axis of length %.30q", field)
		}
		shape = append(shape, length)
	}
	return shape, nil
}
