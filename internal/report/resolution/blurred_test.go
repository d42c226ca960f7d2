package resolution

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

func TestHalvesOfBlurredNoiseAreUncorrelated(t *testing.T) {
	const side, photons, blur, read = 256, 1000, 1.2, 2
	random, frame := rand.New(rand.NewPCG(1, 2)), data.NewFrame(side, side)
	for i, x := range blurredNoise(side, side, blur, random) {
		frame.Pix[i] = float32(photons + math.Sqrt(photons)*x + read*random.NormFloat64())
	}
	problems, exact := splitProblem(holo.Problem{Holograms: []data.Frame{frame}, NoiseBlur: blur, Blur: blur, ReadNoise: read}, 1)
	var values, steps [2][]float64
	for k, p := range problems {
		pix := p.Holograms[0].Pix
		for i, x := range pix[1:] {
			values[k], steps[k] = append(values[k], float64(x)), append(steps[k], float64(x-pix[i]))
		}
	}
	coarse, fine := stat.Correlation(values[0], values[1], nil), stat.Correlation(steps[0], steps[1], nil)
	if exact || math.Abs(coarse) > 0.03 || math.Abs(fine) > 0.03 {
		t.Errorf("the halves correlate by %g, and their steps by %g; exact: %v", coarse, fine, exact)
	}
	want := (photons/(4*math.Pi*blur*blur) + read*read) / 2
	if got := stat.Variance(values[0], nil); math.Abs(got/want-1) > 0.05 {
		t.Errorf("a half has the variance %g, want %g", got, want)
	}
}
