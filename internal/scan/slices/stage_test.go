package slices

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/rotation"
)

// balls lie within a radius of the axis.
type balls struct {
	rows, cols         int
	axis, radius, tilt float64
	shifts             []rotation.Shift
}

func (b balls) scan(angles []float64) Scan {
	random, all := rand.New(rand.NewPCG(2, 1)), make([][4]float64, 20)
	for i := range all {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		away := 0.8 * b.radius * math.Sqrt(random.Float64())
		all[i] = [4]float64{away * cos, away * sin, (random.Float64() - 0.5) * float64(b.rows), b.radius * (0.1 + 0.1*random.Float64())}
	}
	leanSin, leanCos := math.Sincos(b.tilt * math.Pi / 180)
	scan := scanOf(b.rows, b.cols, angles, func(view, row int, line []float32) {
		var shift rotation.Shift
		if b.shifts != nil {
			shift = b.shifts[view]
		}
		sin, cos := math.Sincos(angles[view] * math.Pi / 180)
		for col := range line {
			x, y := float64(col)-b.axis-shift.X, float64(row)-float64(b.rows-1)/2-shift.Y
			for i := range all {
				ball := &all[i]
				u, z := x*leanCos+y*leanSin-ball[0]*cos-ball[1]*sin, y*leanCos-x*leanSin-ball[2]
				if inside := 1 - (u*u+z*z)/(ball[3]*ball[3]); inside > 0 {
					line[col] += float32(inside * math.Sqrt(inside))
				}
			}
		}
	})
	scan.Detector = func(s rotation.Shift) rotation.Shift { return s }
	return scan
}

func run(t *testing.T, scan Scan, s Settings) *Result {
	t.Helper()
	r, err := Reconstruct(t.Context(), scan, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func distance(got, want *Result) float64 {
	var a, b []float64
	for k := range want.Slices {
		a, b = append(a, got.Slices[k].Dense().RawMatrix().Data...), append(b, want.Slices[k].Dense().RawMatrix().Data...)
	}
	return floats.Distance(a, b, 2) / floats.Norm(b, 2)
}

func jitter(angles []float64, size float64) []rotation.Shift {
	random, shifts := rand.New(rand.NewPCG(3, 1)), make([]rotation.Shift, len(angles))
	for i := range shifts {
		shifts[i] = rotation.Shift{X: size * random.NormFloat64(), Y: size * random.NormFloat64()}
	}
	rotation.Steady(shifts, angles)
	return shifts
}

// The frame is too wide for the whole copy, so a band is matched too.
func TestTheStageIsUndoneAndASwappedTableNamed(t *testing.T) {
	angles := steps(0, 4, 45)
	b := balls{rows: 40, cols: 136, axis: 69.2, radius: 50}
	want := run(t, b.scan(angles), Settings{Unchecked: true})
	b.tilt, b.shifts = 2, jitter(angles, 1)
	truth, table := slices.Clone(b.shifts), make([]rotation.Shift, len(angles))
	for i, s := range truth {
		table[i], b.shifts[i] = rotation.Shift{X: s.Y, Y: s.X}, rotation.Shift{X: s.X - s.Y, Y: s.Y - s.X}
	}
	scan := b.scan(angles)
	scan.Table = table
	r, pinned := run(t, scan, Settings{}), run(t, scan, Settings{Axis: new(69.2), Tilt: new(0.0), PinShifts: true})
	if got, before := distance(r, want), distance(pinned, want); got > before/4 || math.Abs(r.Tilt-2) > 0.2 || pinned.Tilt != 0 || pinned.shifts != nil {
		t.Errorf("error %.3f at a tilt of %.2f°, and %.3f at %v° when pinned", got, r.Tilt, before, pinned.Tilt)
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "x and y swapped:") {
		t.Errorf("warnings %q", r.Warnings)
	}
	for view, s := range r.shifts {
		if math.Abs(s.Y-truth[view].Y) > 0.3 {
			t.Errorf("view %d moved by %v, want %v", view, s, truth[view])
		}
	}
}

func TestAHalfAcquisitionIsJoined(t *testing.T) {
	angles := steps(0, 4, 90)
	want := run(t, balls{rows: 8, cols: 84, axis: 41.5, radius: 36}.scan(angles), Settings{Unchecked: true})
	for _, axis := range []float64{5.5, 41.5} {
		scan := balls{rows: 8, cols: 48, axis: axis, radius: 36}.scan(angles)
		scan.Wide = []string{"wider than the frame"}
		if r := run(t, scan, Settings{}); !r.Half || r.Slices[0].Cols != 84 || distance(r, want) > 0.1 || len(r.Warnings) > 0 {
			t.Errorf("axis %v: found %v, %d columns, %q", axis, r.Axis, r.Slices[0].Cols, r.Warnings)
		}
	}
}

func TestWhatTheViewsContradictIsNamed(t *testing.T) {
	angles, b, pinned := steps(0, 4, 46), balls{rows: 24, cols: 48, axis: 24, radius: 20}, Settings{Tilt: new(0.0), PinShifts: true}
	sound := b.scan(angles)
	checked, radians, full, lying := b.scan(append(steps(0, 4, 46), 92, 0)), sound, b.scan(steps(0, 8, 45)), sound
	checked.Angles, checked.Spread, full.Angles = steps(0, 180.0/47, 48), true, angles[:45]
	radians.Angles, radians.Unit = steps(0, math.Pi/45, 46), []string{"radians?"}
	want := run(t, sound, pinned)
	for warning, scan := range map[string]Scan{"views 46 and 47 are left out": checked, "are radians, and are taken so": radians} {
		if r := run(t, scan, pinned); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], warning) || distance(r, want) > 1e-3 {
			t.Errorf("got %q and an error of %v, want %q", r.Warnings, distance(r, want), warning)
		}
	}
	if r := run(t, full, Settings{}); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "--angles 0:352") {
		t.Errorf("a full turn gave %q", r.Warnings)
	}
	lying.Rows, lying.Cols = b.cols, b.rows
	lying.Read = func(dst data.Frame, view int, rows []int) error {
		f := data.NewFrame(b.rows, b.cols)
		err := sound.Read(f, view, sound.inUse(1).SpreadRows(b.rows))
		for k, row := range rows {
			copy(dst.Row(k), rotation.Transposed(f).Row(row))
		}
		return err
	}
	if _, err := Reconstruct(t.Context(), lying, Settings{}); err == nil || !strings.Contains(err.Error(), "--horizontal-axis") {
		t.Errorf("a horizontal axis gave %v", err)
	}
}

