package main

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/data"
)

const (
	// photons reach a pixel in the brightest part of the empty beam.
	photons = 5000
	// The gain is in counts per photon, and the next three are in counts.
	gain, darkLevel, readNoise, hotLevel = 2.5, 100, 3, 20000
	hotPixels                            = 6
	// responseScatter is the relative standard deviation of the pixels' sensitivity.
	responseScatter = 0.01
)

// A camera has a sensitivity and a dark level for each pixel.
type camera struct{ response, dark []float64 }

func newCamera(random *rand.Rand) camera {
	c := camera{make([]float64, rows*cols), make([]float64, rows*cols)}
	for i := range c.response {
		c.response[i], c.dark[i] = 1+responseScatter*random.NormFloat64(), darkLevel
	}
	for range hotPixels {
		c.dark[random.IntN(len(c.dark))] = hotLevel
	}
	return c
}

func (c camera) expose(intensity data.Frame, random *rand.Rand) *image.Gray16 {
	frame := image.NewGray16(image.Rect(0, 0, cols, rows))
	for i, value := range intensity.Pix {
		counts := c.dark[i] + readNoise*random.NormFloat64()
		if value > 0 {
			counts += gain * distuv.Poisson{Lambda: photons * c.response[i] * float64(value), Src: random}.Rand()
		}
		frame.SetGray16(i%cols, i/cols, color.Gray16{Y: uint16(min(math.Round(counts), math.MaxUint16))})
	}
	return frame
}
