package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

func facilityFile(name string) string {
	return filepath.Join(repository, "data/testdata/hdf5/facilities") + "/" + name
}

func TestFacilitiesGiveTheirFresnelNumber(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for name, want := range map[string]struct{ pixelField, warning string }{
		"esrf.nx:1.4": {"detector/x_pixel_size", "pixel at the sample"}, "esrf.nx:1.5": {"sample/x_pixel_size", ""},
		"esrf.nx:cone": {"detector/x_pixel_size", ""}, "esrf.nx:contradiction": {"sample/x_pixel_size", "propagation_distance (1m) contradicts"},
		"esrf.nx:wavelength": {"detector/x_pixel_size", "contradicts"}, "phase.nx": {"sample/x_pixel_size", ""},
		"aps.h5": {"resolution", "the last 1 missing"}, "bliss.h5": {"sample_pixel_size", ""}, "sequences.h5:/1.1": {"sample_pixel_size", ""},
	} {
		var out, said bytes.Buffer
		var got Recording
		execute(t.Context(), []string{"inspect", "--json", facilityFile(name)}, &out, &said)
		if err := json.Unmarshal(out.Bytes(), &got); err != nil || math.Abs(got.FresnelNumber-0.04) > 1e-6 ||
			!strings.HasSuffix(got.Fields["pixel_size"], want.pixelField) || !strings.Contains(said.String(), want.warning) || want.warning == "" && said.Len() > 0 {
			t.Errorf("%s: got %+v, and %q", name, got, &said)
		}
	}
}

func TestFacilitiesFlagsReachTheResult(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for _, c := range []struct {
		file, flags, want string
		flips             facility.Flips
	}{
		{"solvable.nx:entry", "--parallel-beam", "pixel_size = ['1um']\ndistance = ['3m']\nparallel_beam = true", facility.Flips{LeftRight: true}},
		{"solvable.nx:upended", "--fresnel-number 0.5", "", facility.Flips{UpDown: true}},
		{file: "solvable.nx", flags: "--fresnel-number 0.5 --hdf5-frames stack --hdf5-keys kind --hdf5-angles motor", want: ":stack:keys=kind:angles=motor'"},
	} {
		var said bytes.Buffer
		dir := t.TempDir()
		args := append([]string{"batch", facilityFile(c.file), "--method", "ctf", "--nxtomo", "-o", dir}, strings.Fields(c.flags)...)
		execute(t.Context(), args, &said, &said)
		settings, _ := os.ReadFile(filepath.Join(dir, "settings.toml"))
		info, err := facility.Describe(filepath.Join(dir, "phase.nx"), "")
		if err != nil || len(info.Angles) != 3 || info.Flips != c.flips || !strings.Contains(string(settings), c.want) {
			t.Errorf("%s: got %+v, %v\n%s%s", c.file, info, err, settings, &said)
		}
	}
}
