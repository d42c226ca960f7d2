package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/psf"
	"github.com/phaseret/phaseret/internal/report/result"
)

const scintillatorGain, scintillatorBlur = 5, 1.0

// scintillatorScan has two views of the empty beam, and four flats.
func scintillatorScan(t *testing.T) tinyScan {
	t.Helper()
	const side, photons = 128, 2000
	s, random, taps := tinyScan{T: t, dir: t.TempDir()}, rand.New(rand.NewPCG(1, 2)), psf.Taps(scintillatorBlur)
	shoot := func() data.Frame {
		frame := data.NewFrame(side, side)
		for i := range frame.Pix {
			light := scintillatorGain * (photons + math.Sqrt(photons)*random.NormFloat64())
			for j, down := range taps {
				for k, across := range taps {
					frame.Row((i/side + j) % side)[(i+k)%side] += float32(light) * down * across
				}
			}
		}
		return frame
	}
	for view := range 2 {
		s.save(fmt.Sprintf("views/view%d.npy", view), shoot())
	}
	s.save("flat.npy", shoot(), shoot(), shoot(), shoot())
	s.save("single.npy", shoot())
	return s
}

func (s tinyScan) calibrations(name string) []beamline.Calibration {
	var report struct{ Calibrations []beamline.Calibration }
	s.must(json.Unmarshal([]byte(s.read(name)), &report))
	return report.Calibrations
}

func TestBlurredNoiseIsReported(t *testing.T) {
	skipRace(t)
	s := scintillatorScan(t)
	const command = "phaseret reconstruct views/view0.npy views/view1.npy --fresnel-number 0.1,0.07 --no-align --method ctf --no-figure --flat single.npy --flat flat.npy "
	s.says(command + "-o found")
	found := s.calibrations("found/report.json")
	if len(found) != 2 {
		t.Fatalf("found %+v", found)
	}
	for _, c := range found {
		if math.Abs(c.NoiseBlur/scintillatorBlur-1) > 0.02 || math.Abs(c.Gain/scintillatorGain-1) > 0.1 {
			t.Errorf("found %+v", c)
		}
	}
	s.says("phaseret methods found", "estimated from the noise power spectrum")
	s.says("phaseret resolution found", "noise is blurred")

	s.says(command + "--noise-blur 0 -o off")
	s.says("phaseret reconstruct --config off/settings.toml --no-figure -o again")
	if got := s.calibrations("again/report.json"); result.BlursNoise(got) {
		t.Errorf("with --noise-blur 0: %+v", got)
	}
	// A result from before the estimate has no such setting.
	s.rewrite("off/settings.toml", `noise_blur = .*\n`, "")
	s.lacks(s.says("phaseret resolution off")+s.says("phaseret methods off"), "noise is blurred", "power spectrum")

	s.run("--blur 1 --noise-blur 2 -o bad", exitUsage, "part of --blur")
	s.run("--noise-blur -1 -o bad", exitUsage, "--noise-blur")
}

func TestScanKeepsTheNoiseForWhichItsGainWasPinned(t *testing.T) {
	skipRace(t)
	s := scintillatorScan(t)
	const args, kept = "--flat flat.npy --method ctf -o out ", "gain for white noise"
	s.run(args+"--noise-blur 0", 0)
	want, err := s.open("out").Record(1)
	s.must(err)
	s.rewrite("out/batch/manifest.json", `noise_blur = [0-9.]+\\n`, "")
	s.rewrite("out/batch/settled/calibration.json", `\s*"(noise_blur|white_noise)": 0,`, "")
	s.must(os.Remove(s.path("out/phase/000001.npy")))
	s.run(args, 0, "1 of them in this run", kept)
	if got, err := s.open("out").Record(1); err != nil || got.Fit != want.Fit || got.Input != want.Input {
		t.Errorf("the view was %+v, and is now %+v (%v)", want, got, err)
	}
	s.lacks(s.says("phaseret batch "+tinyArgs+args+"--force"), kept)
	if got := s.calibrations("out/batch/settled/calibration.json"); !result.BlursNoise(got) {
		t.Errorf("a fresh start found %+v", got)
	}
}
