// Package cbf reads the Crystallographic Binary File of Pilatus and Eiger
// detectors: CIF text around one binary section with a MIME header.
package cbf

import (
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"math"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// Magic starts every CBF file.
const Magic = "###CBF"

const boundary, dataMark = "--CIF-BINARY-FORMAT-SECTION--", "\x0c\x1a\x04\xd5"

type image struct {
	header
	file  raster.File
	start uint64
}

// Open checks the header of a file that starts with Magic.
func Open(file raster.File) (raster.Source, error) {
	text, err := readText(file)
	if err != nil {
		return nil, err
	}
	h, err := parseHeader(string(text))
	if err != nil {
		return nil, err
	}
	m := &image{header: h, file: file, start: uint64(len(text) + len(dataMark))}
	if err := file.Holds("the CBF pixels", m.start, h.size); err != nil {
		return nil, err
	}
	return m, m.checkAlone()
}

// readText returns what precedes the pixels.
func readText(file raster.File) ([]byte, error) {
	const usualBytes, maxBytes = 4 << 10, 1 << 20
	for _, length := range []uint64{usualBytes, maxBytes} {
		lead, err := file.Bytes("the CBF header", 0, min(file.Size, length))
		if text, _, found := bytes.Cut(lead, []byte(dataMark)); found || err != nil {
			return text, err
		}
		if bytes.Contains(lead, []byte("Encoding: BASE64")) {
			return nil, raster.Unsupportedf("CBF whose pixels are BASE64 text; %s", remedy)
		}
	}
	return nil, raster.Malformedf("truncated, or no image: the CBF file has no binary section")
}

// checkAlone keeps further images from being dropped in silence.
func (m *image) checkAlone() error {
	const maxTailBytes = 1 << 20
	end := m.start + m.size
	tail, err := m.file.Bytes("the end of the CBF file", end, min(m.file.Size-end, maxTailBytes))
	if bytes.Contains(tail, []byte(dataMark)) {
		return raster.Unsupportedf("CBF with several images; save each as its own file")
	}
	return err
}

func (m *image) Shape() raster.Shape {
	return raster.Shape{Frames: 1, Rows: int(m.rows), Cols: int(m.cols)}
}

func (m *image) Type() raster.Type { return m.encoding.Type }

func (m *image) ReadFrame(dst []float32, _ int) error {
	stored, err := m.file.Bytes("the CBF pixels", m.start, m.size)
	if err != nil {
		return err
	}
	if sum := md5.Sum(stored); m.digest != "" && m.digest != base64.StdEncoding.EncodeToString(sum[:]) {
		return raster.Malformedf("the CBF pixels do not match their MD5 checksum")
	}
	if !m.byteOffset {
		m.encoding.Decode(dst, stored)
		return nil
	}
	// Sums wrap at the sample's width, as the writers' differences do.
	size := m.encoding.Size
	raw, value := make([]byte, len(dst)*size+8), int64(0)
	for i := range dst {
		step, length := difference(stored)
		if length == 0 {
			return raster.Malformedf("the CBF data end after %d of %d pixels", i, len(dst))
		}
		value, stored = value+step, stored[length:]
		binary.LittleEndian.PutUint64(raw[i*size:], uint64(value))
	}
	raster.Encoding{Type: m.encoding.Type}.Decode(dst, raw)
	return nil
}

// difference decodes one step and its length, which is 0 if the data end. The
// lowest value of each width announces the next width.
func difference(stored []byte) (step int64, length int) {
	for _, width := range [...]int{1, 2, 4, 8} {
		if len(stored) < length+width {
			break
		}
		var word [8]byte
		copy(word[8-width:], stored[length:])
		top := int64(binary.LittleEndian.Uint64(word[:]))
		length += width
		if top != math.MinInt64 || width == 8 {
			return top >> (64 - 8*width), length
		}
	}
	return 0, 0
}
