package batch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/phaseret/phaseret/beamline"
)

const (
	// courseViews are registered. That costs little beside solving the samples.
	courseViews = 15
	// leastCourseViews leave a parabola enough spare points to show a bad one.
	leastCourseViews = 8
	// courseTolerance, in pixels, is the error of a fair registration.
	courseTolerance = 0.5
	// courseShare of the points must lie on the curve, or the sample jitters.
	courseShare = 0.75
)

// A parabola has the coefficients of 1, view and view².
type parabola [3]float64

func (p parabola) at(x float64) float64 { return p[0] + x*(p[1]+x*p[2]) }

// A course has the shift of each distance along the scan, beyond any table.
type course []drift

type drift struct {
	Down   parabola `json:"down"`
	Across parabola `json:"across"`
}

func (c course) at(view int) (shifts []beamline.Shift) {
	for _, d := range c {
		shifts = append(shifts, beamline.Shift{Down: d.Down.at(float64(view)), Across: d.Across.at(float64(view))})
	}
	return shifts
}

// measureCourse returns nil unless the shifts of all distances are smooth.
func (s *Scan) measureCourse(ctx context.Context) (course, error) {
	distances := len(s.input.sequences)
	if distances == 1 || s.Options.NoAlign || s.Len() < leastCourseViews {
		return nil, nil
	}
	found := make([][]beamline.Shift, min(courseViews, s.Len()))
	position := func(i int) int { return i * (s.Len() - 1) / (len(found) - 1) }
	err := s.each(ctx, Range{}.Positions(len(found)), func(ctx context.Context, i, _ int) (func() error, error) {
		// A view that cannot be read is reported in its turn.
		if v, err := s.view(ctx, position(i)); err == nil {
			found[i] = v.Shifts
		}
		return nil, ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	c := make(course, distances)
	for k := 1; k < distances; k++ {
		var views, down, across []float64
		for i, shifts := range found {
			if shifts != nil && shifts[k] != (beamline.Shift{}) {
				views, down, across = append(views, float64(position(i))), append(down, shifts[k].Down), append(across, shifts[k].Across)
			}
		}
		var smoothDown, smoothAcross bool
		c[k].Down, smoothDown = fitRobustly(views, down)
		c[k].Across, smoothAcross = fitRobustly(views, across)
		if !smoothDown || !smoothAcross {
			return nil, nil
		}
	}
	return c, nil
}

// fitRobustly fits the largest set of points that lie near a parabola through three of them.
func fitRobustly(x, y []float64) (_ parabola, smooth bool) {
	if len(x) < leastCourseViews {
		return parabola{}, false
	}
	var best []int
	for _, three := range combin.Combinations(len(x), len(parabola{})) {
		p, ok := fitParabola(x, y, three)
		near := slices.DeleteFunc(Range{}.Positions(len(x)), func(i int) bool { return math.Abs(p.at(x[i])-y[i]) > courseTolerance })
		if ok && len(near) > len(best) {
			best = near
		}
	}
	if float64(len(best)) < courseShare*float64(len(x)) {
		return parabola{}, false
	}
	return fitParabola(x, y, best)
}

func fitParabola(x, y []float64, points []int) (p parabola, ok bool) {
	powers, values := mat.NewDense(len(points), len(p), nil), mat.NewVecDense(len(points), nil)
	for row, i := range points {
		powers.SetRow(row, []float64{1, x[i], x[i] * x[i]})
		values.SetVec(row, y[i])
	}
	err := mat.NewVecDense(len(p), p[:]).SolveVec(powers, values)
	return p, err == nil
}
