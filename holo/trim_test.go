package holo

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
)

func TestPaddingIsTrimmedOnlyWhereNoFringeNeedsIt(t *testing.T) {
	const side, photons, contrast = 512, 1000, 0.05
	// The whole padding passes 0.5 cycles per pixel, and the shorter one 0.35.
	for frequency, padded := range map[float64]int{0.125: 864, 0.3125: 864, 0.375: 1024, 0.46875: 1024} {
		counts, random := data.NewFrame(side, side), rand.New(rand.NewPCG(1, 2))
		for i := range counts.Pix {
			fringe := contrast * math.Cos(2*math.Pi*frequency*float64(i%side))
			counts.Pix[i] = float32(photons*(1+fringe) + math.Sqrt(photons)*random.NormFloat64())
		}
		l := level{
			measurement{bin: 1, counts: []data.Frame{counts}, levels: []float64{photons}, backgrounds: []float64{0}},
			fresnel.Setup{Rows: side, Cols: side, Numbers: []fresnel.Number{{X: 1e-3, Y: 1e-3}}},
		}
		if got := l.trimmed().grid().Across.Padded; got != padded {
			t.Errorf("fringes of %g cycles per pixel get a grid of %d, want %d", frequency, got, padded)
		}
	}
}
