package rotation

import (
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestASearchFindsTiltAndShifts(t *testing.T) {
	for name, c := range map[string]struct {
		angles                    []float64
		axis, radius, tilt, shake float64
		inside, fringes           bool
	}{
		"steady":           {steps(0, 4, 45), 24.7, 16, 0, 0, true, false},
		"half turn":        {steps(0, 4, 45), 24.7, 16, 3, 1, true, false},
		"fringes":          {steps(0, 6, 60), 24.7, 16, -3, 1, false, true},
		"half acquisition": {steps(0, 4, 90), 38, 30, 0, 0.7, false, false},
	} {
		s := usual(1)
		s.rows, s.axis, s.radius, s.tilt, s.shake, s.fringes = 32, c.axis, c.radius, c.tilt, c.shake, c.fringes
		views, truth := s.views(c.angles)
		axis := c.axis + Steady(truth, c.angles)
		found, err := Search{Copies: Copy{views, 1, 1, 0}.Pyramid(), Angles: c.angles, Axis: c.axis + c.shake/2, Middle: 15.5, Inside: c.inside}.Find(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if found.Moves() != (c.shake > 0) || (found.Tilt != 0) != (c.tilt != 0) {
			t.Errorf("%s: moves is %t, and the tilt %v°", name, found.Moves(), found.Tilt)
		}
		for view, shift := range found.Shifts {
			truth[view] = Shift{truth[view].X - shift.X, truth[view].Y - shift.Y}
		}
		// Without a centre of mass, the slow part of the motion across stays open.
		if x, y := scatter(truth); x > 0.4 || c.inside && x > 0.15 || y > 0.1 || math.Abs(found.Tilt-c.tilt) > 0.3 || math.Abs(found.Axis-axis) > 0.2 {
			t.Errorf("%s: shifts off by %.2f and %.2f, the axis by %.2f, and a tilt of %.2f°", name, x, y, found.Axis-axis, found.Tilt)
		}
	}
}

func TestALineUndoesAPose(t *testing.T) {
	plane := func(x, y float64) float64 { return 3*x - 7*y }
	f, line, spare := data.NewFrame(40, 200), make([]float32, 200), make([]float32, 403)
	for i := range f.Pix {
		f.Pix[i] = float32(plane(float64(i%f.Cols), float64(i/f.Cols)))
	}
	for _, pose := range []Pose{{90, 19.5, 0, Shift{}}, {90, 19.5, 0, Shift{1.3, -2.6}}, {90, 19.5, 4, Shift{-2, 1}}} {
		l := pose.Line(22)
		first, last := l.Rows(f.Rows, f.Cols)
		l.Sample(line, spare, f.Rows, func(y int) []float32 { return f.Pix[first*f.Cols : (last+1)*f.Cols][(y-first)*f.Cols:][:f.Cols] })
		sin, cos := math.Sincos(pose.Tilt * radian)
		for col := 5; col < 195; col++ {
			u := float64(col) - 90
			if want := plane(90+pose.X+u*cos-2.5*sin, 19.5+pose.Y+u*sin+2.5*cos); math.Abs(float64(line[col])-want) > 0.1 {
				t.Fatalf("%+v: column %d is %v, want %v", pose, col, line[col], want)
			}
		}
	}
}

// A Gaussian blob projects to a Gaussian. This one lies where four tiles meet, and beyond the frame in half of a full turn.
func TestBackProjectionJoinsTilesAndHalves(t *testing.T) {
	const right, below, width = 9.0, -5.0, 6.0
	for _, b := range []BackProjection{
		{Rows: 2, Cols: 515, Side: 515, Axis: 250.3, Angles: steps(0, 2, 90)},
		{Rows: 35, Cols: 48, Side: 88, Axis: 3.5, Angles: steps(0, 4, 90)},
	} {
		pixels := func(view, row int) []float32 {
			line := make([]float32, b.Cols)
			sin, cos := math.Sincos(b.Angles[view] * radian)
			for x := range line {
				u := (float64(x) - b.Axis - right*cos + below*sin) / width
				line[x] = float32(float64(row+1) * math.Sqrt(2*math.Pi) * width * math.Exp(-u*u/2))
			}
			return line
		}
		b.Threads = 1
		volume := make([]float32, b.Rows*b.Side*b.Side)
		err := b.Into(t.Context(), volume, pixels)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range volume {
			row, x, y := float64(i/b.Side/b.Side+1), float64(i%b.Side)-float64(b.Side-1)/2, float64(i/b.Side%b.Side)-float64(b.Side-1)/2
			if want := math.Exp(-((x-right)*(x-right) + (y-below)*(y-below)) / (2 * width * width)); math.Hypot(x, y) < 40 && math.Abs(float64(v)/row-want) > 0.01 {
				t.Fatalf("side %d: at (%v, %v) of slice %v is %v, want %v", b.Side, x, y, row, float64(v)/row, want)
			}
		}
		if b.Threads = 3; b.Rows > blockRows {
			if again := make([]float32, len(volume)); b.Into(t.Context(), again, pixels) != nil || !slices.Equal(again, volume) {
				t.Errorf("side %d: the slices depend on the threads", b.Side)
			}
		}
	}
}
