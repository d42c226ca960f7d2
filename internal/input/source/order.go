package source

import (
	"fmt"
	"math"

	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/numeric/stats"
)

// bareStack returns the sequence's only file, if neither it nor the user says how its axes are ordered.
func (s *Sequence) bareStack() *file {
	if len(s.files) != 1 || s.layout.Order != "" {
		return nil
	}
	if f := &s.files[0]; f.frames > 1 && (f.info == nil || len(f.info.Angles)+len(f.info.FlatPositions)+f.info.Darks == 0) {
		return f
	}
	return nil
}

// otherOrder names an order in which the stack fits and the flag that gives it, or is empty.
func (s *Sequence) otherOrder(fits func(views int, frame shape) bool) string {
	f := s.bareStack()
	if f == nil || fits(f.frames, f.shape) {
		return ""
	}
	for _, order := range []Order{ViewsLast, Sinograms} {
		if views, frame := order.read(f.frames, f.shape); fits(views, frame) {
			return fmt.Sprintf("%s has the shape %d × %v, and seems to be %s, with %d views of %v pixels: add --stack-order %s",
				f.path, f.frames, f.shape, order.Axes(), views, frame, order)
		}
	}
	return ""
}

// OrderWith names the order in which the stack has that many views, if it is not the present one.
func (s *Sequence) OrderWith(views int) string {
	return s.otherOrder(func(n int, _ shape) bool { return n == views })
}

// OrderBeside names the order in which the views have the shape of the flats, darks or mask, if it is not the present one.
func (v Views) OrderBeside(s *Sequence) string {
	for _, part := range []facility.Part{facility.Flats, facility.Darks, facility.Mask} {
		if s.bareStack() == nil || len(v.Others[part]) == 0 {
			continue
		}
		other, err := Views{}.expand(v.Others[part][0], part)
		if err != nil || other.shape == s.shape {
			return ""
		}
		// They may be stored as the views are.
		return s.otherOrder(func(_ int, frame shape) bool {
			_, last := ViewsLast.read(other.files[0].frames, other.shape)
			return frame == other.shape || frame == last
		})
	}
	return ""
}

// OrderByPixels names ViewsLast if a few stored frames look like sinograms of that order. Every
// view has about the same total, so the mean is far more level along their axis than along the detector's.
func (s *Sequence) OrderByPixels() string {
	const samples, leastLength, timesAsLevel = 16, 8, 5
	f := s.bareStack()
	if f == nil || min(f.frames, f.shape.rows, f.shape.cols) < leastLength {
		return ""
	}
	n := min(samples, f.frames)
	first, middle, last := make([]float64, n), make([]float64, f.shape.rows), make([]float64, f.shape.cols)
	for k := range first {
		frame, err := s.stored((2*k + 1) * f.frames / (2 * n))
		if err != nil {
			return "" // Solving the view reports it.
		}
		for row := range middle {
			for col, pixel := range frame.Row(row) {
				if x := float64(pixel); x-x == 0 {
					first[k], middle[row], last[col] = first[k]+x, middle[row]+x, last[col]+x
				}
			}
		}
	}
	if !(timesAsLevel*scatter(last) < min(scatter(first), scatter(middle))) {
		return ""
	}
	return s.otherOrder(func(_ int, frame shape) bool { return frame == shape{f.frames, f.shape.rows} })
}

// scatter is the median deviation relative to the median, which a few views without beam do not change.
func scatter(sums []float64) float64 {
	centre, deviations := stats.Median(sums), make([]float64, len(sums))
	for i, sum := range sums {
		deviations[i] = math.Abs(sum/centre - 1)
	}
	return stats.Median(deviations)
}
