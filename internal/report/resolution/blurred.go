package resolution

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/psf"
)

// splitBlurred divides a frame in photons whose noise is blurred as p says. A
// draw of such noise is added to one half and taken from the other, which
// leaves their noise uncorrelated at every frequency. NaN stays NaN.
func splitBlurred(frame data.Frame, p holo.Problem, random *rand.Rand) [2]data.Frame {
	halves := [2]data.Frame{data.NewFrame(frame.Rows, frame.Cols), data.NewFrame(frame.Rows, frame.Cols)}
	for i, unit := range blurredNoise(frame.Rows, frame.Cols, p.NoiseBlur, random) {
		x := float64(frame.Pix[i])
		photons := max(x, 0)
		noise := math.Sqrt(photons)*unit + math.Sqrt(p.WhiteNoise*photons+p.ReadNoise*p.ReadNoise)*random.NormFloat64()
		halves[0].Pix[i], halves[1].Pix[i] = float32((x+noise)/2), float32((x-noise)/2)
	}
	return halves
}

// blurredNoise blurs white noise of variance 1, drawn with a margin so that the edges are like the rest.
func blurredNoise(rows, cols int, blur float64, random *rand.Rand) []float64 {
	taps := psf.Taps(blur)
	line, across := make([]float64, cols+len(taps)-1), make([]float64, (rows+len(taps)-1)*cols)
	for row := range rows + len(taps) - 1 {
		for i := range line {
			line[i] = random.NormFloat64()
		}
		for d, tap := range taps {
			floats.AddScaled(across[row*cols:][:cols], float64(tap), line[d:][:cols])
		}
	}
	noise := make([]float64, rows*cols)
	for d, tap := range taps {
		floats.AddScaled(noise, float64(tap), across[d*cols:][:len(noise)])
	}
	return noise
}
