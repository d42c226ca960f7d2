package figure

import (
	"bytes"
	"encoding/binary"
	"hash/adler32"
	"image"

	"github.com/klauspost/compress/flate"

	"github.com/phaseret/phaseret/internal/numeric/parallel"
)

// packRows returns the zlib stream of an opaque picture's filtered rows. Bands
// of a fixed height are deflated side by side, so the threads do not change it.
func packRows(img *image.RGBA) []byte {
	const (
		bandRows = 64
		// zlib's header for the fastest level, and an empty last block.
		header, lastBlock = "\x78\x01", "\x03\x00"
	)
	rows, threads := img.Rect.Dy(), parallel.Threads(0)
	bands, packers := make([]packedBand, (rows+bandRows-1)/bandRows), make([]bandPacker, threads)
	parallel.For(threads, len(bands), func(worker, i int) {
		bands[i] = packers[worker].pack(img, i*bandRows, min(rows, (i+1)*bandRows))
	})
	parts, sum := [][]byte{[]byte(header)}, adler32.Checksum(nil)
	for _, band := range bands {
		parts, sum = append(parts, band.blocks), joinAdler(sum, band.sum, band.length)
	}
	return bytes.Join(append(parts, binary.BigEndian.AppendUint32([]byte(lastBlock), sum)), nil)
}

// A packedBand is deflate blocks that end on a byte, with the checksum and length of what they hold.
type packedBand struct {
	blocks []byte
	sum    uint32
	length int
}

// A bandPacker keeps one worker's memory from band to band.
type bandPacker struct {
	deflater *flate.Writer
	lines    []byte
	packed   bytes.Buffer
}

// pack takes the rows from first up to end. The standard encoder would try five filters
// on each, which takes longer than the drawing; that from the row above does as well.
func (p *bandPacker) pack(img *image.RGBA, first, end int) packedBand {
	const filterUp = 2
	cols := img.Rect.Dx()
	stride := 1 + 3*cols
	length := (end - first) * stride
	if len(p.lines) < length {
		p.lines = make([]byte, length)
	}
	for row := first; row < end; row++ {
		line, here := p.lines[(row-first)*stride:][:stride], img.Pix[row*img.Stride:][:4*cols]
		if line[0] = filterUp; row == 0 {
			subtractColours(line[1:], here, make([]byte, len(here)))
		} else {
			subtractColours(line[1:], here, img.Pix[(row-1)*img.Stride:][:4*cols])
		}
	}
	if p.deflater == nil {
		p.deflater, _ = flate.NewWriter(nil, flate.BestSpeed) // the level is flate's own constant
	}
	p.packed.Reset()
	p.deflater.Reset(&p.packed)
	_, _ = p.deflater.Write(p.lines[:length]) // a buffer takes every write
	_ = p.deflater.Flush()
	return packedBand{bytes.Clone(p.packed.Bytes()), adler32.Checksum(p.lines[:length]), length}
}

// subtractColours sets dst, of three bytes a pixel, to a − b, of four.
func subtractColours(dst, a, b []byte) {
	// Two pixels go in one word. With each byte's top bit set apart, none borrows from the next.
	const tops, first, second = 0x8080808080808080, 0xffffff, 0xffffff << 24
	for len(dst) >= 8 && len(a) >= 8 && len(b) >= 8 {
		x, y := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
		d := ((x | tops) - (y &^ tops)) ^ (^(x ^ y) & tops)
		binary.LittleEndian.PutUint64(dst, d&first|d>>8&second)
		dst, a, b = dst[6:], a[8:], b[8:]
	}
	for i := range dst {
		dst[i] = a[i+i/3] - b[i+i/3]
	}
}

// joinAdler returns the Adler-32 of two texts in a row, from theirs and the length of the second.
func joinAdler(first, second uint32, length int) uint32 {
	const modulus, half = 65521, 0xffff
	gained := uint64(first&half) + modulus - 1
	low := (gained + uint64(second&half)) % modulus
	high := (uint64(first>>16) + uint64(second>>16) + gained*uint64(length%modulus)) % modulus
	return uint32(high<<16 | low)
}
