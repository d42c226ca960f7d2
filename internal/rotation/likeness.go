package rotation

import (
	"math"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// shakeShare is how far, as a share of the longer side, a stage may move the specimen between two views.
const shakeShare = 0.1

// A likeness is the details of a view, made ready for comparing it at any shift.
type likeness struct {
	data.Frame
	// squares has the sum above and left of each corner of a pixel.
	squares []float64
}

func newLikeness(f data.Frame) likeness {
	l, pitch := likeness{f, make([]float64, (f.Rows+1)*(f.Cols+1))}, f.Cols+1
	for row := range f.Rows {
		sum := 0.0
		for col, v := range f.Row(row) {
			sum += float64(v) * float64(v)
			l.squares[(row+1)*pitch+col+1] = l.squares[row*pitch+col+1] + sum
		}
	}
	return l
}

func (l likeness) mirrored() likeness {
	f := data.Frame{Rows: l.Rows, Cols: l.Cols, Pix: slices.Clone(l.Pix)}
	for row := range f.Rows {
		slices.Reverse(f.Row(row))
	}
	return newLikeness(f)
}

// power is the sum of squares of the part that stays in the frame when moved.
func (l likeness) power(right, down int) float64 {
	left, end, top, bottom := max(-right, 0), l.Cols-max(right, 0), max(-down, 0)*(l.Cols+1), (l.Rows-max(down, 0))*(l.Cols+1)
	return l.squares[bottom+end] - l.squares[bottom+left] - l.squares[top+end] + l.squares[top+left]
}

func (l likeness) shake() int { return int(math.Ceil(shakeShare * float64(max(l.Rows, l.Cols)))) }

// mismatch is 0 for views that are equal but for a shift of up to reach columns and a shake of the rows, and 1 for unrelated ones.
func (l likeness) mismatch(other likeness, reach int) float64 {
	reach = min(reach, l.Cols-1)
	// Zeros between the rows make each shift one product.
	pitch, rise := l.Cols+reach, min(l.shake(), l.Rows/4)
	a, b := make([]float32, l.Rows*pitch), make([]float32, (l.Rows+2*rise)*pitch+2*reach)
	for row := range l.Rows {
		copy(a[row*pitch:], l.Row(row))
		copy(b[(row+rise)*pitch+reach:], other.Row(row))
	}
	floor := faintOverlap * (l.power(0, 0) + other.power(0, 0))
	best, bestRight, bestDown := 1.0, 0, 0
	for down := -rise; down <= rise; down++ {
		for right := -reach; right <= reach; right++ {
			product := kernel.Dot(a, b[(down+rise)*pitch+reach+right:])
			if m := 1 - 2*product/(l.power(right, down)+other.power(-right, -down)+floor); m < best {
				best, bestRight, bestDown = m, right, down
			}
		}
	}
	return min(best, l.remainder(other, bestRight, bestDown, floor))
}

// remainder is the mismatch at a shift, less what a further fraction of a pixel explains.
func (l likeness) remainder(other likeness, right, down int, floor float64) float64 {
	var xx, yy, xd, yd, dd, both float64
	for row := max(-down, 0); row < l.Rows-max(down, 0); row++ {
		above, below := -l.Cols, l.Cols
		if row == max(-down, 0) || row == l.Rows-max(down, 0)-1 {
			above, below = 0, 0
		}
		for col := max(-right, 0) + 1; col < l.Cols-max(right, 0)-1; col++ {
			i, k := row*l.Cols+col, (row+down)*l.Cols+col+right
			a, b := float64(l.Pix[i]), float64(other.Pix[k])
			x := float64(l.Pix[i+1]-l.Pix[i-1]+other.Pix[k+1]-other.Pix[k-1]) / 4
			y := float64(l.Pix[i+below]-l.Pix[i+above]+other.Pix[k+below]-other.Pix[k+above]) / 4
			xx, yy, xd, yd, dd, both = xx+x*x, yy+y*y, xd+x*(a-b), yd+y*(a-b), dd+(a-b)*(a-b), both+a*a+b*b
		}
	}
	if !(both > 0) {
		return 1
	}
	for _, axis := range [2][2]float64{{xx, xd}, {yy, yd}} {
		if axis[0] > 0 {
			step := min(max(axis[1]/axis[0], -1), 1)
			dd -= step * (2*axis[1] - step*axis[0])
		}
	}
	return (max(dd, 0) + floor) / (both + floor)
}
