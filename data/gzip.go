package data

import (
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/phaseret/phaseret/data/internal/raster"
)

const gzipMagic, gzipStream = "\x1f\x8b", "the gzip stream"

// openGzip opens the EDF, CBF or NPY file inside a gzip file.
func openGzip(file raster.File, member string) (content, error) {
	start := func() (io.Reader, error) { return gzip.NewReader(file.Section(0, file.Size)) }
	stream, err := start()
	if err != nil {
		return content{}, raster.Damaged(gzipStream, err)
	}
	lead, err := io.ReadAll(io.LimitReader(stream, leadBytes))
	if err != nil {
		return content{}, raster.Damaged(gzipStream, err)
	}
	f, err := identify(string(lead))
	if err != nil {
		return content{}, err
	}
	if !f.sequential {
		return content{}, raster.Unsupportedf("gzipped %s; unpack it with gunzip", f.name)
	}
	size, err := measure(stream, uint64(len(lead)), file.Size)
	if err != nil {
		return content{}, err
	}
	source, err := f.open(raster.Unpacked(size, start), member)
	return content{Source: source, format: "gzipped " + f.name}, err
}

// measure reads a stream to its end and adds its length to size. The length
// that gzip stores is modulo 4 GiB, and that of the last member only.
func measure(stream io.Reader, size, packedSize uint64) (uint64, error) {
	const step = 16 << 20
	for {
		n, err := io.CopyN(io.Discard, stream, step)
		size += uint64(n)
		if bomb := raster.CheckExpansion(packedSize, size); bomb != nil || errors.Is(err, io.EOF) {
			return size, bomb
		}
		if err != nil {
			return 0, raster.Damaged(gzipStream, err)
		}
	}
}
