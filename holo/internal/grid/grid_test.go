package grid

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
)

// sampled evaluates a function of the detector's coordinates on a grid.
func sampled(g Grid, f func(y, x float64) float64) []float32 {
	centre := func(a Axis, i int) float64 { return (float64(a.Position(i)) + 0.5) * float64(a.Bin) }
	image := make([]float32, g.Len())
	for i := range image {
		image[i] = float32(f(centre(g.Down, i/g.Across.Padded), centre(g.Across, i%g.Across.Padded)))
	}
	return image
}

func wantClose(t *testing.T, what string, got, want []float32, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= tolerance) {
			t.Fatalf("%s: value %d is %g, want %g", what, i, got[i], want[i])
		}
	}
}

func TestResamplingIsExactForLowOrders(t *testing.T) {
	fine, coarse := Grid{Axis{37, 64, 1}, Axis{50, 80, 1}}, Grid{Axis{10, 32, 4}, Axis{13, 48, 4}}
	up, down := make([]float32, fine.Len()), make([]float32, coarse.Len())
	bowl := func(y, x float64) float64 { return (y*y - 2*x*y + 3*x) / 100 }
	Resample(up, fine, sampled(coarse, bowl), coarse, 0)
	wantClose(t, "finer", up, sampled(fine, bowl), 1e-4)
	ramp := func(y, x float64) float64 { return y - 2*x }
	Resample(down, coarse, sampled(fine, ramp), fine, 0)
	wantClose(t, "coarser", coarse.Crop(down).Pix, coarse.Crop(sampled(coarse, ramp)).Pix, 1e-4)
}

func TestAnObliqueColumnGoesOnAlongItsAxis(t *testing.T) {
	g := Grid{Axis{64, 128, 1}, Axis{64, 128, 1}}
	want := sampled(g, func(y, x float64) float64 { return math.Exp(-(x - 22 - 0.3*y) * (x - 22 - 0.3*y) / 60) })
	frame, got := g.Crop(want), make([]float32, g.Len())
	g.Continue(got, frame)
	wantClose(t, "below the frame", got[64*128:][:10*128], want[64*128:][:10*128], 0.03)
	if along, _ := Grain(g.Crop(sampled(g, func(y, x float64) float64 { return math.Hypot(y-32, x-32) }))); along != (Direction{}) {
		t.Errorf("a cone has the grain %v", along)
	}
}

func TestBlurAndCosinesAgreeOnAMirroredWave(t *testing.T) {
	const rows, cols, sigma = 20, 30, 2
	wave := data.NewFrame(rows, cols)
	for i := range wave.Pix {
		wave.Pix[i] = float32(math.Cos(math.Pi*2*(float64(i/cols)+0.5)/rows) * math.Cos(math.Pi*3*(float64(i%cols)+0.5)/cols))
	}
	c := NewCosine(rows, cols)
	spectrum := c.Forward(wave)
	wantClose(t, "its coefficient", spectrum.Pix[2*cols+3:], []float32{float32(math.Sqrt(rows*cols) / 2), 0}, 1e-4)
	filtered := c.Inverse(func(i int, down, across float64) float64 {
		return float64(spectrum.Pix[i]) * math.Exp(-2*math.Pi*math.Pi*sigma*sigma*(down*down+across*across))
	})
	wantClose(t, "blurred", Blur(wave, sigma).Pix, filtered.Pix, 3e-3)
}
