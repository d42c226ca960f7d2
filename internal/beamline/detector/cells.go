package detector

import "math"

// cells is a coarse grid of squares over a frame.
type cells struct{ side, rows, cols, frameCols int }

// newCells returns a grid with about the given number of cells at most.
func newCells(rows, cols, limit int) cells {
	side := int(math.Ceil(math.Sqrt(float64(rows*cols) / float64(limit))))
	return cells{side, (rows + side - 1) / side, (cols + side - 1) / side, cols}
}

// sums adds up two frames in each cell, over the pixels that both have measured.
func (g cells) sums(a, b []float32) (sumA, sumB, counts []float64) {
	n := g.rows * g.cols
	sumA, sumB, counts = make([]float64, n), make([]float64, n), make([]float64, n)
	for row := range len(a) / g.frameCols {
		for cell := range g.cols {
			k, start := row/g.side*g.cols+cell, row*g.frameCols
			for i := start + cell*g.side; i < start+min((cell+1)*g.side, g.frameCols); i++ {
				if measured(a[i]) && measured(b[i]) {
					sumA[k], sumB[k], counts[k] = sumA[k]+float64(a[i]), sumB[k]+float64(b[i]), counts[k]+1
				}
			}
		}
	}
	return sumA, sumB, counts
}

// boxSums replaces each cell's value by the sum over those within reach.
func (g cells) boxSums(values []float64, reach int) []float64 {
	across, sums := make([]float64, len(values)), make([]float64, len(values))
	for k := range values {
		col := k % g.cols
		for j := max(-reach, -col); j <= min(reach, g.cols-1-col); j++ {
			across[k] += values[k+j]
		}
	}
	for k := range values {
		row := k / g.cols
		for j := max(-reach, -row); j <= min(reach, g.rows-1-row); j++ {
			sums[k] += across[k+j*g.cols]
		}
	}
	return sums
}
