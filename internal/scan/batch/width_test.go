package batch

import (
	"os"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

func TestOverflowShowsInTheRim(t *testing.T) {
	for columns, want := range map[[2]int]bool{{2, 62}: false, {1, 40}: true, {20, 64}: true} {
		r := &holo.Result{Phase: data.NewFrame(4, 64), Converged: true, EmptyBeam: bothSides}
		for i := range r.Phase.Pix {
			if i%64 >= columns[0] && i%64 < columns[1] {
				r.Phase.Pix[i] = -1
			}
		}
		if got := overflows(r, options.Default()); got != want {
			t.Errorf("columns %v: got %v", columns, got)
		}
	}
}

func TestWideSpecimenThatTurnsIsNamedAndLendsNothing(t *testing.T) {
	turning, still := []float64{0, 60, 120}, []float64{0, 1, 2}
	for _, c := range []struct {
		angles          []float64
		overflows, warn bool
		lent            holo.Edges
	}{
		{turning, true, true, holo.AutoEdges},
		{turning, false, false, holo.TopEdge},
		{still, true, false, holo.TopEdge},
		{nil, true, false, holo.AutoEdges},
	} {
		var settled Settlement
		for view := range 3 {
			settled.Samples = append(settled.Samples, sample{View: view, Converged: true, edges: holo.TopEdge, Overflows: c.overflows && view > 0})
		}
		settled.agree(settled.Samples, options.Default(), premise{angles: c.angles})
		f := &Folder{Dir: t.TempDir(), Manifest: Manifest{Views: 3, Angles: c.angles}}
		must(t, os.MkdirAll(f.state(ordersDir), 0o777))
		must(t, createOnce(f.Dir, f.state(settledDir), settledName, settled))
		warnings, err := f.WidthWarnings(nil)
		must(t, err)
		if warned := len(warnings) == 1 && strings.Contains(warnings[0], "wider than the frame"); warned != c.warn || settled.EmptyBeam != c.lent {
			t.Errorf("%+v: lends %v, and warns %q", c, settled.EmptyBeam, warnings)
		}
	}
}
