package rotation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// blockRows are filtered together, one in each lane of a strip.
const blockRows = fft.Element

// A ramp is the filter of a back-projection, for periodic lines that start with a view's columns.
type ramp struct {
	line        fft.Line
	cols, width int
	// gain is a complex factor at each position of a spectrum.
	gain []float32
	// overlap, unless nil, weights the columns of a half acquisition. fade and rise continue them beyond the frame.
	overlap, fade, rise []float32
}

// newRamp takes the axis and the side of the slices, which is over cols for a half acquisition. window may be nil.
func newRamp(cols, side int, axis float64, window func(cyclesPerPixel float64) float64) *ramp {
	offset := axis - float64(cols-1)/2
	width := fft.Size(side + cols + 2*int(math.Abs(offset)))
	r := &ramp{line: fft.NewLine(width), cols: cols, width: width, gain: make([]float32, 2*width), fade: make([]float32, cols/2)}
	// The ramp is sampled in space: sampling |frequency| would lower the whole slice.
	spread := make([]float64, width)
	spread[0] = 0.25
	for k := 1; k < width/2; k += 2 {
		spread[k] = -1 / (math.Pi * math.Pi * float64(k*k))
		spread[width-k] = spread[k]
	}
	spectrum := fourier.NewFFT(width).Coefficients(nil, spread)
	for position := range width {
		k := max(r.line.Frequency(position), -r.line.Frequency(position))
		gain := real(spectrum[k]) / float64(width)
		if window != nil {
			gain *= window(float64(k) / float64(width))
		}
		r.gain[2*position] = float32(gain)
	}
	for k := range r.fade {
		r.fade[k] = float32(1+math.Cos(math.Pi*float64(k)/float64(len(r.fade)))) / 2
	}
	r.rise = slices.Clone(r.fade)
	slices.Reverse(r.rise)
	if side > cols {
		// A column and its mirror image add up to 2, as each of a full turn's views has half a share.
		half := max(float64(cols-1)/2-math.Abs(offset), 0.5)
		for x := range cols {
			inward := (axis - float64(x)) * math.Copysign(1, offset) / half
			r.overlap = append(r.overlap, float32(1+math.Sin(math.Pi/2*min(max(inward, -1), 1))))
		}
	}
	return r
}

// A block is the memory in which one worker filters.
type block struct {
	*ramp
	lines, strip []float32
}

func (r *ramp) newBlock() *block {
	return &block{r, kernel.Alloc(blockRows * r.width), kernel.Alloc(blockRows * r.width)}
}

func (b *block) row(k int) []float32 { return b.lines[k*b.width:][:b.width] }

// filter sets the first n rows of the block to the filtered pixels, times their weight.
func (b *block) filter(n int, source func(k int) (pixels []float32, weight float64)) {
	clear(b.lines[n*b.width:])
	for k := range n {
		pixels, weight := source(k)
		line := b.row(k)
		kernel.Combine(line[:b.cols], pixels, pixels, float32(weight), 0)
		if b.overlap != nil {
			kernel.Multiply(line[:b.cols], line, b.overlap)
		}
		// An object that leaves the field fades out, as a step would give a bright rim.
		beyond := len(b.fade)
		kernel.Combine(line[b.cols:][:beyond], b.fade, b.fade, line[b.cols-1], 0)
		clear(line[b.cols+beyond : b.width-beyond])
		kernel.Combine(line[b.width-beyond:], b.rise, b.rise, line[0], 0)
	}
	tiles := func(part int) (strip, lines kernel.Tiles) {
		return kernel.Tiles{Data: b.strip[part*fft.Lanes:], Stride: fft.Element, Step: fft.Lanes * fft.Element},
			kernel.Tiles{Data: b.lines[part*fft.Lanes*b.width:], Stride: b.width, Step: fft.Lanes}
	}
	for part := range 2 {
		strip, lines := tiles(part)
		kernel.Transpose(strip, lines, b.width/fft.Lanes)
	}
	b.line.Convolve(b.strip, b.gain)
	for part := range 2 {
		strip, lines := tiles(part)
		kernel.Transpose(lines, strip, b.width/fft.Lanes)
	}
}

// cut copies columns from first on out of a periodic line.
func cut(dst, line []float32, first int) {
	for at := (first%len(line) + len(line)) % len(line); len(dst) > 0; at = 0 {
		dst = dst[copy(dst, line[at:]):]
	}
}
