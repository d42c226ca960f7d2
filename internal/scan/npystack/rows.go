package npystack

import (
	"fmt"
	"io"
	"os"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/rawfloat"
)

// ReadRows returns some rows of an image whose file ends in its pixels, as little-endian float32.
func ReadRows(path string, height, cols int, rows []int) (data.Frame, error) {
	const pixelBytes = 4
	file, err := os.Open(path)
	if err != nil {
		return data.Frame{}, err
	}
	defer func() { _ = file.Close() }()
	end, err := file.Seek(0, io.SeekEnd)
	read := data.NewFrame(len(rows), cols)
	for k, run := 0, 0; k < len(rows); k += run {
		// Neighbouring rows take one call.
		for run = 1; k+run < len(rows) && rows[k+run] == rows[k]+run; {
			run++
		}
		if err == nil {
			err = rawfloat.ReadAt(file, read.Pix[k*cols:][:run*cols], end-int64(height-rows[k])*int64(cols)*pixelBytes)
		}
		if err != nil {
			return data.Frame{}, fmt.Errorf("read row %d of %s: %w", rows[k], path, err)
		}
	}
	return read, nil
}
