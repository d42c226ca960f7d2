package fresnel

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/numeric/psf"
)

// Sharpness returns the share of the contrast that the blur leaves at a
// frequency in cycles per pixel.
func (s Setup) Sharpness(down, across float64) float64 {
	if s.Blur == 0 {
		return 1
	}
	return math.Exp(-2 * math.Pi * math.Pi * s.Blur * s.Blur * (down*down + across*across))
}

// A blur convolves each frame of a data vector with a Gaussian. It mirrors the
// frame at its edges, which makes it its own adjoint.
type blur struct {
	o    *Operator
	taps []float32
	// spare is a data vector for the operator's use.
	spare, image, blurred []float32
	lines                 [][]float32
	row                   parallel.Task
}

func newBlur(o *Operator) *blur {
	s := o.setup
	dataLen, _ := o.Dims()
	b := &blur{o: o, taps: psf.Taps(s.Blur), spare: kernel.Alloc(dataLen), image: kernel.Alloc(s.Rows * s.Cols), blurred: kernel.Alloc(s.Rows * s.Cols)}
	for range parallel.Threads(s.Threads) {
		b.lines = append(b.lines, kernel.Alloc(s.Cols+len(b.taps)))
	}
	b.row = b.blurRow
	return b
}

func (b *blur) apply(data []float32) {
	for distance := range b.o.setup.Numbers {
		b.o.Unpack(b.image, distance, data)
		parallel.For(len(b.lines), b.o.setup.Rows, b.row)
		b.o.Pack(data, distance, b.blurred, 0)
	}
}

func (b *blur) blurRow(worker, row int) {
	rows, cols, radius := b.o.setup.Rows, b.o.setup.Cols, len(b.taps)/2
	line, out := b.lines[worker], b.blurred[row*cols:][:cols]
	inside := line[radius:][:cols]
	clear(inside)
	for d, tap := range b.taps {
		kernel.Combine(inside, inside, b.image[mirrored(row+d-radius, rows)*cols:], 1, tap)
	}
	for d := 1; d <= radius; d++ {
		line[radius-d], line[radius+cols-1+d] = inside[mirrored(-d, cols)], inside[mirrored(cols-1+d, cols)]
	}
	clear(out)
	for d, tap := range b.taps {
		kernel.Combine(out, out, line[d:], 1, tap)
	}
}

func mirrored(i, n int) int {
	i = (i%(2*n) + 2*n) % (2 * n)
	return min(i, 2*n-1-i)
}
