package detector

import (
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

var numbers = []fresnel.Number{{X: 0.004, Y: 0.004}}

func spheres(t *testing.T) phantom.Sample {
	t.Helper()
	if testing.Short() {
		t.Skip("reconstructs several views")
	}
	sample, err := phantom.Simulate(phantom.Spec{Kind: phantom.Spheres, Rows: 256, Cols: 256, Peak: 1.5, Fresnel: numbers, Noiseless: true, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func phaseError(t *testing.T, c *Calibration, raw, truth data.Frame, numbers []fresnel.Number) float64 {
	t.Helper()
	view := apply(t, c, raw)
	result, err := holo.Reconstruct(t.Context(), holo.Problem{
		Holograms: []data.Frame{view.Hologram}, Flats: []data.Frame{view.Flat},
		Fresnel: numbers, Gain: view.Gain, ReadNoise: view.ReadNoise,
	}, holo.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	e := phantom.Error(result.Phase, truth)
	t.Logf("error %.4f, deviance %.2f, gain handed on %.2f, %+v", e, result.Deviance, view.Gain, c.Summary())
	return e
}

func TestReconstructsBehindAFaultyCamera(t *testing.T) {
	sample, cam := spheres(t), newCamera(256).damage()
	cam.pattern = 0.02
	if e := phaseError(t, calibrate(t, cam.setup(20, 10)), cam.shoot(sample.Holograms[0]), sample.Truth, numbers); !(e <= 0.04) {
		t.Errorf("error %.4f, want at most 0.04", e)
	}
}

func TestComponentsBeatTheMeanFlatUnderDrift(t *testing.T) {
	sample, cam := spheres(t), newCamera(256).damage()
	cam.drift, cam.flicker = 2, 0.05
	c := calibrate(t, cam.setup(20, 10))
	still, mean := *c, *c.beam
	mean.modes, still.beam = nil, &mean
	var followed, fixed float64
	for range 3 {
		raw := cam.shoot(sample.Holograms[0])
		followed += phaseError(t, c, raw, sample.Truth, numbers) / 3
		fixed += phaseError(t, &still, raw, sample.Truth, numbers) / 3
	}
	if !(followed < fixed/2) {
		t.Errorf("error %.4f with components, and %.4f with the mean flat", followed, fixed)
	}
}

func TestDenoisingOneFlatLowersTheError(t *testing.T) {
	sample, cam := spheres(t), newCamera(256)
	setup, raw := cam.setup(1, 10), cam.shoot(sample.Holograms[0])
	noisy := calibrate(t, setup)
	noisy.summary.Gain, setup.Gain = cam.gain, cam.gain
	if with, without := phaseError(t, calibrate(t, setup), raw, sample.Truth, numbers), phaseError(t, noisy, raw, sample.Truth, numbers); !(with < without) {
		t.Errorf("error %.4f with denoising, and %.4f without", with, without)
	}
}
