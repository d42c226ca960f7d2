package facility

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

const fixtures = "../../../data/testdata/hdf5/facilities/"

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

// corners reads the last pixel of each frame, which is 23 above a hundred times its number.
func corners(file, member string) (s *Scan, values []float32, err error) {
	if s, err = Open(file, member); err != nil {
		return nil, nil, err
	}
	defer s.Close()
	frames, rows, cols := s.Shape()
	if rows != 4 || cols != 6 {
		return nil, nil, fmt.Errorf("frames of %d × %d", rows, cols)
	}
	pixels := make([]float32, rows*cols)
	for i := range frames {
		if err := s.ReadFrame(pixels, i); err != nil {
			return nil, nil, err
		}
		values = append(values, pixels[23])
	}
	return s, values, nil
}

func TestEachLayoutGivesItsViewsFlatsDarksAndAngles(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for input, c := range map[string]struct {
		warning  string
		flatsAt  []int
		flips    Flips
		level    float32
		noAngles bool
	}{
		"esrf.nx": {warning: "its default, /cone"}, "esrf.nx:1.4": {},
		"esrf.nx:flag": {flips: Flips{LeftRight: true}}, "esrf.nx:turned": {flips: Flips{UpDown: true}}, "esrf.nx:mcstas": {flips: Flips{LeftRight: true}},
		"esrf.nx:aborted": {warning: "2 of its 5 projections are missing"}, "esrf.nx:unwritten": {warning: "never written"},
		"esrf.nx:radians": {warning: "taken as radians"}, "phase.nx": {flatsAt: []int{0, 3}},
		"diamond.nxs": {}, "diamond.nxs:/entry/pco": {}, "unknown.h5:stack:keys=kind:angles=/motor": {}, "fxi.h5": {},
		"aps.h5":            {warning: "the last 1 missing", flatsAt: []int{0, 3}, level: 77},
		"bliss.h5":          {flatsAt: []int{0, 2}, flips: Flips{UpDown: true}},
		"als.h5":            {flatsAt: []int{0, 3}, noAngles: true},
		"sequences.h5:/1.1": {}, "sequences.h5:/5.1": {}, "sequences.h5:/9.1": {warning: "srot is read in its place"},
		"triggered.nxs:copied": {warning: "box/data, whose file is missing"}, "triggered.nxs:whole": {}, "triggered.nxs:channels": {},
		"triggered.nxs:whole/instrument/pco": {}, "triggered.nxs:spare axis": {}, "triggered.nxs:hollow": {warning: "gone.h5", noAngles: true},
		"virtual.nx:swmr link": {warning: "still at work"}, "virtual.nx:swmr source": {warning: "last 2 of the 8"},
	} {
		t.Run(input, func(t *testing.T) {
			file, member := Split(fixtures + input)
			s, views, err := corners(file, member)
			if err != nil || !slices.Equal(views, []float32{423, 523, 623}) {
				t.Fatalf("views %v, %v", views, err)
			}
			if said := strings.Join(s.Warnings, "\n"); !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
				t.Errorf("warnings %q", said)
			}
			if slices.EqualFunc(s.Info.Angles, []float64{10, 70, 130}, near) == c.noAngles {
				t.Errorf("angles %v", s.Info.Angles)
			}
			if c.flatsAt == nil {
				c.flatsAt = []int{0, 0}
			}
			if !slices.Equal(s.Info.FlatPositions, c.flatsAt) || s.Info.Flips != c.flips {
				t.Errorf("flats at %v, %+v", s.Info.FlatPositions, s.Info.Flips)
			}
			if c.level == 0 {
				c.level = 123
			}
			for part, want := range map[Part][]float32{Flats: {223, 323}, Darks: {c.level}} {
				_, chosen := Split(Choose(fixtures+input, part))
				for _, member := range []string{s.Info.Members[part], chosen} {
					if _, got, err := corners(file, member); !slices.Equal(got, want) {
						t.Errorf("%s are %v, %v", member, got, err)
					}
				}
			}
		})
	}
}

func TestAnglesFromStepsAndWithoutAUnit(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for member, want := range map[string]struct {
		angles  []float64
		warning string
	}{
		"stepped": {[]float64{10, 70, 130}, ""}, "short names": {[]float64{130, 70, 10}, ""}, "listed": {[]float64{10, 70, 130}, ""},
		"stopped": {[]float64{0, 60, 120}, "the last 2 missing"}, "too few": {nil, "2 for 3 projections"}, "no step": {nil, "the step is 0"},
		"dropped":   {nil, "frames were dropped"},
		"small":     {[]float64{0, 2.5, 5}, "taken as degrees"},
		"half turn": {[]float64{0, 90, 180}, "taken as radians"}, "open turn": {[]float64{0, 120, 240}, "taken as radians"},
		"frames:angles=motor":                   {[]float64{0, 50, 140}, "taken as radians"},
		"no step:angles=/listed/exchange/theta": {[]float64{10, 70, 130}, ""},
	} {
		s, _, err := corners(fixtures+"rotations.h5", member)
		if err != nil {
			t.Fatalf("%s: %v", member, err)
		}
		said := strings.Join(s.Warnings, "\n")
		if !slices.EqualFunc(s.Info.Angles, want.angles, near) || !strings.Contains(said, want.warning) || want.warning == "" && said != "" {
			t.Errorf("%s: got %v, and %q", member, s.Info.Angles, said)
		}
	}
}

func TestBlissRecordsAHalfAcquisition(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for input, want := range map[string]bool{"sequences.h5:/1.1": true, "sequences.h5:/9.1": false, "sequences.h5:/13.1": true, "bliss.h5": false} {
		if info, err := Describe(Split(fixtures + input)); err != nil || info.Stage.Half != want {
			t.Errorf("%s: got %+v, %v", input, info.Stage, err)
		}
	}
}

func TestFramesWithoutKeys(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	all := []float32{123, 223, 323, 423, 523, 623}
	for input, want := range map[string][]float32{
		"lima.h5": all, "swmr.h5": all, "axes.h5": all[3:], "axes.h5:grey": all[3:], "axes.h5:one": all[3:4], "bliss.h5:/11.1": all[3:5],
	} {
		if _, got, err := corners(Split(fixtures + input)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", input, got, err)
		}
	}
	s, _, err := corners(fixtures+"diamond.nxs", "/entry/pco/data")
	if err != nil || !strings.Contains(fmt.Sprint(s.Warnings), "flats and darks") {
		t.Errorf("flats pass for views without a warning: %v", err)
	}
}

func TestErrorsNameTheCauseAndARemedyThatWorks(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for input, want := range map[string]string{
		"lost.nxs": "pco.hdf, which is missing", "virtual.nx:short": "part.h5, which has only", "virtual.nx:hole": "no source for its entry 1",
		"triggered.nxs:no camera": "gone.h5, which is missing",
		"esrf.nx:few keys":        "4 entries for 6 frames", "unknown.h5": "--hdf5-keys", "unknown.h5:stack:keys=absent": "no dataset /absent",
		"unknown.h5:stack:keys=kind:angles=preview": "24 for 3", "axes.h5:colour": "in colour", "diamond.nxs:typo": `":/entry"`,
	} {
		if _, _, err := corners(Split(fixtures + input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", input, err, want)
		}
	}
}
