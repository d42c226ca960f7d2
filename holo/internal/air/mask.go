package air

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/phaseret/phaseret/data"
)

// A Mask marks pixels of a frame, row by row.
type Mask struct {
	Rows, Cols int
	Pix        []bool
}

// Where returns the mask of the pixels for which marked holds.
func Where(rows, cols int, marked func(i int) bool) Mask {
	m := Mask{rows, cols, make([]bool, rows*cols)}
	for i := range m.Pix {
		m.Pix[i] = marked(i)
	}
	return m
}

// Share returns the part of the frame that is marked.
func (m Mask) Share() float64 {
	n := 0
	for _, marked := range m.Pix {
		if marked {
			n++
		}
	}
	return float64(n) / float64(max(1, len(m.Pix)))
}

func (m Mask) onBorder(i int) bool {
	row, col := i/m.Cols, i%m.Cols
	return row == 0 || col == 0 || row == m.Rows-1 || col == m.Cols-1
}

// flood visits the pixels that can be reached from the seeds, nearest first,
// and returns their distances in steps. Those of the others are −1.
func (m Mask) flood(seeds []int, open func(i int) bool) (reached, distances []int) {
	distances = slices.Repeat([]int{-1}, len(m.Pix))
	for _, i := range seeds {
		distances[i] = 0
	}
	reached = slices.Clone(seeds)
	for next := 0; next < len(reached); next++ {
		i := reached[next]
		row, col := i/m.Cols, i%m.Cols
		for _, j := range [...]int{i - min(col, 1), i + min(m.Cols-1-col, 1), i - min(row, 1)*m.Cols, i + min(m.Rows-1-row, 1)*m.Cols} {
			if distances[j] < 0 && open(j) {
				distances[j], reached = distances[i]+1, append(reached, j)
			}
		}
	}
	return reached, distances
}

// Clearances returns each pixel's steps to the nearest unmarked one, or 1 for all if there is none.
func (m Mask) Clearances() []int {
	unmarked := m.where(false)
	if len(unmarked) == 0 {
		return slices.Repeat([]int{1}, len(m.Pix))
	}
	_, distances := m.flood(unmarked, anywhere)
	return distances
}

func anywhere(int) bool { return true }

func (m Mask) where(marked bool) (pixels []int) {
	for i, x := range m.Pix {
		if x == marked {
			pixels = append(pixels, i)
		}
	}
	return pixels
}

// Everywhere returns the mask of a whole frame.
func Everywhere(rows, cols int) Mask { return Where(rows, cols, anywhere) }

// Nowhere returns the empty mask.
func Nowhere(rows, cols int) Mask { return Mask{rows, cols, make([]bool, rows*cols)} }

// Outside marks the pixels of a binned frame in which a support is 0 or NaN throughout.
func Outside(support data.Frame, bin int) Mask {
	m := Everywhere((support.Rows+bin-1)/bin, (support.Cols+bin-1)/bin)
	for row := range support.Rows {
		line := m.Pix[row/bin*m.Cols:]
		for col, x := range support.Row(row) {
			if x > 0 || x < 0 {
				line[col/bin] = false
			}
		}
	}
	return m
}

// Sides says something of the top, bottom, left and right of a frame.
type Sides [4]bool

// depths returns how many pixels lie between pixel i and each side.
func (m Mask) depths(i int) [4]int {
	row, col := i/m.Cols, i%m.Cols
	return [4]int{row, m.Rows - 1 - row, col, m.Cols - 1 - col}
}

// Strips marks a narrow strip along each of some sides.
func Strips(rows, cols int, sides Sides) Mask {
	const perFrame = 32
	m := Nowhere(rows, cols)
	for i := range m.Pix {
		for side, depth := range m.depths(i) {
			m.Pix[i] = m.Pix[i] || sides[side] && depth*perFrame < [...]int{rows, cols}[side/2]
		}
	}
	return m
}

// Sides returns the sides along most of which the mask lies.
func (m Mask) Sides() (sides Sides) {
	var marked [4]int
	for _, i := range m.where(true) {
		for side, depth := range m.depths(i) {
			if depth == 0 {
				marked[side]++
			}
		}
	}
	for side, n := range marked {
		sides[side] = 2*n > [...]int{m.Cols, m.Rows}[side/2]
	}
	return sides
}

// Or returns the union of two masks.
func (m Mask) Or(other Mask) Mask {
	return Where(m.Rows, m.Cols, func(i int) bool { return m.Pix[i] || other.Pix[i] })
}

// Touching returns the connected parts of m that overlap another mask.
func (m Mask) Touching(other Mask) Mask {
	seeds := slices.DeleteFunc(m.where(true), func(i int) bool { return !other.Pix[i] })
	_, distances := m.flood(seeds, func(i int) bool { return m.Pix[i] })
	return Where(m.Rows, m.Cols, func(i int) bool { return distances[i] >= 0 })
}

// Mean averages a frame over the mask, which must not be empty.
func (m Mask) Mean(frame data.Frame) float32 { return float32(mean(frame, m.where(true))) }

func mean(frame data.Frame, pixels []int) float64 {
	sum := 0.0
	for _, i := range pixels {
		sum += float64(frame.Pix[i])
	}
	return sum / float64(len(pixels))
}

// regions returns the connected parts that touch the frame's border.
func (m Mask) regions() (found [][]int) {
	taken := make([]bool, len(m.Pix))
	for i, marked := range m.Pix {
		if marked && !taken[i] && m.onBorder(i) {
			region, _ := m.flood([]int{i}, func(j int) bool { return m.Pix[j] })
			for _, j := range region {
				taken[j] = true
			}
			found = append(found, region)
		}
	}
	return found
}

// Spread returns the standard deviation of a frame within the mask, which must not be empty.
func (m Mask) Spread(frame data.Frame) float64 {
	var values []float64
	for _, i := range m.where(true) {
		values = append(values, float64(frame.Pix[i]))
	}
	return stat.PopStdDev(values, nil)
}

// LeavesFrame reports that some of the frame's border is not marked, so that a specimen goes on there.
func (m Mask) LeavesFrame() bool { return slices.ContainsFunc(m.where(false), m.onBorder) }
