package beamline_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
)

type recording struct {
	holograms, flats, darks []data.Frame
	truth                   data.Frame
}

// record exposes a camera with stripes in its response and one hot pixel.
func record(seed uint64, numbers ...float64) recording {
	const side, photons, gain, darkLevel, readNoise, hot = 128, 2000, 3, 100, 2, 1000
	spec := phantom.Spec{Kind: phantom.Spheres, Rows: side, Cols: side, Peak: 1, Photons: photons, Noiseless: true, Seed: seed}
	for _, number := range numbers {
		spec.Fresnel = append(spec.Fresnel, fresnel.Isotropic(number))
	}
	sample, err := phantom.Simulate(spec)
	if err != nil {
		panic(err)
	}
	random := rand.New(rand.NewPCG(seed, 9))
	expose := func(expected func(i int) float32) data.Frame {
		frame := data.NewFrame(side, side)
		for i := range frame.Pix {
			value := darkLevel + readNoise*random.NormFloat64()
			if mean := float64(expected(i)) * (1 + 0.1*math.Sin(float64(i%side))); mean > 0 {
				value += gain * distuv.Poisson{Lambda: mean, Src: random}.Rand()
			}
			frame.Pix[i] = float32(math.Round(value))
		}
		frame.Pix[hot] += 5e4
		return frame
	}
	r := recording{truth: sample.Truth}
	for _, hologram := range sample.Holograms {
		r.holograms = append(r.holograms, expose(func(i int) float32 { return hologram.Pix[i] }))
	}
	for range 12 {
		r.flats = append(r.flats, expose(func(int) float32 { return photons }))
		r.darks = append(r.darks, expose(func(int) float32 { return 0 }))
	}
	return r
}

func inMemory(frames ...data.Frame) []beamline.Images {
	return []beamline.Images{beamline.Frames(frames...)}
}

func onDisk(t *testing.T, frames ...data.Frame) []beamline.Images {
	t.Helper()
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "frames.npy")
	if err := errors.Join(data.WriteNPY(&file, frames...), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return []beamline.Images{beamline.Path(path)}
}

