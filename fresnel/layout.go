package fresnel

import "github.com/phaseret/phaseret/internal/numeric/fft"

// A data vector holds each frame as strips of 16 columns. The last strip may
// reach beyond the detector.
func (o *Operator) frameLen() int { return fft.Strips(o.setup.Cols) * fft.Lanes * o.setup.Rows }

// Frame returns the part of a data vector that belongs to one distance, counted from 0.
func (o *Operator) Frame(data []float32, distance int) []float32 {
	o.checkData(data)
	o.checkDistance(distance)
	return data[distance*o.frameLen():][:o.frameLen()]
}

// Pack copies the row-major image of one distance into the data vector dst.
// Places that belong to no pixel get the value spare.
func (o *Operator) Pack(dst []float32, distance int, image []float32, spare float32) {
	o.eachRun(o.Frame(dst, distance), image, func(packed, pixels []float32) {
		for i := copy(packed, pixels); i < len(packed); i++ {
			packed[i] = spare
		}
	})
}

// Unpack undoes Pack.
func (o *Operator) Unpack(image []float32, distance int, src []float32) {
	o.eachRun(o.Frame(src, distance), image, func(packed, pixels []float32) { copy(pixels, packed) })
}

func (o *Operator) eachRun(frame, image []float32, visit func(packed, pixels []float32)) {
	rows, cols := o.setup.Rows, o.setup.Cols
	o.checkImage(image)
	for col := 0; col < cols; col += fft.Lanes {
		for row := range rows {
			visit(frame[col*rows+row*fft.Lanes:][:fft.Lanes], image[row*cols+col:row*cols+min(cols, col+fft.Lanes)])
		}
	}
}
