package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

const edfKeys = "Dim_1 = 2 ;\nDim_2 = 1 ;\nDataType = UnsignedShort ;\nByteOrder = LowByteFirst ;\n"

func edfBlock(keys, pixels string) string { return fmt.Sprintf("%-510s}\n%s", "{\n"+keys, pixels) }

func TestEDFAsOtherProgramsWriteIt(t *testing.T) {
	const first, second = "\x01\x00\x02\x00", "\x03\x00\x04\x00"
	both := func(keys string) string { return edfBlock(keys, first) + edfBlock(keys, second) }
	with := func(old, replacement string) string { return strings.Replace(edfKeys, old, replacement, 1) }
	for name, content := range map[string]string{
		"CRLF, across blocks":     strings.ReplaceAll(both(edfKeys), "\n", "\r\n"),
		"leading newline":         "\n" + both(edfKeys),
		"upper case":              both(strings.ToUpper(edfKeys)),
		"no semicolons":           both(strings.ReplaceAll(edfKeys, ";", "")),
		"braces in a value":       both("Title = {a} \xb5m ;\n" + edfKeys),
		"long header":             both(strings.Repeat("motor = 1 ;\n", 500) + edfKeys),
		"padded pixels":           edfBlock(edfKeys+"Size = 6 ;", first+"xx") + edfBlock(edfKeys, second) + "\n",
		"Dim_3":                   edfBlock(edfKeys+"Dim_3 = 2 ;", first+second),
		"Num_Images, one Size":    edfBlock(edfKeys+"Num_Images = 2 ; Size = 4 ;", first+second),
		"Num_Images, whole Size":  edfBlock(edfKeys+"Num_Images = 2 ; Size = 8 ;", first+second),
		"Num_Images, two headers": both(edfKeys + "Num_Images = 2 ;"),
		"general header":          edfBlock("EDF_DataFormatVersion = 2.42 ;\n"+edfKeys, "") + both("EDF_BinarySize = 4 ;"),
		"big-endian":              edfBlock(with("Low", "High")+"Dim_3 = 2 ;", "\x00\x01\x00\x02\x00\x03\x00\x04"),
		"32-bit Long":             edfBlock(with("Short", "Long")+"Dim_3 = 2 ;", "\x01\x00\x00\x00\x02\x00\x00\x00\x03\x00\x00\x00\x04\x00\x00\x00"),
	} {
		for _, form := range [][]byte{[]byte(content), gzipped([]byte(content))} {
			if got, err := readContent(form); err != nil || !slices.Equal(got, []float32{1, 2, 3, 4}) {
				t.Errorf("%s: got %v, %v", name, got, err)
			}
		}
	}
}

func TestEDFRefusalsNameTheKey(t *testing.T) {
	for _, c := range []struct {
		keys, cause string
		kind        error
	}{
		{"Compression = BYTE_OFFSET", "BYTE_OFFSET", ErrUnsupported},
		{"EDF_BinaryFileName = pixels.raw", "pixels.raw", ErrUnsupported},
		{"DataType = QuadrupleValue", "QuadrupleValue", ErrUnsupported},
		{"DataValueOffset = 100", "DataValueOffset", ErrUnsupported},
		{"ByteOrder =", "ByteOrder", ErrMalformed},
		{"Dim_1 = 2.5", "Dim_1", ErrMalformed},
		{"Num_Images = 5", "file has only", ErrMalformed},
		{"Size = 2", "Size", ErrMalformed},
		{"DataType = SignedLong ; Size = 16", "Size", ErrMalformed},
		{"Dim_1 = 30000 ; Dim_2 = 30000", "file has only", ErrMalformed},
		{"Dim_2 = 1", "no whole EDF header at byte 516", ErrMalformed},
	} {
		_, err := readContent([]byte(edfBlock(edfKeys+c.keys, "0123456789abcdef")))
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v", c.keys, err)
		}
	}
}