func TestFramesAndFilesGiveOneGoodPhase(t *testing.T) {
	raw, mask := record(2, 0.01, 0.007), data.NewFrame(128, 128)
	mask.Pix[5] = 1
	untouched := slices.Clone(raw.flats[0].Pix)
	var phases [][]float32
	for _, keep := range []func(...data.Frame) []beamline.Images{inMemory, func(f ...data.Frame) []beamline.Images { return onDisk(t, f...) }} {
		m := beamline.Measurement{
			Holograms: keep(raw.holograms...), Flats: keep(raw.flats[:6]...), FlatsAfter: inMemory(raw.flats[6:]...), Darks: keep(raw.darks...),
			Mask: keep(mask)[0], Fresnel: []fresnel.Number{fresnel.Isotropic(0.01), fresnel.Isotropic(0.007)},
		}
		view, err := beamline.Load(t.Context(), m, holo.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if want := []int{0, 3}[len(phases)]; view.Unmeasured.Masked != 2 || view.Calibrations[1].Flats != 12 || len(slices.Compact(view.Files)) < want || want == 0 && len(view.Files) > 0 {
			t.Errorf("found %+v and %+v in the files %q", view.Unmeasured, view.Calibrations, view.Files)
		}
		result, err := view.Reconstruct(t.Context(), holo.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if miss := phantom.Error(result.Phase, raw.truth); !(miss < 0.05) || len(result.Warnings) > 0 {
			t.Errorf("the error is %.3f, with the warnings %q", miss, result.Warnings)
		}
		phases = append(phases, result.Phase.Pix)
	}
	if !slices.Equal(phases[0], phases[1]) || !slices.Equal(raw.flats[0].Pix, untouched) {
		t.Error("frames and files give different phases, or a frame was changed")
	}
}

func TestWarningsAreToldAtOnceAndKeptInTheResult(t *testing.T) {
	raw := record(3, 0.01)
	var told []string
	m := beamline.Measurement{
		Holograms: inMemory(raw.holograms...), Flats: inMemory(append(raw.flats, raw.darks[0])...), Darks: inMemory(raw.darks...),
		Fresnel: []fresnel.Number{fresnel.Isotropic(0.01)}, Warn: func(sentence string) { told = append(told, sentence) },
	}
	result, err := beamline.Reconstruct(t.Context(), m, holo.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if len(told) != 1 || !strings.Contains(told[0], "the flats in memory, frame 13 of 13") || !slices.Equal(result.Warnings, told) {
		t.Errorf("told %q, and kept %q", told, result.Warnings)
	}
}

func TestBadMeasurementsAreNamed(t *testing.T) {
	frame := record(4, 0.01).holograms[0]
	lengths := fresnel.Geometry{Wavelength: 1e-10, PixelSize: 1e-7, Distance: 0.01}
	for want, spoil := range map[string]func(*beamline.Measurement){
		"set Holograms":              func(m *beamline.Measurement) { *m = beamline.Measurement{} },
		"set Geometry or Fresnel":    func(m *beamline.Measurement) { m.Fresnel = nil },
		"given twice":                func(m *beamline.Measurement) { m.Geometry = []fresnel.Geometry{lengths} },
		"geometry 1: the wavelength": func(m *beamline.Measurement) { m.Fresnel, m.Geometry = nil, []fresnel.Geometry{{}} },
		"PixelSizes need Fresnel":    func(m *beamline.Measurement) { m.Fresnel, m.PixelSizes = nil, []float64{1e-6} },
		"a pixel size is NaN":        func(m *beamline.Measurement) { m.PixelSizes = []float64{math.NaN()} },
		"Fresnel number 0 is out":    func(m *beamline.Measurement) { m.Fresnel[0].Y = 0 },
		"2 frames, but the geometry": func(m *beamline.Measurement) { m.Holograms = inMemory(frame, frame) },
		"make each with Path":        func(m *beamline.Measurement) { m.Flats = []beamline.Images{{}} },
		"darks in memory: there is":  func(m *beamline.Measurement) { m.Darks = inMemory() },
		"has 0 values for 0 × 0":     func(m *beamline.Measurement) { m.Holograms = inMemory(data.Frame{}) },
		"has 3 values for 128 × 128": func(m *beamline.Measurement) {
			m.Flats = inMemory(data.Frame{Rows: 128, Cols: 128, Pix: frame.Pix[:3]})
		},
		"frame 2 has 4 × 4 pixels":   func(m *beamline.Measurement) { m.Flats = inMemory(frame, data.NewFrame(4, 4)) },
		"mask in memory has 1 frame": func(m *beamline.Measurement) { m.Mask = beamline.Frames(data.NewFrame(4, 4)) },
		"holograms in memory: every": func(m *beamline.Measurement) { m.Holograms = inMemory(data.NewFrame(128, 128)) },
		"no frame -1":                func(m *beamline.Measurement) { m.Frame = new(-1) },
		"side of -2 pixels":          func(m *beamline.Measurement) { m.Camera.Bin = -2 },
		"gain is -1":                 func(m *beamline.Measurement) { m.Camera.Gain = -1 },
		"starts before the frame":    func(m *beamline.Measurement) { m.Camera.Region = image.Rect(-1, 0, 64, 64) },
		"reaches beyond the frame":   func(m *beamline.Measurement) { m.Camera.Region = image.Rect(0, 0, 64, 129) },
		"β/δ is NaN":                 func(m *beamline.Measurement) { m.BetaDelta = math.NaN() },
		"absent.tif":                 func(m *beamline.Measurement) { m.Darks = []beamline.Images{beamline.Path("absent.tif")} },
		"geometries differ in wavele": func(m *beamline.Measurement) {
			m.Fresnel, m.Geometry = nil, []fresnel.Geometry{lengths, {Wavelength: 2e-10, PixelSize: 1e-7, Distance: 0.01}}
		},
	} {
		m := beamline.Measurement{Holograms: inMemory(frame), Fresnel: []fresnel.Number{fresnel.Isotropic(0.01)}}
		spoil(&m)
		if _, err := beamline.Reconstruct(t.Context(), m, holo.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := new(beamline.View).Reconstruct(t.Context(), holo.Settings{}); err == nil {
		t.Error("an empty view was solved")
	}
}

func TestLoadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := beamline.Measurement{Holograms: inMemory(record(5, 0.01).holograms...), Fresnel: []fresnel.Number{fresnel.Isotropic(0.01)}}
	if _, err := beamline.Load(ctx, m, holo.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
