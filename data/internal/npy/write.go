package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// WriteHeader starts a float32 array: 2-D for one frame, otherwise 3-D.
func WriteHeader(w io.Writer, shape raster.Shape) error {
	const leadBytes, alignment = 10, 64
	axes := fmt.Sprintf("%d, %d", shape.Rows, shape.Cols)
	if shape.Frames != 1 {
		axes = fmt.Sprintf("%d, %s", shape.Frames, axes)
	}
	text := "{'descr': '<f4', 'fortran_order': False, 'shape': (" + axes + "), }"
	text += strings.Repeat(" ", alignment-1-(leadBytes+len(text))%alignment) + "\n"
	lead := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text)))
	_, err := w.Write(append(lead, text...))
	return err
}
