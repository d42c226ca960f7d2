package raster

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"slices"
	"sync"
)

// DeflateRatio is the most bytes that one byte of a Deflate stream can give.
const DeflateRatio = 1032

// CheckExpansion refuses a decompression bomb. Ratio alone does not mark one,
// since a mask packs as well as any.
func CheckExpansion(packed, unpacked uint64) error {
	const mebibyte, harmlessBytes, plausibleRatio = 1 << 20, 512 << 20, 250
	if unpacked > max(harmlessBytes, Product(packed, plausibleRatio)) {
		return Unsupportedf("%d bytes unpack to %d MiB or more, like a decompression bomb; if the data are real, save them uncompressed",
			packed, unpacked/mebibyte)
	}
	return nil
}

// CheckClaim refuses an unpacked size that a codec, which expands at most by
// ratio, cannot reach, or that makes a bomb.
func CheckClaim(packed, unpacked, ratio uint64) error {
	if unpacked > Product(packed, ratio) {
		return Malformedf("truncated, or the header is wrong: %d compressed bytes cannot hold the %d that it claims", packed, unpacked)
	}
	return CheckExpansion(packed, unpacked)
}

// Damaged turns a decoder's error into an ErrMalformed, unless it is the
// system's or already has a kind.
func Damaged(what string, err error) error {
	_, system := errors.AsType[*fs.PathError](err)
	switch {
	case err == nil || system || errors.Is(err, ErrMalformed) || errors.Is(err, ErrUnsupported):
		return err
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return Malformedf("truncated inside %s", what)
	}
	return Malformedf("damage in %s (%v)", what, err)
}

// ExpectEnd reads on to the end of a stream, where its decoder verifies the
// checksum. The end must come within slack bytes.
func ExpectEnd(stream io.Reader, slack uint64) error {
	switch _, err := io.CopyN(io.Discard, stream, int64(slack)+1); {
	case err == nil:
		return Malformedf("compressed data unpack to more than the header claims")
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

// Unpacked presents a compressed stream of known length as a file. start
// returns the stream from its beginning. Reading in order costs one pass, and
// nothing is kept of the bytes passed over.
func Unpacked(size uint64, start func() (io.Reader, error)) File {
	return File{ReaderAt: &packed{size: int64(size), start: start}, Size: size}
}

// From returns the file for one goroutine's reads from offset upwards, and a
// function to call after them. Without it, readers of a compressed file would
// overtake each other and have to start again.
func (f File) From(offset uint64) (view File, done func()) {
	p, ok := f.ReaderAt.(*packed)
	if !ok {
		return f, func() {}
	}
	c := p.take(int64(offset))
	return File{ReaderAt: c, Size: f.Size}, func() { p.put(c) }
}

type packed struct {
	size  int64
	start func() (io.Reader, error)
	mutex sync.Mutex
	idle  []*cursor // least recently used first
}

func (p *packed) ReadAt(buf []byte, offset int64) (int, error) {
	c := p.take(offset)
	defer p.put(c)
	return c.ReadAt(buf, offset)
}

// take returns the cursor with the shortest way to offset.
func (p *packed) take(offset int64) *cursor {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	best := -1
	for i, c := range p.idle {
		if c.position <= offset && (best < 0 || c.position > p.idle[best].position) {
			best = i
		}
	}
	if best < 0 {
		return &cursor{file: p}
	}
	c := p.idle[best]
	p.idle = slices.Delete(p.idle, best, best+1)
	return c
}

func (p *packed) put(c *cursor) {
	const maxIdle = 64
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.idle) == maxIdle {
		p.idle = slices.Delete(p.idle, 0, 1)
	}
	p.idle = append(p.idle, c)
}

// cursor is a decoder and how far it has come.
type cursor struct {
	file     *packed
	stream   *bufio.Reader
	position int64
}

func (c *cursor) ReadAt(buf []byte, offset int64) (int, error) {
	if err := c.read(buf, offset); err != nil {
		*c = cursor{file: c.file}
		return 0, Damaged("the compressed data", err)
	}
	return len(buf), nil
}

func (c *cursor) read(buf []byte, offset int64) error {
	if c.stream == nil || offset < c.position {
		stream, err := c.file.start()
		if err != nil {
			return err
		}
		c.stream, c.position = bufio.NewReader(stream), 0
	}
	if _, err := c.stream.Discard(int(offset - c.position)); err != nil {
		return err
	}
	c.position = offset
	end := offset + int64(len(buf))
	if len(buf) <= c.stream.Size() && end < c.file.size {
		// Parsers look ahead in headers, and come back.
		ahead, err := c.stream.Peek(len(buf))
		copy(buf, ahead)
		return err
	}
	c.position = end
	if _, err := io.ReadFull(c.stream, buf); err != nil || end < c.file.size {
		return err
	}
	return ExpectEnd(c.stream, 0)
}
