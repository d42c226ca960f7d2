package resolution

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
)

// wholePhotons reports whether every measured pixel is a count.
func wholePhotons(frame data.Frame) bool {
	for _, x := range frame.Pix {
		if c := float64(x); !math.IsNaN(c) && (c < 0 || c != math.Floor(c)) {
			return false
		}
	}
	return true
}

// split divides a frame in photons into halves that sum to it. Whole counts
// without read noise go to either half by the toss of a coin, which makes two
// independent Poisson frames: then exact is true. Other values are shared at
// random with the same variance, so that the halves' noise is uncorrelated.
// Each half has read noise of readNoise/√2. NaN stays NaN.
func split(frame data.Frame, readNoise float64, random *rand.Rand) (halves [2]data.Frame, exact bool) {
	exact = readNoise == 0 && wholePhotons(frame)
	halves = [2]data.Frame{data.NewFrame(frame.Rows, frame.Cols), data.NewFrame(frame.Rows, frame.Cols)}
	for i, value := range frame.Pix {
		x := float64(value)
		first := x / 2
		switch {
		case !(x > 0) || math.IsInf(x, 0):
		case exact:
			first = distuv.Binomial{N: x, P: 0.5, Src: random}.Rand()
		default:
			first = x * randomShare(x, random)
		}
		first += random.NormFloat64() * readNoise / 2
		halves[0].Pix[i], halves[1].Pix[i] = float32(first), float32(x-first)
	}
	return halves, exact
}

// randomShare has the binomial's mean of 1/2 and variance of 1/(4·photons).
// Below one photon no share scatters that much, and all or nothing comes closest.
func randomShare(photons float64, random *rand.Rand) float64 {
	const fewest = 1.1 // keeps the beta distribution's sampler from underflow
	if photons < fewest {
		return float64(random.IntN(2))
	}
	shape := (photons - 1) / 2
	return distuv.Beta{Alpha: shape, Beta: shape, Src: random}.Rand()
}
