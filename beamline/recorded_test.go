package beamline_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/input/source"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

const scans = "../data/testdata/hdf5/"

func TestGeometryComesFromTheFileUnlessGiven(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	type lengths = []units.Length
	for _, c := range []struct {
		file        string
		given, want geometry.Geometry
		fault       string
	}{
		{file: "nxtomo.nx", want: geometry.Geometry{Energy: 11e3, PixelSize: lengths{6.5e-6}, Distance: lengths{0.079}, SourceDistance: lengths{2}}},
		{file: "nxtomo.nx", given: geometry.Geometry{Wavelength: 1e-10, Distance: lengths{1}},
			want: geometry.Geometry{Wavelength: 1e-10, PixelSize: lengths{6.5e-6}, Distance: lengths{1}, SourceDistance: lengths{2}}},
		{file: "exchange.h5", want: geometry.Geometry{Energy: 11e3}},
		{file: "eiger_*.h5", want: geometry.Geometry{Wavelength: 1.1e-10}},
		{file: "entries.nx:unitless", fault: "1um wide and 2um high"},
		{file: "entries.nx:unitless", given: geometry.Geometry{PixelSize: lengths{1e-6}}, fault: "has no unit: give --distance"},
	} {
		o := options.Options{Holograms: []string{scans + c.file}, Geometry: c.given}
		_, err := o.CompleteFromFiles(o.Views(), o.Holograms)
		if c.fault != "" && (err == nil || !strings.Contains(err.Error(), c.fault)) || c.fault == "" && (err != nil || !reflect.DeepEqual(o.Geometry, c.want)) {
			t.Errorf("%s: got %+v, %v", c.file, o.Geometry, err)
		}
	}
}

func TestJoinedScansKeepTheirAnglesAndFlats(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	joined, err := (source.Views{}).Open(scans+"nxtomo.nx", scans+"exchange.h5")
	must(t, err)
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if !slices.EqualFunc(joined.Angles(), []float64{0, 60, 120, 0, 60, 120}, near) || !slices.Equal(joined.FlatPositions(), []int{0, 0, 3, 3, 6}) {
		t.Errorf("angles %v, flats at %v", joined.Angles(), joined.FlatPositions())
	}
	flats, err := (source.Views{}).OpenPart(facility.Flats, append(joined.Recorded(facility.Flats), scans+"entries.nx:flats only")...)
	if err != nil || flats.Len() != 8 {
		t.Errorf("%d flats, %v", flats.Len(), err)
	}
	for input, want := range map[string]int{"eiger_*.h5": 4, "eiger_data_*.h5:/entry/data/data": 4} {
		if s, err := (source.Views{}).Open(scans + input); err != nil || s.Len() != want {
			t.Errorf("%s: %d frames, %v", input, s.Len(), err)
		}
	}
}

func TestFlatsAndDarksMixFreely(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	// The last projection is frame 6 and the dark is frame 0, so pixels of frame i become 100 i.
	for name, c := range map[string]struct {
		given        options.Detector
		flats, masks int
		flat         float64
	}{
		"the scan's own": {flats: 2, flat: 200.0/6 + 700*5.0/6}, // frame 1 is too dim to count
		"another scan's": {given: options.Detector{Flat: []string{scans + "exchange.h5"}, Mask: scans + "eiger_master.h5"}, flats: 2, masks: 2, flat: 1050},
		"before and after": {given: options.Detector{
			Flat: []string{scans + "exchange.h5"}, FlatAfter: []string{scans + "exchange.h5:darks"},
		}, flats: 3, flat: 1050.0/6 + 2000*5.0/6},
	} {
		o := options.Default()
		o.Holograms = []string{scans + "nxtomo.nx"}
		o.FresnelNumber, o.Detector = []float64{0.1}, c.given
		plan, err := o.Plan()
		must(t, err)
		shots, err := source.Views{}.OpenShots([]string{scans + "nxtomo.nx"}, new(2), 1)
		must(t, err)
		run, err := beamline.Prepare(t.Context(), plan.Measurement, plan.Settings, shots)
		must(t, err)
		view, err := run.View(t.Context(), shots, beamline.Guide{})
		must(t, err)
		must(t, shots.Close())
		summary, flat := run.Calibrations[0], float64(view.Problem.Flats[0].Pix[8])
		if summary.Flats != c.flats || summary.Darks != 1 || view.Unmeasured.Masked != c.masks || view.Problem.Holograms[0].Pix[8] != 600 || !(math.Abs(flat-c.flat) < 0.01) {
			t.Errorf("%s: %+v, %+v, flat %g, warnings %q", name, summary, view.Unmeasured, flat, run.Warnings)
		}
	}
}

func TestAScansOwnFlatsAndDarksCanBeIgnored(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	shots, err := source.Views{}.OpenShots([]string{scans + "nxtomo.nx"}, new(2), 1)
	must(t, err)
	defer func() { must(t, shots.Close()) }()
	prepare := func(d options.Detector) (*beamline.Setup, error) {
		o := options.Default()
		o.Holograms = []string{scans + "nxtomo.nx"}
		o.FresnelNumber, o.Detector = []float64{0.1}, d
		plan, err := o.Plan()
		must(t, err)
		return beamline.Prepare(t.Context(), plan.Measurement, plan.Settings, shots)
	}
	for _, d := range []options.Detector{{NoScanFlats: true}, {NoScanDarks: true}} {
		run, err := prepare(d)
		must(t, err)
		if s := run.Calibrations[0]; (s.Flats == 0) != d.NoScanFlats || (s.Darks == 0) != d.NoScanDarks {
			t.Errorf("%+v gives %+v", d, s)
		}
	}
	if _, err := prepare(options.Detector{Saturation: 0.5}); err == nil || !strings.Contains(err.Error(), "--no-scan-flats") {
		t.Errorf("useless flats: %v", err)
	}
}

func TestAWarningOnAScanIsNotRepeatedForItsFlatsAndDarks(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	var told []string
	_, err := beamline.Load(t.Context(), beamline.Measurement{
		Holograms: []beamline.Images{beamline.Path(scans + "facilities/esrf.nx")}, Frame: new(0),
		Warn: func(sentence string) { told = append(told, sentence) },
	}, holo.Settings{})
	must(t, err)
	if n := strings.Count(strings.Join(told, "\n"), "holds 12 scans"); n != 1 {
		t.Errorf("said %d times: %q", n, told)
	}
}
