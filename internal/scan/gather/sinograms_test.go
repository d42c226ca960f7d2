package gather

import (
	"math"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

func TestTheOverviewShowsASliceOfDelta(t *testing.T) {
	for _, cols := range []int{64, 520} {
		f := newFixture(t, options.NPY, 36, 8, cols)
		for view := range f.Views {
			f.Angles = append(f.Angles, 5*float64(view))
		}
		f.save()
		scan, err := Overview(t.Context(), f.complete(7).dir)
		must(t, err)
		if scan.Slice == nil {
			t.Fatalf("%d columns: no slice", cols)
		}
		// The larger ball has 2.5 rad per width of the field. λ is 112.7 pm.
		slice, want := scan.Slice.Frame, 2.5/float64(cols)*112.7e-12/(2*math.Pi*1e-7)*1e6
		if got := float64(slice.Row(slice.Rows / 2)[slice.Cols*3/4]); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%d columns: δ is %v ppm, want %v", cols, got, want)
		}
	}
}

func TestAnEarlierNXtomoIsRenewed(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	const stamp = "batch/phase.nx.stamp"
	f := newFixture(t, options.NPY, 3, 8, 8)
	f.PixelSize = 0
	f.save()
	if said := f.complete(-1).gather(request{NXtomo: true}); !strings.Contains(said, "phase.nx has no pixel size") {
		t.Errorf("got %q", said)
	}
	f.put(stamp, []byte(strings.TrimSuffix(string(f.read(stamp)), nxtomoLayout)))
	if f.gather(request{}); !strings.HasSuffix(string(f.read(stamp)), nxtomoLayout) {
		t.Error("not renewed")
	}
}
