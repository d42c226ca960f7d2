package batch

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/phantom"
)

// column is a bar of height 1 + excess in its top row and 1 in its last.
func column(excess float32) data.Frame {
	image := data.NewFrame(32, 8)
	for row := range image.Rows {
		image.Row(row)[4] = 1 + excess*float32(31-row)/31
	}
	return image
}

func TestMassIsCorrectedOnlyWithinBounds(t *testing.T) {
	s := &Scan{settled: &Settlement{}}
	free := sample{Converged: true, edges: bothSides, masses: rowMassesOf(column(0))}
	vouched := options.Options{Refinement: options.Refinement{MassScaling: options.ScalingOn}}
	s.settled.agree([]sample{free, free, free}, vouched, premise{})
	near, far := &holo.Result{Phase: column(0.06), EmptyBeam: bothSides}, &holo.Result{Phase: column(0.3), EmptyBeam: bothSides}
	if m := s.balance(near); !m.Corrected || math.Abs(m.Fitted-32*1.03) > 1e-3 || math.Abs(8*mean(near.Phase)-1) > 1e-3 || near.Phase.Pix[0] != 0 {
		t.Errorf("a sound view has %+v, and a mean of %g", m, 8*mean(near.Phase))
	}
	if m := s.balance(far); m.Corrected || !m.Odd || !slices.Equal(far.Phase.Pix, column(0.3).Pix) {
		t.Errorf("a changed specimen has %+v", m)
	}
	cut, heavy := free, free
	cut.edges, heavy.masses = holo.LeftEdge, rowMassesOf(column(0.5))
	for _, odd := range []sample{cut, heavy} {
		var c consensus
		if c.agree([]sample{free, free, odd}, vouched, premise{}); c.RowMasses != nil || c.EmptyBeam != odd.edges {
			t.Errorf("samples that disagree settle %+v", c)
		}
	}
}

func TestScalingLeavesAGrainThatATiltedAxisHasMoved(t *testing.T) {
	before, after := column(0), column(0)
	before.Row(14)[2], after.Row(17)[2] = 0.3, 0.3
	rowMassesOf(before).impose(after, rowMassesOf(after))
	for row := range after.Rows {
		if got := after.Row(row)[4]; math.Abs(float64(got)-1) > 0.005 {
			t.Errorf("row %d is scaled by %.3f", row, got)
		}
	}
}

func TestCourseIgnoresAJumpButNotJitter(t *testing.T) {
	want := parabola{1, 2e-3, -1e-6}
	var x, y, jitter []float64
	for i := range courseViews {
		view := float64(200 * i)
		x, y, jitter = append(x, view), append(y, want.at(view)), append(jitter, float64(i*i%7))
	}
	y[0] += 9
	if got, smooth := fitRobustly(x, y); !smooth || math.Abs(got.at(0)-want.at(0))+math.Abs(got.at(2500)-want.at(2500)) > 1e-6 {
		t.Errorf("fitted %v, want %v", got, want)
	}
	if _, smooth := fitRobustly(x, jitter); smooth {
		t.Error("jitter passes for a course")
	}
}

