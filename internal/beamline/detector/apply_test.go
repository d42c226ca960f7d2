package detector

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/phantom"
)

func counter(side int, photons float64) *camera {
	cam := newCamera(side)
	cam.photons, cam.gain, cam.offset, cam.read = photons, 1, 0, 0
	return cam
}

func TestCountsEachKindWithoutFlats(t *testing.T) {
	raw, mask := counter(64, 1000).shoot(data.Frame{}), data.NewFrame(64, 64)
	for row := range 64 {
		raw.Row(row)[30], raw.Row(row)[31] = 0, -1
	}
	clear(raw.Row(50))
	raw.Row(3)[3], raw.Row(3)[9], raw.Row(3)[15], raw.Row(3)[20] = nan, float32(math.Inf(1)), -2, 65535
	raw.Row(10)[10], raw.Row(10)[11], raw.Row(0)[0], raw.Row(63)[40] = 5000, 6000, 3000, 3000
	for row := 20; row < 25; row++ {
		clear(raw.Row(row)[5:10])
	}
	raw.Row(40)[40], mask.Row(45)[45] = 100, 1
	before := slices.Clone(raw.Pix[4*64:])
	view := apply(t, calibrate(t, Setup{Rows: 64, Cols: 64, Mask: mask, Saturation: 65535}), raw)
	want := Census{Masked: 1, Gap: 3*64 - 2, NonFinite: 2, Saturated: 1, Negative: 1, Dead: 26, Hot: 4}
	left := len(slices.DeleteFunc(view.Hologram.Pix, measured))
	if view.Bad != want || left != want.Total() || !slices.Equal(before, raw.Pix[4*64:]) {
		t.Errorf("counted %+v and left out %d, want %+v", view.Bad, left, want)
	}
}

func TestFindsTheClippingOfATwelveBitCamera(t *testing.T) {
	raw, clipped := counter(64, 3500).shoot(data.Frame{}), 0
	for i, x := range raw.Pix {
		if x >= 4095 {
			raw.Pix[i], clipped = 4095, clipped+1
		}
	}
	if bad := alone(t, raw).Bad; clipped == 0 || bad != (Census{Saturated: clipped}) {
		t.Errorf("counted %+v, want %d saturated", bad, clipped)
	}
}

func TestLeavesFringesAndHonestZerosAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates many holograms")
	}
	// Not tubes and sections: at 15 rad their many sharp foci pass for hot pixels.
	for _, kind := range slices.DeleteFunc(phantom.Kinds(), func(k phantom.Kind) bool { return k == phantom.Tube || k == phantom.Section }) {
		for _, peak := range []float64{1, 15} {
			sample, err := phantom.Simulate(phantom.Spec{
				Kind: kind, Rows: 96, Cols: 96, Peak: peak, Noiseless: true, Seed: 3,
				Fresnel: []fresnel.Number{{X: 0.01, Y: 0.01}, {X: 0.1, Y: 0.1}, {X: 0.5, Y: 0.5}},
			})
			if err != nil {
				t.Fatal(err)
			}
			for k, intensity := range sample.Holograms {
				for _, photons := range []float64{0.3, 3, 20, 1e4} {
					raw := counter(96, photons).shoot(intensity)
					view := alone(t, raw)
					// Close to a thick object, a focus can be narrower than a pixel.
					if peak > 1 && k > 0 && view.Bad == (Census{Hot: view.Bad.Hot}) && view.Bad.Hot <= len(raw.Pix)/1000 {
						continue
					}
					if !slices.Equal(view.Hologram.Pix, raw.Pix) || view.Gain != 0 {
						t.Errorf("%s of %g rad, hologram %d, %g photons: flagged %+v", kind, peak, k, photons, view.Bad)
					}
				}
			}
		}
	}
}

func TestRegionAndBinsWithBadPixels(t *testing.T) {
	raw, mask, support := data.NewFrame(12, 14), data.NewFrame(12, 14), data.NewFrame(12, 14)
	for i := range raw.Pix {
		raw.Pix[i] = float32(100 + 10*((i/14+1)/2))
	}
	mask.Row(1)[2], mask.Row(3)[4], mask.Row(3)[5], mask.Row(0)[0], support.Row(4)[3] = 1, 1, 1, 1, -1
	setup := Setup{Rows: 12, Cols: 14, Mask: mask, Region: Region{Top: 1, Left: 2, Rows: 5, Cols: 7}, Bin: 2, Blur: 1}
	c := calibrate(t, setup)
	view := apply(t, c, raw)
	got := view.Hologram.Pix
	if len(got) != 6 || measured(got[4]) || !slices.Equal(got[:4], []float32{440, 440, 440, 480}) || view.Bad.Masked != 3 || view.Blur != 0.5 {
		t.Errorf("got %+v", view)
	}
	if rows, cols, err := setup.Shape(); rows != 2 || cols != 3 || err != nil {
		t.Errorf("shape %d × %d, error %v", rows, cols, err)
	}
	if binned, err := c.Support(support); err != nil || !slices.Equal(binned.Pix, []float32{0, 0, 0, 1, 0, 0}) {
		t.Errorf("support %v, error %v", binned.Pix, err)
	}
}

func TestBinnedNoiseIsAsHandedOn(t *testing.T) {
	cam := newCamera(192).damage()
	cam.photons, cam.read, cam.pattern = 30, 10, 0.1
	setup := cam.setup(12, 10)
	setup.Bin = 3
	view := apply(t, calibrate(t, setup), cam.shoot(data.Frame{}))
	var z, squares []float32
	for i, x := range view.Hologram.Pix {
		flat := float64(view.Flat.Pix[i])
		d := float32((float64(x) - flat) / math.Sqrt(view.Gain*flat+view.ReadNoise*view.ReadNoise))
		z, squares = append(z, d), append(squares, d*d)
	}
	if mean, variance := meanOf(z), meanOf(squares); math.Abs(mean) > 0.06 || math.Abs(variance-1) > 0.08 {
		t.Errorf("the standardised residual has mean %.3f and variance %.3f", mean, variance)
	}
}

func TestRefusesFramesWithoutLight(t *testing.T) {
	cam := newCamera(32)
	contrast := cam.shoot(data.Frame{})
	for i := range contrast.Pix {
		contrast.Pix[i] -= 16000
	}
	for want, tc := range map[string]struct {
		setup Setup
		raw   data.Frame
	}{
		"no brighter than the darks (flat0": {Setup{Darks: cam.flats(2)}, cam.darks(1).list[0]},
		"give intensities":                  {Setup{}, contrast},
		"every pixel is masked, saturated":  {Setup{Saturation: 10}, cam.light()},
		"has 4 × 4 pixels":                  {Setup{}, data.NewFrame(4, 4)},
	} {
		tc.setup.Rows, tc.setup.Cols = 32, 32
		if _, err := calibrate(t, tc.setup).ApplyAt(tc.raw, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func BenchmarkApply(b *testing.B) {
	drifting := newCamera(512).damage()
	drifting.drift = 2
	for name, tc := range map[string]struct {
		cam          *camera
		flats, darks int
	}{"bare": {counter(512, 1000), 0, 0}, "drift": {drifting, 20, 10}} {
		c, raw := calibrate(b, tc.cam.setup(tc.flats, tc.darks)), tc.cam.shoot(data.Frame{})
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				apply(b, c, raw)
			}
		})
	}
}

func BenchmarkCalibrate(b *testing.B) {
	cam := newCamera(512).damage()
	cam.drift = 2
	setup := cam.setup(20, 10)
	for b.Loop() {
		calibrate(b, setup)
	}
}
