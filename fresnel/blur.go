package fresnel

import (
	"math"

	"github.com/phaseret/phaseret/internal/kernel"
	"github.com/phaseret/phaseret/internal/parallel"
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
	s, sum := o.setup, float32(0)
	dataLen, _ := o.Dims()
	b := &blur{o: o, spare: kernel.Alloc(dataLen), image: kernel.Alloc(s.Rows * s.Cols), blurred: kernel.Alloc(s.Rows * s.Cols)}
	radius := math.Ceil(4 * s.Blur)
	for d := -radius; d <= radius; d++ {
		b.taps = append(b.taps, float32(math.Exp(-(d/s.Blur)*(d/s.Blur)/2)))
		sum += b.taps[len(b.taps)-1]
	}
	kernel.Combine(b.taps, b.taps, b.taps, 1/sum, 0)
	if narrow := 0.6; s.Blur < narrow {
		// Samples of so narrow a Gaussian fall short of its variance.
		side := float32(s.Blur * s.Blur / 2)
		b.taps = []float32{side, 1 - 2*side, side}
	}
	for range parallel.Threads(s.Threads) {
		b.lines = append(b.lines, kernel.Alloc(s.Cols+len(b.taps)))
	}
	b.row = b.blurRow
	return b
}

func (b *blur) apply(data []float32) {
	for distance := range b.o.transfers {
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
