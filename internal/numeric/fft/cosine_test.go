package fft

import (
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

func TestModesAreSinesAcrossAndCosinesAlong(t *testing.T) {
	const rows, side = 32, 48
	modes := NewModes(rows, side, 0)
	for _, mode := range [][3]int{{0, 0, 0}, {5, 47, 2}, {31, 16, 47}, {16, 23, 24}} {
		volume, norm := make([]float32, rows*side*side), 0.0
		for i := range volume {
			sine := func(at, k int) float64 { return math.Sin(math.Pi * (float64(at) + 0.5) * float64(k+1) / side) }
			x := math.Cos(math.Pi*(float64(i/(side*side))+0.5)*float64(mode[0])/rows) * sine(i/side%side, mode[1]) * sine(i%side, mode[2])
			volume[i], norm = float32(x), norm+x*x
		}
		spectrum, back := make([]float32, len(volume)), slices.Clone(volume)
		thereAndBack(modes, back, func(_, row, first int, run []float32) { copy(spectrum[row*side*side+first:], run) })
		for i, got := range spectrum {
			want := 0.0
			if i == (mode[0]*side+mode[1])*side+mode[2] {
				want = math.Sqrt(norm)
			}
			if !(math.Abs(float64(got)-want) < 1e-3) {
				t.Fatalf("mode %v: coefficient %d is %g, want %g", mode, i, got, want)
			}
		}
		for i, got := range back {
			if !(math.Abs(float64(got-volume[i])) < 1e-5) {
				t.Fatalf("mode %v: voxel %d comes back as %g, not %g", mode, i, got, volume[i])
			}
		}
	}
}

func BenchmarkModes(b *testing.B) {
	const rows, side = 128, 288
	modes, volume := NewModes(rows, side, 1), kernel.Alloc(rows*side*side)
	for i := range volume {
		volume[i] = float32(i % 7)
	}
	for b.Loop() {
		thereAndBack(modes, volume, func(_, _, _ int, _ []float32) {})
	}
}

func thereAndBack(m *Modes, volume []float32, visit ModeVisitor) {
	for pair := range slices.Chunk(volume, 2*m.side*m.side) {
		m.ForwardSlices(0, pair)
	}
	m.FilterColumns(volume, visit)
	for pair := range slices.Chunk(volume, 2*m.side*m.side) {
		m.InverseSlices(0, pair)
	}
}
