package main

import (
	"bytes"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

func checkSamePhase(t *testing.T, m beamline.Measurement, settings holo.Settings, args ...string) {
	t.Helper()
	var said bytes.Buffer
	dir := t.TempDir()
	if code := execute(t.Context(), slices.Concat([]string{"reconstruct", "--no-figure", "-o", dir}, args), io.Discard, &said); code != exitDone {
		t.Fatal(&said)
	}
	want, err := data.ReadFrame(filepath.Join(dir, "phase.npy"))
	if err != nil {
		t.Fatal(err)
	}
	got, err := beamline.Reconstruct(t.Context(), m, settings)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Phase.Pix, want.Pix) || len(got.Warnings) != strings.Count(said.String(), "warning:") {
		t.Errorf("the library's phase differs from the command's, or its warnings %q from %q", got.Warnings, &said)
	}
}

// The command hands the library Fresnel numbers, and a program may hand it lengths.
func TestLibraryTakesAConeBeamAsTheCommandDoes(t *testing.T) {
	path := filepath.Join(repository, "testdata/sample/hologram1.npy")
	checkSamePhase(t, beamline.Measurement{
		Holograms: []beamline.Images{beamline.Path(path)}, BetaDelta: 1.0 / 1024, Camera: beamline.Camera{Bin: 2},
		Geometry: []fresnel.Geometry{{Wavelength: fresnel.Wavelength(11e3), PixelSize: 1e-6, Distance: 0.25, SourceDistance: 0.03}},
	}, holo.Settings{Penalty: holo.TV},
		append([]string{path}, strings.Fields("--energy 11keV --pixel-size 1e-6m --distance 0.25m --source-distance 0.03m --delta-beta 1024 --bin 2 --penalty tv")...)...)
}

func TestLibraryTakesAScansOwnGeometryAsTheCommandDoes(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	path := facilityFile("solvable.nx:entry")
	checkSamePhase(t, beamline.Measurement{Holograms: []beamline.Images{beamline.Path(path)}, Frame: new(1)}, holo.Settings{}, path, "--frame", "1")
}
