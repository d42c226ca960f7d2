package detector

import (
	"fmt"
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/psf"
)

func near(got, want, tolerance float64) bool { return math.Abs(got/want-1) < tolerance }

func blurring(side int, blur float64) *camera {
	cam := newCamera(side)
	cam.blur = blur
	return cam
}

// grains returns a random pattern of mean 0 and variance about 1.
func (c *camera) grains(width float64) data.Frame {
	pattern := data.NewFrame(c.side, c.side)
	for i := range pattern.Pix {
		pattern.Pix[i] = float32(c.rng.NormFloat64() * 2 * math.Sqrt(math.Pi) * width)
	}
	return gaussian(pattern, width)
}

// disturbed records flats whose light is changed at each pixel by a factor.
func (c *camera) disturbed(flats int, factor func(flat, row, col int) float64) Setup {
	setup, list := c.setup(0, 4), frames{name: "flat"}
	for k := range flats {
		light := c.light()
		for i := range light.Pix {
			light.Pix[i] *= float32(factor(k, i/c.side, i%c.side))
		}
		list.list = append(list.list, c.record(light))
	}
	setup.Flats = list
	return setup
}

// troubles are what real flats suffer from, besides their noise.
var troubles = map[string]func(c *camera, flats int) Setup{
	"none":    func(c *camera, n int) Setup { return c.setup(n, 4) },
	"damage":  func(c *camera, n int) Setup { c.pattern = 0.03; return c.damage().setup(n, 4) },
	"flicker": func(c *camera, n int) Setup { c.flicker = 0.1; return c.setup(n, 4) },
	"drift":   func(c *camera, n int) Setup { c.drift, c.flicker = 3, 0.05; return c.setup(n, 4) },
	"dim":     func(c *camera, n int) Setup { c.photons = 30; return c.setup(n, 4) },
	"mask": func(c *camera, n int) Setup {
		setup := c.setup(n, 4)
		setup.Mask = data.NewFrame(c.side, c.side)
		for i := range setup.Mask.Pix {
			if c.rng.Float64() < 0.01 || i%c.side < c.side/5 {
				setup.Mask.Pix[i] = 1
			}
		}
		return setup
	},
	"stripes": func(c *camera, n int) Setup {
		lines := c.grains(1)
		return c.disturbed(n, func(k, row, col int) float64 {
			return 1 + 0.02*float64(lines.Row(10 * k)[row]+lines.Row(10*k + 5)[col])
		})
	},
	"moving dust": func(c *camera, n int) Setup {
		return c.disturbed(n, func(k, row, col int) float64 {
			y, x := float64(row%110-50-k), float64(col%130-70+2*k)
			return 1 - 0.3*math.Exp(-(x*x+y*y)/8)
		})
	},
}

func TestFindsTheBlurOfTheNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	for name, trouble := range troubles {
		for _, tc := range []struct {
			flats int
			blur  float64
		}{{2, 0.8}, {8, 1.3}} {
			cam := blurring(256, tc.blur)
			c := calibrate(t, trouble(cam, tc.flats))
			got := c.Summary()
			t.Logf("%s, blur %g: %+v", name, tc.blur, got)
			if !near(got.NoiseBlur, tc.blur, 0.02) || !near(got.Gain, cam.gain, 0.08) || got.WhiteNoise > 0.01 {
				t.Errorf("%s, blur %g: found %+v", name, tc.blur, got)
			}
			if bad := apply(t, c, cam.shoot(data.Frame{})).Bad; bad.Hot != len(cam.hot) || bad.Dead+bad.Negative > 0 {
				t.Errorf("%s, blur %g: flagged %+v, with %d hot pixels", name, tc.blur, bad, len(cam.hot))
			}
		}
	}
}