func TestViewsThatTheSpecimenFillsGetTheZeroOfTheRest(t *testing.T) {
	angles := steps(0, 4, 45)
	slab := func(floats bool) Scan {
		return scanOf(4, 48, angles, func(view, _ int, line []float32) {
			sin, cos := math.Sincos(angles[view] * math.Pi / 180)
			reach := 30*30*cos*cos + 9*9*sin*sin
			for x := range line {
				line[x] = float32(2 * 30 * 9 / reach * math.Sqrt(max(reach-(float64(x)-23.5)*(float64(x)-23.5), 0)))
			}
			// With no empty beam, a fit holds the thinnest part at 0 and flattens the rest.
			for x, edge := 0, line[0]; floats && edge > 0 && x < len(line); x++ {
				line[x] = (line[x] - edge) / 3
			}
		})
	}
	s := Settings{Axis: new(23.5), Tilt: new(0.0), PinShifts: true}
	want, mended := run(t, slab(false), s), run(t, slab(true), s)
	s.Unchecked = true
	if got, before := distance(mended, want), distance(run(t, slab(true), s), want); got > before/2 || len(want.Warnings) > 0 || len(mended.Warnings) != 1 {
		t.Errorf("error %.3f, and %.3f before; %q and %q", got, before, want.Warnings, mended.Warnings)
	}
}

func TestAForeignTableIsKept(t *testing.T) {
	dir := t.TempDir()
	r, ours := &Result{Slices: []data.Frame{data.NewFrame(8, 8)}, Rows: []int{0}, shifts: []rotation.Shift{{X: 1, Y: -2}}}, filepath.Join(dir, "shifts.csv")
	// The third time, the scan reads the table that slices wrote.
	for _, c := range [][2]string{{"", "shifts.csv"}, {"", "shifts.csv"}, {ours, "slices_shifts.csv"}, {"", "slices_shifts.csv"}} {
		if err := r.Save(t.Context(), In(dir, true), false, c[0]); err != nil || r.ShiftsFile != c[1] {
			t.Fatalf("wrote %q, want %q: %v", r.ShiftsFile, c[1], err)
		}
	}
	if text, err := os.ReadFile(ours); string(text) != "view,x,y\n0,1.000,-2.000\n" {
		t.Errorf("got %q, %v", text, err)
	}
}
