package zarr

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// A chunk is a Blosc frame of one block: Zstandard after a shuffle of the bytes. Every Zarr reader has
// Blosc, and floats hardly compress until their exponents lie together.
const (
	voxelBytes = 4
	// The header is followed by the block's offset and its length, unless the frame is plain.
	headerBytes, blockAt = 16, 24
	// Bits of the header's flags.
	shuffled, plain, unsplit, zstandard = 1, 2, 1 << 4, 4 << 5
)

var little = binary.LittleEndian

// A codec keeps its buffers from chunk to chunk.
type codec struct {
	encoder       *zstd.Encoder
	decoder       *zstd.Decoder
	planes, frame []byte
}

func newCodec() (c *codec, err error) {
	c = new(codec)
	c.encoder, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithAllLitEntropyCompression(true), zstd.WithWindowSize(1<<17))
	if err == nil {
		c.decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	}
	return c, err
}

func (c *codec) close() { c.decoder.Close() }

// encode returns a frame that is valid until the next call.
func (c *codec) encode(voxels []float32) []byte {
	const bloscVersion, zstandardVersion = 2, 1
	n, size := len(voxels), voxelBytes*len(voxels)
	c.planes = slices.Grow(c.planes[:0], size)[:size]
	for i, x := range voxels {
		bits := math.Float32bits(x)
		c.planes[i], c.planes[n+i], c.planes[2*n+i], c.planes[3*n+i] = byte(bits), byte(bits>>8), byte(bits>>16), byte(bits>>24)
	}
	flags := byte(shuffled | unsplit | zstandard)
	c.frame = c.encoder.EncodeAll(c.planes, slices.Grow(c.frame[:0], blockAt+size)[:blockAt])
	little.PutUint32(c.frame[headerBytes:], headerBytes+4)
	little.PutUint32(c.frame[headerBytes+4:], uint32(len(c.frame)-blockAt))
	if len(c.frame) >= headerBytes+size {
		flags, c.frame = flags|plain, c.frame[:headerBytes]
		for _, x := range voxels {
			c.frame = little.AppendUint32(c.frame, math.Float32bits(x))
		}
	}
	copy(c.frame, []byte{bloscVersion, zstandardVersion, flags, voxelBytes})
	little.PutUint32(c.frame[4:], uint32(size))
	little.PutUint32(c.frame[8:], uint32(size))
	little.PutUint32(c.frame[12:], uint32(len(c.frame)))
	return c.frame
}

// decode reads only what encode wrote.
func (c *codec) decode(voxels []float32, frame []byte) (err error) {
	n := len(voxels)
	if len(frame) == headerBytes+voxelBytes*n && frame[2]&plain != 0 {
		for i := range voxels {
			voxels[i] = math.Float32frombits(little.Uint32(frame[headerBytes+voxelBytes*i:]))
		}
		return nil
	}
	if c.planes, err = c.decoder.DecodeAll(frame[min(blockAt, len(frame)):], c.planes[:0]); err != nil || len(c.planes) != voxelBytes*n {
		return errors.New("a chunk did not read back as it was written: check the disk")
	}
	for i := range voxels {
		voxels[i] = math.Float32frombits(uint32(c.planes[i]) | uint32(c.planes[n+i])<<8 | uint32(c.planes[2*n+i])<<16 | uint32(c.planes[3*n+i])<<24)
	}
	return nil
}