func TestFindsNarrowAndWideBlurs(t *testing.T) {
	// Below 0.6 pixels the model's width is the standard deviation of the taps.
	for blur, want := range map[float64]float64{0.45: 0.381, 0.5: 0.464, 0.65: 0.65, 2: 2, 3: 3} {
		cam := blurring(256, blur)
		got := calibrate(t, cam.setup(4, 4)).Summary()
		t.Logf("blur %g: %+v", blur, got)
		if !near(got.NoiseBlur, want, 0.03) || !near(got.Gain, cam.gain, 0.08) {
			t.Errorf("blur %g: found %+v", blur, got)
		}
	}
}

func wantWhite(t *testing.T, name string, setup Setup) {
	t.Helper()
	got := calibrate(t, setup)
	setup.NoiseBlur = new(float64)
	if want := calibrate(t, setup); got.Summary() != want.Summary() || got.Summary().NoiseBlur != 0 || got.flatNoise != want.flatNoise {
		t.Errorf("%s, %d flats: found %+v, want %+v", name, setup.Flats.Len(), got.Summary(), want.Summary())
	}
}

func TestWhiteNoiseHasNoBlur(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	for name, trouble := range troubles {
		for flats, side := range map[int]int{2: 64, 3: 192, 8: 128} {
			wantWhite(t, name, trouble(newCamera(side), flats))
		}
	}
	wantWhite(t, "counter", counter(128, 3).setup(2, 0))
}

func TestMovingSpeckleIsNoBlur(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	for _, width := range []float64{1, 2, 4} {
		for _, contrast := range []float64{0.01, 0.1} {
			for flats, step := range map[int]int{2: 1, 3: 3, 8: 1} {
				cam := newCamera(192)
				cam.pattern = 0.01
				speckle := cam.grains(width)
				wantWhite(t, fmt.Sprintf("speckle of width %g and contrast %g", width, contrast), cam.disturbed(flats, func(k, row, col int) float64 {
					return 1 + contrast*float64(speckle.Row(mirror(row+k*step, cam.side))[mirror(col+k%2, cam.side)])
				}))
			}
		}
	}
}

func TestFindsTheBlurBehindMovingSpeckle(t *testing.T) {
	for _, flats := range []int{3, 8} {
		cam := blurring(256, 1)
		speckle := cam.grains(3)
		got := calibrate(t, cam.disturbed(flats, func(k, row, col int) float64 {
			return 1 + 0.05*float64(speckle.Row(mirror(row+k%3, cam.side))[mirror(col+k%2, cam.side)])
		})).Summary()
		t.Logf("%+v", got)
		if !near(got.NoiseBlur, 1, 0.02) || !near(got.Gain, cam.gain, 0.1) {
			t.Errorf("found %+v", got)
		}
	}
}

// finePower measures noise in mixed differences, apart from the code that fits it.
func finePower(a, b data.Frame, box int) float64 {
	difference := data.NewFrame(a.Rows, a.Cols)
	for i := range a.Pix {
		difference.Pix[i] = a.Pix[i] - b.Pix[i]
	}
	return noisePower(difference, a, box, func(level float64) float64 { return level }) / 2
}

// wantCovered checks that the model has at least the noise of a camera, at several scales.
func wantCovered(t *testing.T, name string, c *Calibration, shoot func() data.Frame) {
	t.Helper()
	view, other := apply(t, c, shoot()), apply(t, c, shoot())
	taps := psf.Taps(view.NoiseBlur)
	for _, box := range []int{1, 2} {
		line := make([]float64, len(taps)+2*box)
		for k, tap := range taps {
			for i := range box {
				line[k+i], line[k+box+i] = line[k+i]+float64(tap), line[k+box+i]-float64(tap)
			}
		}
		passed := correlation(line, 0) / float64(2*box)
		model := view.Gain*(passed*passed+view.WhiteNoise) + view.ReadNoise*view.ReadNoise/meanOf(view.Flat.Pix)
		ratio := finePower(view.Hologram, other.Hologram, box) / model
		t.Logf("%s, boxes of %d: %.2f of the model's noise; %+v", name, box, ratio, c.Summary())
		if !(ratio > 0.2 && ratio < 1.05) || view.NoiseBlur == 0 {
			t.Errorf("%s, boxes of %d: the noise is %g of the model's, with a blur of %g", name, box, ratio, view.NoiseBlur)
		}
	}
}

