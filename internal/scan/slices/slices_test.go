package slices

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/rotation"
)

const width = 96

// A disc lies right of and above the axis. Its projection is known in closed form.
type disc struct{ right, up, radius, density float64 }

var discs = []disc{{3, -2, 34, 1}, {16, 10, 8, 0.5}, {-14, -8, 7, -0.4}}

func steps(first, step float64, n int) (angles []float64) {
	for i := range n {
		angles = append(angles, first+step*float64(i))
	}
	return angles
}

func project(angles []float64, axis, noise float64) Scan {
	return scanOf(4, width, angles, func(view, row int, line []float32) {
		random := rand.New(rand.NewPCG(uint64(view), uint64(row)))
		sin, cos := math.Sincos(angles[view] * math.Pi / 180)
		for x := range line {
			sum := noise * random.NormFloat64()
			for _, d := range discs {
				area := func(u float64) float64 { // of the disc up to u, less a half
					v := min(max((u-axis-d.right*cos-d.up*sin)/d.radius, -1), 1)
					return d.radius * d.radius * (v*math.Sqrt(1-v*v) + math.Asin(v))
				}
				sum += d.density * (area(float64(x)+0.5) - area(float64(x)-0.5))
			}
			line[x] = float32(sum)
		}
	})
}

func scanOf(rows, cols int, angles []float64, fill func(view, row int, line []float32)) Scan {
	scan, images := Scan{Rows: rows, Cols: cols, Angles: angles}, make([]data.Frame, len(angles))
	for view := range angles {
		scan.Views, images[view] = append(scan.Views, view), data.NewFrame(rows, cols)
		for row := range rows {
			fill(view, row, images[view].Row(row))
		}
	}
	scan.Read = func(f data.Frame, view int, rows []int) error {
		for k, row := range rows {
			copy(f.Row(k), images[view].Row(row))
		}
		return nil
	}
	return scan
}

// misfit is the root mean square error inside the largest disc, away from edges.
func misfit(slice data.Frame, scale float64) float64 {
	var squares, count float64
	for i, v := range slice.Pix {
		want, clearance := 0.0, math.Inf(1)
		for _, d := range discs {
			depth := d.radius - math.Hypot(float64(i%width)-(width-1)/2.0-d.right, (width-1)/2.0-float64(i/width)-d.up)
			clearance = min(clearance, math.Abs(depth))
			if depth > 0 {
				want += d.density
			}
		}
		if miss := float64(v)/scale - want; want > 0 && clearance > 3 {
			squares, count = squares+miss*miss, count+1
		}
	}
	return math.Sqrt(squares / count)
}

func reconstruct(t *testing.T, scan Scan, s Settings) *Result {
	t.Helper()
	s.Rows = []int{1}
	r, err := Reconstruct(t.Context(), scan, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestDiscsAndAxisComeBack(t *testing.T) {
	for name, angles := range map[string][]float64{
		"half turn":    steps(0, 2, 90),
		"with its end": steps(-90, 2, 91),
		"backwards":    steps(200, -2, 90),
		"full turn":    steps(0, 3, 120),
		"odd turn":     steps(0, 360.0/91, 91),
		"uneven":       append(steps(0, 0.5, 120), steps(60, 3, 40)...),
		"golden":       steps(0, 137.50776, 100),
		"missing":      slices.Delete(steps(0, 2, 89), 30, 32),
	} {
		for _, axis := range []float64{47.5, 54.8, 41.13} {
			if r := reconstruct(t, project(angles, axis, 0.3), Settings{}); math.Abs(r.Axis-axis) > 0.1 || len(r.Warnings) > 0 {
				t.Errorf("%s: axis %.3f, want %v; %q", name, r.Axis, axis, r.Warnings)
			}
			if got := misfit(reconstruct(t, project(angles, axis, 0), Settings{Unchecked: true}).Slices[0], 1); !(got < 0.01) {
				t.Errorf("%s, axis %v: density off by %.4f", name, axis, got)
			}
		}
	}
}

func TestAPartialScanFallsBackAndWarns(t *testing.T) {
	r := reconstruct(t, project(steps(0, 2, 60), 52.3, 0), Settings{})
	if math.Abs(r.Axis-52.3) > 0.25 || r.AxisSource != rotation.CentreOfMass || r.WidestGap < 61.9 || len(r.Warnings) != 2 {
		t.Errorf("axis %v from %s, gap %v, %q", r.Axis, r.AxisSource, r.WidestGap, r.Warnings)
	}
}

func TestEachFilterIsSmootherThanTheLast(t *testing.T) {
	last := math.Inf(1)
	for _, f := range Filters() {
		got := misfit(reconstruct(t, project(steps(0, 2, 90), 47.5, 1), Settings{Filter: f, Unchecked: true}).Slices[0], 1)
		if !(got < last) {
			t.Errorf("%s: error %v after %v", f, got, last)
		}
		last = got
	}
}

func TestUnits(t *testing.T) {
	for _, c := range []struct {
		absorbs, negative bool
		want              result.Quantity
		sign              float64
	}{{false, false, result.Delta, 1}, {false, true, result.Delta, -1}, {true, false, result.Beta, 1}} {
		scan := project(steps(0, 2, 90), 47.5, 0)
		scan.PixelSize, scan.Wavelength, scan.OnlyAbsorbs, scan.Negative = 1e-7, 1e-10, c.absorbs, c.negative
		if r := reconstruct(t, scan, Settings{}); r.Quantity != c.want || !(misfit(r.Slices[0], c.sign*1.5915e-4) < 0.01) {
			t.Errorf("%+v: got %s", c, r.Quantity)
		}
	}
}

func TestRingsAreSuppressed(t *testing.T) {
	clean := project(steps(0, 2, 90), 47.5, 0)
	striped := clean
	striped.Read = func(f data.Frame, view int, rows []int) error {
		err := clean.Read(f, view, rows)
		for k := range rows {
			f.Row(k)[55] += 4
		}
		return err
	}
	with := misfit(reconstruct(t, striped, Settings{Axis: new(47.5)}).Slices[0], 1)
	without := misfit(reconstruct(t, striped, Settings{Axis: new(47.5), Rings: true}).Slices[0], 1)
	if !(without < with/4) {
		t.Errorf("error %v with rings, and %v without", with, without)
	}
}

func TestRefusals(t *testing.T) {
	whole := steps(0, 2, 90)
	for want, c := range map[string]struct {
		scan Scan
		Settings
	}{
		"at least 3 views":   {scan: project(whole[:2], 47.5, 0)},
		"too small an angle": {scan: project(whole[:10], 47.5, 0)},
		"give --angles":      {scan: project(steps(5, 0, 9), 47.5, 0)},
		"half acquisition":   {scan: project(whole, 8, 0.1)},
		"from 0 to 3":        {project(whole, 47.5, 0), Settings{Rows: []int{4}}},
		"--axis is NaN":      {project(whole, 47.5, 0), Settings{Axis: new(math.NaN())}},
	} {
		if _, err := Reconstruct(t.Context(), c.scan, c.Settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
