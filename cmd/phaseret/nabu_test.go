package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/scan/nxtomo"
	"github.com/phaseret/phaseret/internal/system/need"
)

// rawScan has 2 flats and 12 views. Its axis is at column 23.5 + 3.
const rawScan = `
import h5py, numpy as np
with h5py.File("raw.nx", "w") as f:
    e = f.create_group("entry")
    e.attrs["NX_class"], e["definition"], e["sample/name"] = "NXentry", "NXtomo", "specimen 7"
    d = e.create_group("instrument/detector")
    views = np.ones((14, 32, 48)) * 5000
    views[2:, 8:24, 22:32] *= 0.9
    d["data"], d["image_key"] = np.random.default_rng(1).poisson(views).astype("u2"), [1, 1] + [0] * 12
    d["x_rotation_axis_pixel_position"], d["field_of_view"] = 3.0, "Half"
    for name, value, unit in (
        ("sample/rotation_angle", np.r_[0, 0, np.arange(12) * 30.0], "degree"),
        ("sample/x_translation", np.arange(14.0), "mm"),
        ("instrument/beam/incident_energy", 12.4, "keV"),
        ("instrument/detector/x_pixel_size", 1.0, "um"),
        ("instrument/detector/distance", 50.0, "mm"),
    ):
        e.create_dataset(name, data=value).attrs["units"] = unit
`

const loadInNabu = `
import numpy as np
from tomoscan.esrf.scan.nxtomoscan import NXtomoScan
from nabu.pipeline.fullfield.processconfig import ProcessConfig
config = ProcessConfig("nabu.conf")
info = config.dataset_info
scan = info.dataset_scanner
name = NXtomoScan("out/phase.nx", "entry").sample_name  # nabu reads as version 1.0, which has no name
same = np.array_equal(info.get_reader().load_data(), np.load("out/phase.npy"))
print("loaded", config.processing_steps, same, info.is_halftomo, round(info.pixel_size, 6), round(info.energy, 6),
      np.degrees(info.rotation_angles).round().tolist(), name,
      scan.x_rotation_axis_pixel_position, np.round(scan.x_translation, 6).tolist())
`

// TestNabuLoadsTheStack uses the configuration that the manual gives.
func TestNabuLoadsTheStack(t *testing.T) {
	modules := os.Getenv("PHASERET_NABU_PATH")
	if modules == "" {
		need.Part(t, "python3-nabu", errors.New("set PHASERET_NABU_PATH to the folder that .ci/fetch-nabu prints"))
	}
	need.Part(t, "libhdf5-103-1", nxtomo.Available())
	s := newTinyScan(t, 0)
	python := func(script string) string {
		process := exec.Command("/usr/bin/python3", "-c", script)
		process.Dir, process.Env = s.dir, append(os.Environ(), "PYTHONPATH="+modules)
		said, err := process.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		return string(said)
	}
	manual, err := os.ReadFile(filepath.Join(repository, "docs/scans.md"))
	s.must(err)
	block := regexp.MustCompile("(?s)```ini(.*?)```").FindSubmatch(manual)
	if block == nil {
		t.Fatal("docs/scans.md has no configuration")
	}
	s.put("nabu.conf", block[1])
	python(rawScan)
	s.expect(s.start("raw.nx --method ctf --roi 0:32,4:48 --bin 2 --views ::2 --no-figure --stack --nxtomo -o out"), 0)
	// Column 26.5 is 22.5 in the region, and 11 of 22 bins, whose middle is 10.5.
	const want = "loaded ['read_chunk', 'reconstruction', 'save'] True True 2.0 12.4 [0.0, 60.0, 120.0, 180.0, 240.0, 300.0] " +
		"specimen 7 0.5 [0.002, 0.004, 0.006, 0.008, 0.01, 0.012]"
	if got := python(loadInNabu); !strings.Contains(got, want) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}
