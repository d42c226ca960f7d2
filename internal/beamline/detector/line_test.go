package detector

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestNoiseIsMeasuredInASingleRowOrColumn(t *testing.T) {
	const length, gain = 4001, 3
	random := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{1, length}, {length, 1}} {
		residual, level := data.NewFrame(shape[0], shape[1]), data.NewFrame(shape[0], shape[1])
		for i := range level.Pix {
			level.Pix[i] = float32(1000 + i)
			residual.Pix[i] = float32(math.Sqrt(gain*float64(level.Pix[i])) * random.NormFloat64())
		}
		if got := photonNoise(residual, level, 0); math.Abs(got/gain-1) > 0.15 {
			t.Errorf("%v: the gain is %.2f, want %d", shape, got, gain)
		}
	}
}
