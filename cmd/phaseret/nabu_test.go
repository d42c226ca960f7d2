package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/scan/gather"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

// rawScans writes one scan, of 2 flats and 12 views with the axis at column 23.5 + 3, in each convention.
// The stage is 1 mm along the beam, moves across it by 1 mm a frame, and is 3 mm high.
const rawScans = `
import h5py, numpy as np
views = np.ones((14, 32, 48)) * 5000
views[2:, 8:24, 22:32] *= 0.9
beam, across, up = np.full(14, 1.0), np.arange(14.0), np.full(14, 3.0)
esrf, mcstas = (beam, across, up), (across, up, beam)
for name, attributes, xyz, turns, fields in (
    ("flagged", {"version": 1.1}, esrf, "", {"x_flipped": True, "y_flipped": True}),
    ("esrf", {"version": 1.4}, esrf, "z", {}),
    ("esrf-upended", {"version": 1.4}, esrf, "y", {}),
    ("mcstas", {"version": 2.1, "NeXus_Coordinate_System": "McStas"}, mcstas, "y", {"half_acquisition": True}),
    ("mcstas-upended", {"version": 2.0}, mcstas, "x", {}),
    ("plain", {}, mcstas, "", {}),
    ("shaken", {}, (across, up + np.arange(14) % 2, beam), "", {}),
    ("helical", {}, (across, across, beam), "", {}),
):
    with h5py.File(name + ".nx", "w") as f:
        e = f.create_group("entry")
        e.attrs.update(attributes, NX_class="NXentry")
        e["definition"], e["sample/name"] = "NXtomo", "specimen 7"
        d = e.create_group("instrument/detector")
        d["data"], d["image_key"] = np.random.default_rng(1).poisson(views).astype("u2"), [1, 1] + [0] * 12
        d.update(fields, x_rotation_axis_pixel_position=3.0)
        if "half_acquisition" not in fields:
            d["field_of_view"] = "Half"
        for axis in turns:
            turn = d.create_dataset("transformations/r" + axis, data=180)
            turn.attrs.update(units="degree", vector=[int(axis == a) for a in "xyz"])
        for field, value, unit in (
            ("sample/rotation_angle", np.r_[0, 0, np.arange(1, 13) * -30.0], "degree"),
            *((f"sample/{axis}_translation", values, "mm") for axis, values in zip("xyz", xyz)),
            ("instrument/beam/incident_energy", 12.4, "keV"),
            ("instrument/detector/x_pixel_size", 1.0, "um"),
            ("instrument/detector/distance", 50.0, "mm"),
        ):
            e.create_dataset(field, data=value).attrs["units"] = unit
`

// loadInNabu prints a line for each folder. nabu 2024 reads every file as version 1.0, and later
// ones go by the file's own version, so flips and translations are read both ways.
const loadInNabu = `
import os, sys, numpy as np
from tomoscan.esrf.scan.nxtomoscan import NXtomoScan
from nabu.pipeline.fullfield.processconfig import ProcessConfig
manual = os.path.abspath("nabu.conf")
for folder in sys.argv[1:]:
    os.chdir(folder)
    config = ProcessConfig(manual)
    info, scan = config.dataset_info, NXtomoScan(os.path.abspath("out/phase.nx"), "entry")
    same = np.array_equal(info.get_reader().load_data(), np.load("out/phase.npy"))
    print(folder, config.processing_steps, same, info.is_halftomo, round(info.pixel_size, 6), round(info.energy, 6),
          np.degrees(info.rotation_angles).round().tolist(), scan.sample_name, scan.x_rotation_axis_pixel_position,
          *{f"{bool(s.x_flipped)} {bool(s.y_flipped)} {np.round(np.multiply([s.x_translation, s.y_translation, s.z_translation], 1e3), 6).tolist()}"
            for s in (scan, info.dataset_scanner)}, "end")
    os.chdir("..")
`

func (s tinyScan) python(modules, script string, args ...string) string {
	s.Helper()
	process := exec.Command("/usr/bin/python3", append([]string{"-c", script}, args...)...)
	process.Dir, process.Env = s.dir, append(os.Environ(), "PYTHONPATH="+modules)
	said, err := process.CombinedOutput()
	if err != nil {
		s.Fatalf("%v: %s", err, said)
	}
	return string(said)
}