func TestWhiteNoiseCoversWhatIsNotGaussian(t *testing.T) {
	for name, parts := range map[string]map[float64]float32{"halo": {1: 0.8, 4: 0.2}, "sharp core": {0.1: 0.1, 1.5: 0.9}, "cusp": {0.5: 0.3, 1: 0.4, 2: 0.3}} {
		cam := newCamera(256)
		cam.mixture = parts
		wantCovered(t, name, calibrate(t, cam.setup(8, 4)), func() data.Frame { return cam.shoot(data.Frame{}) })
	}
}

func TestNoiseBlurFollowsRegionAndBins(t *testing.T) {
	cam := blurring(256, 1.3)
	setup := cam.setup(8, 4)
	setup.Region = Region{Top: 9, Left: 20}
	for _, setup.Bin = range []int{1, 2, 3} {
		c := calibrate(t, setup)
		view := apply(t, c, cam.shoot(data.Frame{}))
		if !near(view.NoiseBlur, 1.3/float64(setup.Bin), 0.02) || view.Blur != view.NoiseBlur || !near(view.Gain, cam.gain*(1+1.0/8), 0.05) {
			t.Errorf("bins of %d: blur %g, of the noise %g, gain %g", setup.Bin, view.Blur, view.NoiseBlur, view.Gain)
		}
		wantCovered(t, "binned", c, func() data.Frame { return cam.shoot(data.Frame{}) })
	}
}

func TestGivenValuesOverrideTheEstimate(t *testing.T) {
	cam := blurring(192, 1.3)
	base, raw := cam.setup(4, 4), cam.shoot(data.Frame{})
	found := apply(t, calibrate(t, base), raw)
	for name, tc := range map[string]struct {
		change                func(*Setup)
		gain, blur, noiseBlur float64
	}{
		"gain":         {func(s *Setup) { s.Gain = 4 }, 5, found.Blur, found.Blur},
		"wide blur":    {func(s *Setup) { s.Blur = 2 }, found.Gain, 2, found.Blur},
		"narrow blur":  {func(s *Setup) { s.Blur = 1 }, found.Gain, 1, 1},
		"noise blur":   {func(s *Setup) { s.NoiseBlur = new(1.5) }, found.Gain, 1.5, 1.5},
		"switched off": {func(s *Setup) { s.NoiseBlur, s.Gain, s.Blur = new(0.0), 4, 1 }, 5, 1, 0},
		"one flat":     {func(s *Setup) { s.Flats = cam.flats(1) }, 0, 0, 0},
		"no flats":     {func(s *Setup) { s.Flats, s.NoiseBlur = nil, new(1.5) }, 0, 1.5, 1.5},
	} {
		setup := base
		tc.change(&setup)
		got := apply(t, calibrate(t, setup), raw)
		if got.Gain != tc.gain || got.Blur != tc.blur || got.NoiseBlur != tc.noiseBlur {
			t.Errorf("%s: gain %g, blur %g, of the noise %g", name, got.Gain, got.Blur, got.NoiseBlur)
		}
		if tc.noiseBlur > found.NoiseBlur && got.WhiteNoise < 0.01 {
			t.Errorf("%s: a white share of %g does not cover too wide a blur", name, got.WhiteNoise)
		}
	}
}

func BenchmarkNoiseSpectrum(b *testing.B) {
	cam := blurring(2048, 1.3)
	mean, residual := cam.light(), cam.grains(1.3)
	for b.Loop() {
		meter := newSpectrometer(mean)
		for range 12 {
			meter.add(residual, 1, 1)
		}
		if _, found := meter.spectrum(0).findScintillator(0); !found {
			b.Fatal("no blur")
		}
	}
}
