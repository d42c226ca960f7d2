// Package npystack writes an NPY array that has three axes even for one frame.
// data.WriteNPY would drop the first, and needs all frames in memory. It also reads single rows of a frame.
package npystack

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/rawfloat"
)

// Write asks for each frame once, in order, and keeps none.
func Write(w io.Writer, frames, rows, cols int, frame func(i int) (data.Frame, error)) error {
	_, err := w.Write(header(frames, rows, cols))
	for i := 0; err == nil && i < frames; i++ {
		var f data.Frame
		if f, err = frame(i); err != nil {
			break
		}
		if f.Rows != rows || f.Cols != cols || len(f.Pix) != rows*cols {
			return fmt.Errorf("frame %d is %d × %d and has %d pixels, but the stack's frames are %d × %d", i, f.Rows, f.Cols, len(f.Pix), rows, cols)
		}
		err = rawfloat.Write(w, f.Pix)
	}
	return err
}

func header(frames, rows, cols int) []byte {
	const lead, length = "\x93NUMPY\x01\x00", 128 // a multiple of 64, with room for any shape
	text := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d, %d), }", frames, rows, cols)
	const room = length - len(lead) - 2
	return fmt.Appendf(binary.LittleEndian.AppendUint16([]byte(lead), uint16(room)), "%-*s\n", room-1, text)
}