// TestNabuLoadsTheStack uses the configuration that the manual gives.
func TestNabuLoadsTheStack(t *testing.T) {
	modules := os.Getenv("PHASERET_NABU_PATH")
	if modules == "" {
		need.Part(t, "python3-nabu", errors.New("set PHASERET_NABU_PATH to the folder that .ci/fetch-nabu prints"))
	}
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	s := newTinyScan(t, 0)
	manual, err := os.ReadFile(filepath.Join(repository, "docs/scans.md"))
	s.must(err)
	block := regexp.MustCompile("(?s)```ini(.*?)```").FindSubmatch(manual)
	if block == nil {
		t.Fatal("docs/scans.md has no configuration")
	}
	s.put("nabu.conf", block[1])
	s.put("shifts.csv", []byte("x,y\n"+strings.Repeat("1,0\n0,1\n", 6)))
	s.python(modules, rawScans)
	still := func(mm string) string { return "[" + strings.Repeat(mm+", ", 5) + mm + "]" }
	const moving = "[2.0, 4.0, 6.0, 8.0, 10.0, 12.0]"
	cases := []struct{ name, flags, flips, across, up string }{
		{"flagged", "", "True True", moving, still("3.0")},
		{"esrf", "", "True False", moving, still("3.0")},
		{"esrf-upended", "", "False True", moving, still("3.0")},
		{"mcstas", "", "True False", moving, still("3.0")},
		{"mcstas-upended", "", "False True", moving, still("3.0")},
		{"plain", "", "False False", moving, still("3.0")},
		{"shaken", "--shifts shifts.csv", "False False", still("7.5"), still("3.5")},
		{"helical", "--shifts shifts.csv", "False False", still("7.5"), moving},
	}
	var folders []string
	for _, c := range cases {
		s.expect(s.start(fmt.Sprintf("%s.nx --method ctf --roi 0:32,4:48 --bin 2 --views ::2 --no-figure --stack --nxtomo -o %[1]s/out %s", c.name, c.flags)), 0)
		folders = append(folders, c.name)
	}
	got := s.python(modules, loadInNabu, folders...)
	for _, c := range cases {
		// Column 26.5 is 22.5 in the region, and 11 of 22 bins, whose middle is 10.5.
		want := fmt.Sprintf("%s ['read_chunk', 'reconstruction', 'save'] True True 2.0 12.4 [-30.0, -90.0, -150.0, -210.0, -270.0, -330.0] "+
			"specimen 7 0.5 %s [%s, %s, %s] end", c.name, c.flips, still("1.0"), c.across, c.up)
		if !slices.Contains(strings.Split(got, "\n"), want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestAnglesThatAReleaseMisreadAreReadAgain(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	need.Part(t, "python3-h5py", exec.Command("/usr/bin/python3", "-c", "import h5py").Run())
	s := newTinyScan(t, 0)
	s.python("", rawScans)
	const run = "plain.nx --method ctf --views :2 --no-figure -o out"
	s.expect(s.start(run), 0)
	straight := s.read("out/summary.csv")
	edit := func(change string) {
		s.python("", "import json\nm = json.load(open('out/batch/manifest.json'))\n"+change+"\njson.dump(m, open('out/batch/manifest.json', 'w'))")
	}
	for _, angles := range []string{"[]", "[-a for a in m['angles_deg']]"} {
		edit("m['angles_deg'] = " + angles + "; del m['reader_revision']")
		if s.expect(s.start(run), 0); s.read("out/summary.csv") != straight {
			t.Errorf("from the angles %s, the summary is\n%s", angles, s.read("out/summary.csv"))
		}
	}
	edit("m['angles_deg'][0] += 1")
	s.expect(s.start(run), 1)
}

func TestStoredTranslationsAreReadAgain(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	need.Part(t, "python3-h5py", exec.Command("/usr/bin/python3", "-c", "import h5py").Run())
	s := newTinyScan(t, 0)
	s.python("", rawScans)
	const run = "plain.nx --method ctf --views :2 --no-figure --nxtomo -o out"
	s.expect(s.start(run), 0)
	straight := s.read("out/phase.nx")
	// The second release kept the order of the input.
	s.python("", `
import json
m = json.load(open("out/batch/manifest.json"))
beam, across, up = m["stage"]["translations_m"]
m["stage"]["translations_m"] = across, up, beam
json.dump(m, open("out/batch/manifest.json", "w"))`)
	s.must(gather.Run(t.Context(), s.path("out"), gather.Options{Warn: func(string) {}}))
	if s.read("out/phase.nx") == straight {
		t.Fatal("phase.nx does not follow the stored stage")
	}
	s.expect(s.start(run+" --gather"), 0)
	if s.read("out/phase.nx") != straight {
		t.Error("the translations were not read again")
	}
}
