package npystack

import (
	"fmt"
	"io"
	"os"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/rawfloat"
)

// ReadRows fills dst with some rows of an image whose file ends in its pixels, as little-endian float32.
func ReadRows(dst data.Frame, path string, height int, rows []int) error {
	const pixelBytes = 4
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	end, err := file.Seek(0, io.SeekEnd)
	for k := 0; k < len(rows); {
		// Neighbouring rows take one call.
		run := 1
		for k+run < len(rows) && rows[k+run] == rows[k]+run {
			run++
		}
		if err == nil {
			err = rawfloat.ReadAt(file, dst.Pix[k*dst.Cols:][:run*dst.Cols], end-int64(height-rows[k])*int64(dst.Cols)*pixelBytes)
		}
		if err != nil {
			return fmt.Errorf("read row %d of %s: %w", rows[k], path, err)
		}
		k += run
	}
	return nil
}
