package rotation

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func TestTheAxisOfAFullTurnIsFoundNearEitherEdge(t *testing.T) {
	angles := steps(0, 6, 60)
	for i, c := range []struct {
		axis, shake, within float64
		span                int
	}{{3.2, 0, 0.4, 120}, {56.4, 0, 0.3, 114}, {54.4, 1.5, 1, 110}, {33, 2, 1, 64}} {
		for _, fringes := range []bool{false, true} {
			s := usual(uint64(i))
			s.rows, s.cols, s.radius, s.axis, s.shake, s.fringes = 16, 64, 0.4*float64(c.span), c.axis, c.shake, fringes
			views, _ := s.views(angles)
			if axis, _, err := FindAxis(sinogramsOf(views), angles); err != nil || math.Abs(axis-c.axis) > c.within {
				t.Errorf("%+v: axis %.2f, %v", s, axis, err)
			}
		}
		if full, half := Span(angles, 64, c.axis), Span(angles[:31], 64, c.axis); full != c.span || half != 64 {
			t.Errorf("axis %v: spans of %d and %d", c.axis, full, half)
		}
	}
}

func TestAReviewIsQuietOnSoundScans(t *testing.T) {
	for seed := range uint64(6) {
		s := usual(seed)
		s.fringes, s.shake, s.ballWeight = seed&1 > 0, float64(seed>>1&1)*1.5, []float64{1, 0.02, 4}[seed%3]
		for _, angles := range [][]float64{steps(0, 6, 30), steps(90, -4, 46), steps(0, 12, 30), steps(0, 3, 30)} {
			views, _ := s.views(angles)
			if r := ReviewViews(views, angles, true); len(r.Strays) > 0 || r.Reading != AsGiven || !slices.Equal(r.Angles, angles) {
				t.Errorf("%+v to %v°: %v, %q", s, angles[len(angles)-1], r.Strays, r.Advice)
			}
		}
	}
}

func TestAReviewNamesStrays(t *testing.T) {
	for seed := range uint64(3) {
		s, turn := usual(seed), steps(0, 4, 46)
		s.fringes, s.shake = seed&1 > 0, float64(seed>>1&1)
		views, _ := s.views(append(turn, 92, 92, 0))
		views[3], views[20] = data.Frame{}, data.NewFrame(s.rows, s.cols)
		random := rand.New(rand.NewPCG(seed, 2))
		for i := range views[0].Pix {
			views[9].Pix[i], views[10].Pix[i] = float32(random.NormFloat64()), float32(30*random.NormFloat64())
		}
		r := ReviewViews(views, steps(0, 180.0/48, 49), true)
		want := []string{"views 9, 10 and 20 are left out: each " + Unlike, "views 46, 47 and 48 are left out: each " + CheckView}
		if got := Describe(r.Strays); !slices.Equal(got, want) || math.Abs(r.Angles[23]-92) > 1e-9 || r.Reading != AsGiven {
			t.Errorf("%+v: %q, view 23 at %v°, %q", s, got, r.Angles[23], r.Advice)
		}
	}
}

func TestAReviewNamesTheReadingThatFits(t *testing.T) {
	for seed := range uint64(3) {
		s, halfAngles, fullAngles := usual(seed), steps(0, 3, 60), steps(0, 6, 60)
		s.fringes, s.shake = seed&1 > 0, float64(seed>>1&1)
		half, _ := s.views(halfAngles)
		full, _ := s.views(fullAngles)
		lying, sinograms := make([]data.Frame, len(half)), make([]data.Frame, s.rows)
		for row := range sinograms {
			sinograms[row] = data.NewFrame(s.cols, len(half))
			for view, f := range half {
				for col, v := range f.Row(row) {
					sinograms[row].Row(col)[view] = v
				}
			}
		}
		for view, f := range half {
			lying[view] = Transposed(f)
		}
		for want, r := range map[string]Review{
			"full turn: give --angles 0:354": ReviewViews(full, halfAngles, true),
			"half turn: give --angles 0:177": ReviewViews(half, fullAngles, true),
			"radians":                        ReviewViews(half, steps(0, 3*radian, 60), false),
			"horizontal":                     ReviewViews(lying, halfAngles, false),
			"last axis":                      ReviewViews(sinograms, steps(0, 177/float64(s.rows-1), s.rows), true),
		} {
			if !strings.Contains(r.Advice, want) || len(r.Strays) > 0 {
				t.Errorf("%+v: got %q and %v, want %q", s, r.Advice, r.Strays, want)
			}
		}
	}
}

func TestATableIsReread(t *testing.T) {
	random, angles := rand.New(rand.NewPCG(1, 3)), steps(0, 4, 45)
	truth, found := make([]Shift, len(angles)), make([]Shift, len(angles))
	for i, angle := range angles {
		truth[i] = Shift{random.NormFloat64(), random.NormFloat64()}
		found[i] = Shift{truth[i].X + 3 + 5*math.Cos(angle*radian+1) + 0.2*random.NormFloat64(), truth[i].Y - 4}
	}
	for _, c := range []struct {
		want string
		read func(Shift) Shift
	}{
		{"", func(s Shift) Shift { return s }},
		{"", func(Shift) Shift { return Shift{random.NormFloat64(), random.NormFloat64()} }},
		{"x and y swapped:", func(s Shift) Shift { return Shift{s.Y, s.X} }},
		{"x and y negated:", func(s Shift) Shift { return Shift{-s.X, -s.Y} }},
		{"swapped and negated:", func(s Shift) Shift { return Shift{-s.Y, -s.X} }},
		{"with y negated:", func(s Shift) Shift { return Shift{s.X, -s.Y} }},
	} {
		given := make([]Shift, len(truth))
		for i, s := range truth {
			given[i] = c.read(s)
		}
		if got := RereadTable(given, found, angles); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
