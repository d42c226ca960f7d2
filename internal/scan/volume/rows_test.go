package volume

import (
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/tomo"
)

func TestABandHasItsMarginsAndStaysInTheFrame(t *testing.T) {
	for _, c := range []struct {
		height, margin int
		kept, want     Rows
	}{
		{500, 30, Rows{100, 110}, Rows{70, 140}},
		{500, 10, Rows{100, 102}, Rows{77, 125}},
		{500, 10, Rows{0, 1}, Rows{0, 48}},
		{500, 10, Rows{495, 500}, Rows{452, 500}},
		{30, 2, Rows{10, 11}, Rows{0, 30}},
		{500, 10, Rows{0, 500}, Rows{0, 500}},
	} {
		if got := newBand(c.height, c.kept, c.margin).fitted; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestABandStatesTheAxisOfTheWholeFrame(t *testing.T) {
	// The band's middle is 100 rows below the frame's, so the axis is 2 columns to the left there.
	b, tilt := band{height: 400, fitted: Rows{298, 302}, kept: Rows{299, 301}}, math.Atan(0.02)*180/math.Pi
	if got := *b.axis(Orders{Axis: new(50.0), Tilt: &tilt}); math.Abs(got-48) > 1e-9 {
		t.Errorf("the band's axis is at %g", got)
	}
	for given, warnings := range map[Orders]int{{}: 0, {Axis: new(50.0), Tilt: &tilt}: 0, {Axis: new(50.0)}: 1} {
		r := &tomo.Result{Axis: 48, Tilt: tilt, Volume: tomo.Volume{Rows: 4, Side: 1, Voxels: []float32{298, 299, 300, 301}}}
		b.keep(r, given)
		if math.Abs(r.Axis-50) > 1e-9 || len(r.Warnings) != warnings || r.Volume.Rows != 2 || !slices.Equal(r.Volume.Voxels, []float32{299, 300}) {
			t.Errorf("%+v: got %+v", given, r)
		}
	}
}
