package rotation

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A Pose is where the axis lies in one view: it crosses the row Middle at the column Axis, but for a shift.
type Pose struct {
	Axis, Middle float64
	// Tilt is in degrees, about that point. It is positive if the lower end of the axis leans left.
	Tilt float64
	Shift
}

// A Line is a straight run of places in an image, whose columns are at most 1 apart.
type Line struct{ x, y, dx, dy float64 }

// Line returns where the view shows what an upright, steady stage would have put in a row.
func (p Pose) Line(row float64) Line {
	sin, cos := math.Sincos(p.Tilt * radian)
	down := row - p.Middle
	return Line{p.Axis + p.X - p.Axis*cos - down*sin, p.Middle + p.Y - p.Axis*sin + down*cos, cos, sin}
}

// at returns the line's row at a column.
func (l Line) at(col float64) float64 { return l.y + (col-l.x)*l.dy/l.dx }

// Rows returns the first and the last row that Sample reads of an image.
func (l Line) Rows(rows, cols int) (first, last int) {
	a, b := l.at(0), l.at(float64(cols-1))
	if first, last = int(math.Floor(min(a, b))), int(math.Floor(max(a, b))); a != b || a != float64(first) {
		first, last = first-1, last+2
	}
	return min(max(first, 0), rows-1), min(max(last, 0), rows-1)
}

// cubic returns the Catmull-Rom weights of the four pixels about a place that lies t beyond the second.
func cubic(t float32) [4]float32 {
	return [4]float32{t * (t*(2-t) - 1) / 2, 1 + t*t*(3*t-5)/2, t * (1 + t*(4-3*t)) / 2, t * t * (t - 1) / 2}
}

// Sample interpolates an image along the line, into a row as wide. The edges go on beyond the image.
// row returns one of those that Rows names. spare is twice as long as dst, and 3 more.
func (l Line) Sample(dst, spare []float32, rows int, row func(int) []float32) {
	cols := len(dst)
	first, last := l.Rows(rows, cols)
	within := func(y int) []float32 { return row(min(max(y, first), last)) }
	along, run := spare[:cols], spare[cols:]
	if y := math.Floor(l.y); l.dy == 0 && l.y == y {
		along = within(int(y))
	} else if l.dy == 0 {
		clear(along)
		for k, weight := range cubic(float32(l.y - y)) {
			kernel.Combine(along, along, within(int(y)+k-1), 1, weight)
		}
	} else {
		var near [4][]float32
		held, start, slope := math.NaN(), l.at(0), l.dy/l.dx
		for x := range along {
			y := start + float64(x)*slope
			if !(y >= held && y < held+1) {
				held = math.Floor(y)
				for k := range near {
					near[k] = within(int(held) + k - 1)
				}
			}
			w := cubic(float32(y - held))
			along[x] = w[0]*near[0][x] + w[1]*near[1][x] + w[2]*near[2][x] + w[3]*near[3][x]
		}
	}
	// Over a run, the places keep their fraction of a column to within slip.
	const slip = 0.02
	length := max(int(min(float64(cols), 2*slip/(1-l.dx))), 1)
	for from := 0; from < cols; from += length {
		part := dst[from:min(from+length, cols)]
		middle := float64(len(part)-1) / 2
		x := l.x + (float64(from)+middle)*l.dx - middle
		if x == math.Floor(x) {
			continued(part, along, int(x))
			continue
		}
		continued(run[:len(part)+3], along, int(math.Floor(x))-1)
		w := cubic(float32(x - math.Floor(x)))
		kernel.Combine(part, run, run[1:], w[0], w[1])
		kernel.Combine(part, part, run[2:], 1, w[2])
		kernel.Combine(part, part, run[3:], 1, w[3])
	}
}

// continued copies columns from first on out of a row whose edges go on.
func continued(dst, row []float32, first int) {
	before := min(max(-first, 0), len(dst))
	for k := range before {
		dst[k] = row[0]
	}
	for k := before + copy(dst[before:], row[min(max(first, 0), len(row)):]); k < len(dst); k++ {
		dst[k] = row[len(row)-1]
	}
}
