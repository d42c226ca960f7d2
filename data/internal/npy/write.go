package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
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

// WritePixels appends samples, in pieces large enough that w needs no buffer.
func WritePixels(w io.Writer, pixels []float32) error {
	const chunkSamples = 64 << 10
	buf := make([]byte, 4*min(len(pixels), chunkSamples))
	for chunk := range slices.Chunk(pixels, chunkSamples) {
		for i, value := range chunk {
			binary.LittleEndian.PutUint32(buf[4*i:], math.Float32bits(value))
		}
		if _, err := w.Write(buf[:4*len(chunk)]); err != nil {
			return err
		}
	}
	return nil
}
