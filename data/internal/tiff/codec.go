package tiff

import (
	"bufio"
	"cmp"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// compression is a value of tagCompression.
type compression uint64

const (
	uncompressed compression = 1
	group3       compression = 3
	group4       compression = 4
	lzwCoded     compression = 5
	deflated     compression = 8
	packBits     compression = 32773
	oldDeflated  compression = 32946
)

// largestRatios gives the most bytes that one stored byte can unpack to.
var largestRatios = map[compression]uint64{uncompressed: 1, lzwCoded: 4096, deflated: raster.DeflateRatio, packBits: 64, group3: 4096, group4: 4096}

var refusedCompressions = map[compression]string{
	2: "CCITT run lengths", 6: "JPEG", 7: "JPEG", 33003: "JPEG 2000", 33005: "JPEG 2000", 34712: "JPEG 2000",
	34887: "LERC", 34925: "LZMA", 50000: "Zstandard", 50001: "WebP", 50002: "JPEG XL",
}

func parseCompression(d *directory) (compression, error) {
	scheme := compression(d.value(tagCompression, uint64(uncompressed)))
	if scheme == oldDeflated {
		scheme = deflated
	}
	if largestRatios[scheme] == 0 {
		name := cmp.Or(refusedCompressions[scheme], fmt.Sprintf("scheme %d", scheme))
		return 0, raster.Unsupportedf("TIFF compressed with %s; save it uncompressed, or with LZW or Deflate", name)
	}
	return scheme, nil
}

// unpacker decodes one block after another. A strip may be a single row, so it
// keeps its buffers.
type unpacker struct {
	scheme  compression
	stored  *bufio.Reader
	inflate io.Reader
}

func (u *unpacker) open(block io.Reader, rows, cols int) (io.Reader, error) {
	u.stored.Reset(block)
	switch u.scheme {
	case lzwCoded:
		return lzw.NewReader(u.stored, lzw.MSB, 8), nil
	case group3, group4:
		format := ccitt.Group3
		if u.scheme == group4 {
			format = ccitt.Group4
		}
		// TIFF stores a white run as zeros.
		return ccitt.NewReader(u.stored, ccitt.MSB, format, cols, rows, &ccitt.Options{Invert: true}), nil
	case packBits:
		return &runReader{stored: u.stored}, nil
	case deflated:
		if used, ok := u.inflate.(zlib.Resetter); ok {
			return u.inflate, used.Reset(u.stored, nil)
		}
		var err error
		u.inflate, err = zlib.NewReader(u.stored)
		return u.inflate, err
	default:
		return u.stored, nil
	}
}

// runReader decodes PackBits.
type runReader struct {
	stored  *bufio.Reader
	run     [128]byte
	pending []byte
}

func (r *runReader) Read(buf []byte) (int, error) {
	for len(r.pending) == 0 {
		if err := r.nextRun(); err != nil {
			return 0, err
		}
	}
	n := copy(buf, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

func (r *runReader) nextRun() error {
	const noOperation = 128
	code, err := r.stored.ReadByte()
	if err != nil || code == noOperation {
		return err
	}
	if code < noOperation {
		r.pending = r.run[:code+1]
		_, err = io.ReadFull(r.stored, r.pending)
		return err
	}
	value, err := r.stored.ReadByte()
	r.pending = r.run[:257-int(code)]
	for i := range r.pending {
		r.pending[i] = value
	}
	return err
}
