package edf

import (
	"bytes"
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/data/internal/raster"
)

const blockBytes, maxHeaderBytes = 512, 1 << 20

// header maps lower-case keys to their values.
type header map[string]string

var headerEnd = regexp.MustCompile(`\}\r?\n`)

// readHeader returns the header at offset, and where its pixels start. Headers
// should fill whole blocks, but not every writer pads them.
func readHeader(file raster.File, offset uint64) (header, uint64, error) {
	var text []byte
	for at := offset; at < file.Size && len(text) < maxHeaderBytes; at += blockBytes {
		block, err := file.Bytes("an EDF header", at, min(blockBytes, file.Size-at))
		if err != nil {
			return nil, 0, err
		}
		searched := max(0, len(text)-len("}\r"))
		text = append(text, block...)
		if end := headerEnd.FindIndex(text[searched:]); end != nil {
			body, opened := bytes.CutPrefix(bytes.TrimSpace(text[:searched+end[0]]), []byte("{"))
			if !opened {
				break
			}
			return parseHeader(string(body)), offset + uint64(searched+end[1]), nil
		}
	}
	return nil, 0, raster.Malformedf("truncated, or a size is wrong: no whole EDF header at byte %d", offset)
}

func parseHeader(text string) header {
	h := header{}
	for entry := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		if key, value, ok := strings.Cut(entry, "="); ok {
			h[strings.ToLower(strings.TrimSpace(key))] = strings.TrimSpace(value)
		}
	}
	return h
}

func (h header) text(key string) string { return h[strings.ToLower(key)] }

// count returns a key's whole number, or fallback if the key is absent.
func (h header) count(key string, fallback uint64) (uint64, error) {
	if h.text(key) == "" {
		return fallback, nil
	}
	n, err := strconv.ParseUint(h.text(key), 10, 64)
	if err != nil {
		return 0, raster.Malformedf("the EDF header has %s = %.30q where a whole number belongs", key, h.text(key))
	}
	return n, nil
}

// checkForm refuses pixels that are not stored plainly after the header.
func (h header) checkForm() error {
	if scheme := h.text("Compression"); scheme != "" && !strings.HasPrefix(strings.ToLower(scheme), "no") {
		return raster.Unsupportedf("EDF with Compression = %.30q; save it uncompressed, and gzip the whole file if need be", scheme)
	}
	if name := h.text("EDF_BinaryFileName"); name != "" {
		return raster.Unsupportedf("EDF whose pixels are in an external file, %.80q; save header and pixels as one file", name)
	}
	if offset, err := strconv.ParseFloat(cmp.Or(h.text("DataValueOffset"), "0"), 64); err != nil || offset != 0 {
		return raster.Unsupportedf("EDF with a DataValueOffset; save it with the offset applied")
	}
	if cmp.Or(h.text("Dim_4"), "1") != "1" {
		return raster.Unsupportedf("EDF with four dimensions (Dim_4); save it as a stack of frames")
	}
	return nil
}

// typeNames lists the spellings of DataType. A Long has 32 bits.
var typeNames = map[raster.Type]string{
	{Kind: raster.Unsigned, Size: 1}: "UnsignedByte Unsigned8 UnsignedChar",
	{Kind: raster.Signed, Size: 1}:   "SignedByte Signed8 SignedChar",
	{Kind: raster.Unsigned, Size: 2}: "UnsignedShort Unsigned16 UnsignedShortInteger",
	{Kind: raster.Signed, Size: 2}:   "SignedShort Signed16 SignedShortInteger",
	{Kind: raster.Unsigned, Size: 4}: "UnsignedInteger Unsigned32 UnsignedLong",
	{Kind: raster.Signed, Size: 4}:   "SignedInteger Signed32 SignedLong",
	{Kind: raster.Unsigned, Size: 8}: "Unsigned64",
	{Kind: raster.Signed, Size: 8}:   "Signed64",
	{Kind: raster.Float, Size: 4}:    "FloatValue Float Float32 FloatIEEE32",
	{Kind: raster.Float, Size: 8}:    "DoubleValue Double FloatIEEE64 DoubleIEEE64",
}

func (h header) sampleType() (raster.Type, error) {
	given := h.text("DataType")
	if given == "" {
		return raster.Type{}, raster.Malformedf("the EDF header has no DataType")
	}
	for sample, names := range typeNames {
		for name := range strings.FieldsSeq(names) {
			if strings.EqualFold(name, given) {
				return sample, nil
			}
		}
	}
	return raster.Type{}, raster.Unsupportedf("EDF with DataType = %.30q; save it as integers or FloatValue", given)
}

func (h header) encoding() (raster.Encoding, error) {
	sample, err := h.sampleType()
	if err != nil || sample.Size == 1 {
		return raster.Encoding{Type: sample}, err
	}
	order := h.text("ByteOrder")
	bigEndian := strings.EqualFold(order, "HighByteFirst")
	if !bigEndian && !strings.EqualFold(order, "LowByteFirst") {
		return raster.Encoding{}, raster.Malformedf("the EDF header needs ByteOrder = LowByteFirst or HighByteFirst, but has %.30q", order)
	}
	return raster.Encoding{Type: sample, BigEndian: bigEndian}, nil
}
