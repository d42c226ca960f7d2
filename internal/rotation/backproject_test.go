package rotation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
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
			if err := plan.Into(b.Context(), kernel.Alloc(plan.Rows*n*n), func(int, int) []float32 { return line[:n] }); err != nil {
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

func TestSlicesMayOverwriteTheirSinograms(t *testing.T) {
	// Sinograms are smaller and larger than slices, and the nine tiles of a slice straddle two passes.
	for _, b := range []BackProjection{
		{Rows: 70, Cols: 24, Side: 24, Axis: 11, Angles: steps(0, 30, 6), Threads: 1},
		{Rows: 70, Cols: 24, Side: 24, Axis: 11, Angles: steps(0, 3, 60), Threads: 1},
		{Rows: 5, Cols: 1030, Side: 1030, Axis: 511, Angles: steps(0, 45, 4), Threads: 1},
	} {
		size, views := b.Overlaid()
		room, apart, random := make([]float32, size), make([]float32, b.Rows*b.Side*b.Side), rand.New(rand.NewPCG(1, 2))
		for i := range room {
			room[i] = random.Float32()
		}
		pixels := func(view, row int) []float32 { return room[views+(row*len(b.Angles)+view)*b.Cols:][:b.Cols] }
		for _, volume := range [][]float32{apart, room[:len(apart)]} {
			if err := b.Into(t.Context(), volume, pixels); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(apart, room[:len(apart)]) {
			t.Errorf("%d views of %d columns give other slices in place", len(b.Angles), b.Cols)
		}
	}
}
