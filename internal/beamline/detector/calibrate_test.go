package detector

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestFindsGainAndReadNoise(t *testing.T) {
	for name, tc := range map[string]struct {
		flats, darks int
		// declared is the blur that the user gives.
		declared, tolerance float64
		change              func(*camera)
	}{
		"plain":           {20, 10, 0, 0.03, func(*camera) {}},
		"two flats":       {2, 1, 0, 0.08, func(*camera) {}},
		"flicker":         {4, 4, 0, 0.05, func(c *camera) { c.flicker, c.pattern = 0.1, 0.03 }},
		"drift":           {20, 4, 0, 0.04, func(c *camera) { c.drift, c.flicker = 3, 0.05 }},
		"dim and noisy":   {20, 10, 0, 0.05, func(c *camera) { c.photons, c.read = 10, 8 }},
		"blurred noise":   {20, 10, 1, 0.12, func(c *camera) { c.blur = 1 }},
		"unblurred noise": {20, 10, 1, 0.12, func(*camera) {}},
		"many flats":      {maxSampled + 20, 2, 0, 0.04, func(c *camera) { c.drift = 2 }},
	} {
		t.Run(name, func(t *testing.T) {
			if tc.flats > maxSampled && testing.Short() {
				t.Skip("simulates many frames")
			}
			cam := newCamera(128).damage()
			tc.change(cam)
			setup := cam.setup(tc.flats, tc.darks)
			setup.Blur = tc.declared
			c := calibrate(t, setup)
			got := c.Summary()
			t.Logf("%+v", got)
			if !(math.Abs(got.Gain/cam.gain-1) < tc.tolerance && math.Abs(got.ReadNoise/cam.read-1) < 0.05 && math.Abs(got.DarkLevel-cam.offset) < 0.2) {
				t.Errorf("found %+v", got)
			}
			if (got.Components > 0) != (cam.drift > 0) || len(c.Warnings()) > 0 {
				t.Errorf("%d components for a drift of %g; warnings %q", got.Components, cam.drift, c.Warnings())
			}
			bad := apply(t, c, cam.shoot(data.Frame{})).Bad
			if want := (Census{Gap: 4 * 128, Hot: len(cam.hot)}); bad != want {
				t.Errorf("counted %+v, want %+v", bad, want)
			}
		})
	}
}

func TestFlatEqualToDarkIsUnmeasured(t *testing.T) {
	cam := newCamera(64)
	flats, darks, raw := cam.flats(3), cam.darks(3), cam.shoot(data.Frame{})
	const at = 64*20 + 20
	for _, frame := range slices.Concat(flats.list, darks.list) {
		frame.Pix[at] = 100
	}
	view := apply(t, calibrate(t, Setup{Rows: 64, Cols: 64, Flats: flats, Darks: darks}), raw)
	if measured(view.Hologram.Pix[at]) || view.Bad != (Census{Dead: 1}) {
		t.Errorf("pixel is %g, census %+v", view.Hologram.Pix[at], view.Bad)
	}
}

func TestZingersInFlatsAndDarksCostNoPixel(t *testing.T) {
	cam := newCamera(64)
	flats, darks := cam.flats(12), cam.darks(4)
	const inFlat, inDark = 1000, 2000
	flats.list[3].Pix[inFlat] += 20000
	darks.list[1].Pix[inDark] += 20000
	c := calibrate(t, Setup{Rows: 64, Cols: 64, Flats: flats, Darks: darks})
	view, light := apply(t, c, cam.shoot(data.Frame{})), cam.light()
	for _, i := range []int{inFlat, inDark} {
		if ratio := view.Flat.Pix[i] / light.Pix[i] / 3; !(ratio > 0.98 && ratio < 1.02) {
			t.Errorf("the flat at %d is %g of the truth", i, ratio)
		}
	}
	if view.Bad.Total() != 0 || c.Summary().Components != 0 {
		t.Errorf("census %+v, summary %+v", view.Bad, c.Summary())
	}
}

