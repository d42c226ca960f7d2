package rotation

import (
	"math"
	"slices"
	"testing"
)

// direct back-projects one slice pixel by pixel, inside the inscribed circle, from lines that
// are filtered already and have a view's columns in their middle third.
func direct(slice []float32, n int, lines func(view int) []float32, angles []float64, axis float64) {
	// So many views stay in cache while every row reads them.
	const together = 32
	centre := float64(n-1) / 2
	for first := 0; first < len(angles); first += together {
		for row := range n {
			up := centre - float64(row)
			left := int(math.Ceil(centre - math.Sqrt(float64(n*n)/4-up*up)))
			for view := first; view < min(first+together, len(angles)); view++ {
				sin, cos := math.Sincos(angles[view] * radian)
				smear(slice[row*n:][left:n-left], lines(view), float64(n)+axis+(float64(left)-centre)*cos+up*sin, cos)
			}
		}
	}
}

func smear(dst, line []float32, start, step float64) {
	for i := range dst {
		at := start + float64(i)*step
		k := int(at)
		dst[i] += line[k] + float32(at-float64(k))*(line[k+1]-line[k])
	}
}

// BenchmarkBackProjection gives the time of a slice on one core, beside that of the textbook loop without its filter.
func BenchmarkBackProjection(b *testing.B) {
	const n, axis = 2048, 1020.3
	angles, line := steps(0, 0.1, 1800), slices.Repeat([]float32{1}, 3*n)
	perSlice := func(b *testing.B, count int) { b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*count), "s/slice") }
	b.Run("gridding", func(b *testing.B) {
		plan := BackProjection{Rows: 128, Cols: n, Side: n, Axis: axis, Angles: angles, Threads: 1}
		for b.Loop() {
			if _, err := plan.Volume(b.Context(), func(int, int) []float32 { return line[:n] }); err != nil {
				b.Fatal(err)
			}
		}
		perSlice(b, plan.Rows)
	})
	b.Run("direct", func(b *testing.B) {
		slice := make([]float32, n*n)
		for b.Loop() {
			direct(slice, n, func(int) []float32 { return line }, angles, axis)
		}
		perSlice(b, 1)
	})
}
