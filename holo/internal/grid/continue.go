package grid

import (
	"math"

	"github.com/phaseret/phaseret/data"
)

// A Direction is a unit vector, or zero for none.
type Direction struct{ Down, Across float64 }

// A tensor sums the products of a phase's slopes.
type tensor struct{ xx, yy, xy float64 }

// coherence is 1 if nothing varies along the direction, and 0 if as much as across it.
func (t tensor) coherence(d Direction) float64 {
	return 1 - 2*(d.Across*d.Across*t.xx+2*d.Across*d.Down*t.xy+d.Down*d.Down*t.yy)/(t.xx+t.yy)
}

// Grain returns the direction in which the large features of a frame leave it,
// such as a column's axis, and how far the whole frame keeps to that, from 0 to 1.
// Both are zero if no direction stands out.
func Grain(frame data.Frame) (along Direction, uniformity float64) {
	const (
		// Features narrower than the first share of the frame are texture. The second is its rim.
		texture, rimWidth = 1.0 / 40, 1.0 / 8
		// The rim must have this coherence, and this share of all the squared slope.
		coherent, leaving = 0.7, 0.05
	)
	f := Blur(frame, texture*math.Sqrt(float64(len(frame.Pix))))
	var whole, rim tensor
	for row := 1; row < f.Rows-1; row++ {
		above, here, below := f.Row(row-1), f.Row(row), f.Row(row+1)
		for col := 1; col < f.Cols-1; col++ {
			x, y := float64(here[col+1]-here[col-1]), float64(below[col]-above[col])
			whole = tensor{whole.xx + x*x, whole.yy + y*y, whole.xy + x*y}
			if float64(min(row, f.Rows-1-row)) < rimWidth*float64(f.Rows) || float64(min(col, f.Cols-1-col)) < rimWidth*float64(f.Cols) {
				rim = tensor{rim.xx + x*x, rim.yy + y*y, rim.xy + x*y}
			}
		}
	}
	sin, cos := math.Sincos(math.Atan2(2*rim.xy, rim.xx-rim.yy) / 2)
	along = Direction{Down: cos, Across: -sin}
	if !(rim.coherence(along) > coherent && rim.xx+rim.yy > leaving*(whole.xx+whole.yy)) {
		return Direction{}, 0
	}
	return along, max(0, whole.coherence(along))
}

// Continue sets dst to a frame that goes on into the padding: along its
// Grain if it has one, and otherwise straight outwards. It is blurred
// where the continuations of opposite edges meet.
func (g Grid) Continue(dst []float32, frame data.Frame) {
	along, _ := Grain(frame)
	sharp := data.Frame{Rows: g.Down.Padded, Cols: g.Across.Padded, Pix: dst}
	for row := range sharp.Rows {
		line, down, col := sharp.Row(row), float64(g.Down.Position(row)), 0
		if row < frame.Rows {
			col = copy(line, frame.Row(row))
		}
		for nearest := frame.Row(g.Down.Nearest(row)); col < len(line); col++ {
			if along == (Direction{}) {
				line[col] = nearest[g.Across.Nearest(col)]
				continue
			}
			y, x := along.entry(down, float64(g.Across.Position(col)), float64(frame.Rows-1), float64(frame.Cols-1))
			line[col] = sample(frame, y, x)
		}
	}
	apply(dst, dst, sharp.Cols, g.Down.seam(), g.Across.seam(), 1)
}

// entry returns the point of the frame that a point continues.
func (d Direction) entry(y, x, bottom, right float64) (float64, float64) {
	nearY, nearX := min(max(y, 0), bottom), min(max(x, 0), right)
	if nearY == y && nearX == x {
		return nearY, nearX
	}
	// The line through the point is inside the frame from first to last.
	first, last := math.Inf(-1), math.Inf(1)
	for _, slab := range [...][3]float64{{y, d.Down, bottom}, {x, d.Across, right}} {
		step := math.Copysign(max(math.Abs(slab[1]), 1e-9), slab[1])
		a, b := -slab[0]/step, (slab[2]-slab[0])/step
		first, last = max(first, min(a, b)), min(last, max(a, b))
	}
	if first > last {
		return nearY, nearX
	}
	t := min(max(0, first), last)
	return min(max(y+t*d.Down, 0), bottom), min(max(x+t*d.Across, 0), right)
}

// sample interpolates linearly.
func sample(f data.Frame, y, x float64) float32 {
	row, col := int(y), int(x)
	u, v := float32(x)-float32(col), float32(y)-float32(row)
	line := func(pixels []float32) float32 { return (1-u)*pixels[col] + u*pixels[min(col+1, f.Cols-1)] }
	return (1-v)*line(f.Row(row)) + v*line(f.Row(min(row+1, f.Rows-1)))
}

// seam replaces the middle half of the padding by a smooth passage between its ends.
func (a Axis) seam() stencil {
	quarter := (a.Padded - a.Frame) / 4
	from, to := a.Frame+quarter-1, a.Padded-quarter
	s := stencil{width: 2}
	for i := range a.Padded {
		if i <= from || i >= to {
			s.taps = append(s.taps, tap{i, 1}, tap{i, 0})
			continue
		}
		t := float32(i-from) / float32(to-from)
		t *= t * (3 - 2*t)
		s.taps = append(s.taps, tap{from, 1 - t}, tap{to % a.Padded, t})
	}
	return s
}