func TestMovesAndDriftAreUndone(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	const views, size, driftPerView = 8, 96, 0.25
	o, dir := options.Default(), t.TempDir()
	o.Method, o.FresnelNumber, o.Shifts = holo.CTF, []float64{0.1, 0.07}, filepath.Join(dir, "shifts.txt")
	// Finding these in every view would take most of the time.
	o.Gain, o.EmptyBeam = 1, holo.NoEdge
	still, err := phantom.Simulate(phantom.Spec{
		Kind: phantom.Spheres, Rows: size, Cols: size, Peak: 0.5, Photons: 1e5, Seed: 1,
		Fresnel: []fresnel.Number{fresnel.Isotropic(0.1), fresnel.Isotropic(0.07)},
	})
	must(t, err)
	move := func(view, k int) beamline.Shift {
		return beamline.Shift{Across: 3 * math.Sin(float64(5*view+2*k)), Down: 3 * math.Sin(float64(4*view+k))}
	}
	for k, hologram := range still.Holograms {
		var frames []data.Frame
		for view := range views {
			m := move(view, k)
			frames = append(frames, beamline.Shift{Down: -m.Down, Across: -m.Across - driftPerView*float64(k*view)}.Undo(hologram))
		}
		var file bytes.Buffer
		must(t, data.WriteNPY(&file, frames...))
		o.Holograms = append(o.Holograms, filepath.Join(dir, fmt.Sprint(k, ".npy")))
		must(t, os.WriteFile(o.Holograms[k], file.Bytes(), 0o600))
	}
	var table []byte
	for view := range views {
		table = fmt.Appendln(table, move(view, 0).Across, move(view, 0).Down, move(view, 1).Across, move(view, 1).Down)
	}
	must(t, os.WriteFile(o.Shifts, table, 0o600))
	whole, parts := attached(t, o, t.TempDir()), t.TempDir()
	_, err = whole.Run(t.Context(), Shard{}, unobserved{})
	must(t, err)
	if got := whole.course.at(7); got == nil || math.Abs(got[1].Across-7*driftPerView)+math.Abs(got[1].Down) > 0.2 {
		t.Errorf("the course ends at %v, want %v across", got, 7*driftPerView)
	}
	first, err := whole.folder.Image(0)
	must(t, err)
	for _, shard := range []int{1, 0} {
		s := attached(t, o, parts)
		_, err = s.Run(t.Context(), Shard{shard, 2}, unobserved{})
		must(t, err)
		view := Shard{shard, 2}.Of(s.Positions())[1]
		got, err := s.folder.Image(view)
		must(t, err)
		want, err := whole.folder.Image(view)
		must(t, err)
		if !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("view %d depends on the shard", view)
		}
		if off := slopeError(got, first); off > 0.3 {
			t.Errorf("the edges of view %d differ from the first's by %.2f", view, off)
		}
	}
	must(t, os.WriteFile(o.Shifts, bytes.Replace(table, []byte("0"), []byte("1"), 1), 0o600))
	s, err := Prepare(t.Context(), o, Range{}, Orders{}, "test")
	must(t, err)
	defer s.Close()
	if _, err := s.Attach(t.Context(), parts, false); err == nil || !strings.Contains(err.Error(), "--shifts") {
		t.Errorf("resuming with another table gives %v", err)
	}
}

// slopeError compares edges, which show a misalignment best.
func slopeError(got, want data.Frame) float64 {
	const margin = 12
	var off, all float64
	for row := margin; row < got.Rows-margin; row++ {
		g, w := got.Row(row), want.Row(row)
		for col := margin; col < got.Cols-margin; col++ {
			a, b := float64(g[col+1]-g[col]), float64(w[col+1]-w[col])
			off, all = off+(a-b)*(a-b), all+b*b
		}
	}
	return math.Sqrt(off / all)
}

func TestEmptyBeamIsLentOnlyWhereItFits(t *testing.T) {
	for kind, want := range map[phantom.Kind]bool{phantom.Column: true, phantom.Section: false} {
		made, err := phantom.Simulate(phantom.Spec{Kind: kind, Rows: 64, Cols: 64, Peak: 1, Photons: 1e4, Fresnel: []fresnel.Number{fresnel.Isotropic(0.05)}})
		must(t, err)
		problem := holo.Problem{Holograms: made.Holograms, Fresnel: []fresnel.Number{fresnel.Isotropic(0.05)}}
		own, err := holo.Reconstruct(t.Context(), problem, holo.Settings{EmptyBeam: holo.NoEdge})
		must(t, err)
		s := &Scan{settled: &Settlement{consensus: consensus{EmptyBeam: bothSides}}}
		if kind == phantom.Column {
			sample, err := holo.Reconstruct(t.Context(), problem, holo.Settings{})
			must(t, err)
			s.settled.RowMasses = rowMassesOf(sample.Phase)
		}
		solved := solution{view: &beamline.View{Problem: problem}, result: own}
		must(t, s.lendEmptyBeam(t.Context(), 0, &solved, holo.Settings{}))
		if lent := solved.result != own; lent != want {
			t.Errorf("%v: lent is %v", kind, lent)
		}
		s.settled.RowMasses, solved.result = rowMassesOf(solved.result.Phase), own
		floats.Scale(1.5, s.settled.RowMasses)
		must(t, s.lendEmptyBeam(t.Context(), 0, &solved, holo.Settings{}))
		if solved.result != own {
			t.Errorf("%v: a fit that lost a third of the mass was kept", kind)
		}
	}
}