func TestNamesOddDarksAndFlats(t *testing.T) {
	cam := newCamera(64)
	leaky := newCamera(64)
	leaky.photons /= 5
	dark := func(list ...[]data.Frame) frames { return frames{"dark", slices.Concat(list...)} }
	for name, tc := range map[string]struct {
		flats, darks frames
		want         string
		level        float64
	}{
		"one lit dark": {cam.flats(3), dark(cam.darks(2).list, cam.flats(1).list), "left out: dark2.", 100},
		"no flats":     {frames{}, dark(cam.flats(1).list, cam.darks(2).list), "left out: dark0.", 100},
		"all lit":      {cam.flats(3), dark(cam.flats(2).list), "subtracted: dark0; dark1.", 0},
		"leaky":        {cam.flats(3), dark(leaky.flats(2).list), "subtracted: dark0; dark1.", 0},
		"no beam":      {cam.darks(3), cam.darks(2), "open for the flats", 0},
		"beam off":     {frames{"flat", slices.Concat(cam.flats(3).list, cam.darks(1).list)}, cam.darks(2), "left out: flat3.", 100},
		"copies":       {frames{"flat", slices.Repeat(cam.flats(1).list, 8)}, cam.darks(2), "gain is unknown: flat0;", 100},
	} {
		c := calibrate(t, Setup{Rows: 64, Cols: 64, Flats: tc.flats, Darks: tc.darks})
		if got := strings.Join(c.Warnings(), "\n"); !strings.Contains(got, tc.want) || math.Abs(c.Summary().DarkLevel-tc.level) > 1 {
			t.Errorf("%s: warnings %q, summary %+v", name, got, c.Summary())
		}
	}
}

func TestRefusesBadSetups(t *testing.T) {
	cam := newCamera(32)
	for want, setup := range map[string]Setup{
		"not inside the frame": {Region: Region{Top: 20, Rows: 20}},
		"choose 1 to 32":       {Bin: 33},
		"must be finite":       {Gain: math.NaN()},
		"flat0: has 16 × 16":   {Flats: newCamera(16).flats(1)},
		"the mask has 8 × 8":   {Mask: data.NewFrame(8, 8)},
		"covers every pixel":   {Mask: cam.light()},
		"flats show no beam":   {Flats: frames{"flat", []data.Frame{data.NewFrame(32, 32)}}},
	} {
		setup.Rows, setup.Cols = 32, 32
		if _, err := Calibrate(t.Context(), setup); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Calibrate(ctx, cam.setup(1, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancelling", err)
	}
}

func TestViewsAreRepeatableAndConcurrent(t *testing.T) {
	cam := newCamera(64).damage()
	cam.drift = 2
	setup, raw := cam.setup(10, 3), cam.shoot(data.Frame{})
	want, c := apply(t, calibrate(t, setup), raw), calibrate(t, setup)
	sameBits := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			got, err := c.ApplyAt(raw, 0)
			if err != nil || got.Gain != want.Gain ||
				!slices.EqualFunc(got.Flat.Pix, want.Flat.Pix, sameBits) || !slices.EqualFunc(got.Hologram.Pix, want.Hologram.Pix, sameBits) {
				t.Errorf("the view differs; error %v", err)
			}
		})
	}
	group.Wait()
}

func TestObjectDoesNotLeakIntoTheFlat(t *testing.T) {
	cam := newCamera(128)
	cam.drift = 2
	c := calibrate(t, cam.setup(20, 4))
	light, shaded := cam.light(), data.NewFrame(128, 128)
	for i, x := range light.Pix {
		if shaded.Pix[i] = x; math.Hypot(float64(i/128-50), float64(i%128-45)) < 42 {
			shaded.Pix[i] *= 0.6
		}
	}
	empty := relativeScatter(apply(t, c, cam.record(light)).Flat, light)
	behind, mean := relativeScatter(apply(t, c, cam.record(shaded)).Flat, light), relativeScatter(c.beam.mean, light)
	t.Logf("the flat is off by %.4f, by %.4f with no object, and the mean flat by %.4f", behind, empty, mean)
	if !(behind < 1.1*empty && behind < mean/2) {
		t.Error("the object changes the fit")
	}
}

func TestDenoisingKeepsThePixelsOwnPattern(t *testing.T) {
	const photonNoise = 0.015
	for pattern, limit := range map[float64]float64{0: photonNoise / 2, 0.05: photonNoise * 1.05} {
		cam := newCamera(128)
		cam.pattern = pattern
		setup := cam.setup(1, 4)
		setup.Gain = cam.gain
		if e := relativeScatter(calibrate(t, setup).beam.mean, cam.light()); !(e < limit) {
			t.Errorf("with a pattern of %g the flat is off by %.4f", pattern, e)
		}
	}
}

func relativeScatter(flat, truth data.Frame) float64 {
	scale, sum := meanOf(truth.Pix)/meanOf(flat.Pix), 0.0
	for i, x := range truth.Pix {
		sum += math.Pow(scale*float64(flat.Pix[i]/x)-1, 2)
	}
	return math.Sqrt(sum / float64(len(truth.Pix)))
}
