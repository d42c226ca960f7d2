package phantom

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
)

// A texture is a Gaussian field of mean 0 and variance 1. It is periodic, so
// that it covers a scene of any size with the same values.
type texture struct {
	rows, cols int
	values     []float64
}

// newTexture has the power spectrum |ν|⁻³ of projected matter with interfaces.
func (s scene) newTexture(random *rand.Rand) texture {
	const (
		// The period is longer than the frame, so that opposite edges have nothing in common.
		period = 1.5
		// The spectrum levels off below this many cycles per frame,
		coarsest = 4.0
		// and dies away above this many per sample, which the fine grid still resolves.
		finest = 0.15
	)
	t := texture{rows: smoothLength(int(period * float64(s.rows.seen))), cols: smoothLength(int(period * float64(s.cols.seen)))}
	frequency := func(k, n int) float64 { return float64(min(k, n-k)) / float64(n) }
	knee := coarsest / s.shorterSide()
	field := make([]complex128, t.rows*t.cols)
	for i := 1; i < len(field); i++ {
		squared := point{frequency(i%t.cols, t.cols), frequency(i/t.cols, t.rows)}.squaredNorm()
		root := math.Sqrt(squared + knee*knee)
		amplitude := math.Exp(-squared/(2*finest*finest)) / (root * math.Sqrt(root))
		field[i] = complex(amplitude*random.NormFloat64(), amplitude*random.NormFloat64())
	}
	along, down := fourier.NewCmplxFFT(t.cols), fourier.NewCmplxFFT(t.rows)
	for row := range t.rows {
		line := field[row*t.cols:][:t.cols]
		along.Sequence(line, line)
	}
	t.values = make([]float64, len(field))
	line := make([]complex128, t.rows)
	for col := range t.cols {
		for row := range line {
			line[row] = field[row*t.cols+col]
		}
		for row, value := range down.Sequence(line, line) {
			t.values[row*t.cols+col] = real(value)
		}
	}
	deviation := stat.StdDev(t.values, nil)
	for i := range t.values {
		t.values[i] /= deviation
	}
	return t
}

// textureBytes bounds what newTexture needs for each sample that the detector sees.
const textureBytes = 64

func (t texture) at(p point) float64 {
	wrap := func(x float64, n int) int {
		i := int(math.Floor(x)) % n
		if i < 0 {
			i += n
		}
		return i
	}
	return t.values[wrap(p.y, t.rows)*t.cols+wrap(p.x, t.cols)]
}
