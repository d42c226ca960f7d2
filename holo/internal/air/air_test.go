package air

import (
	"math"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo/internal/grid"
)

const side = 96

// draw takes a function of coordinates from −1 to 1.
func draw(phase func(y, x float64) float64) data.Frame {
	f := data.NewFrame(side, side)
	for i := range f.Pix {
		f.Pix[i] = float32(phase(2*float64(i/side)/side-1, 2*float64(i%side)/side-1))
	}
	return f
}

func chord(radius, x float64) float64 { return math.Sqrt(max(0, radius*radius-x*x)) }

func TestFindTakesTheBeamAndNoneOfTheSpecimen(t *testing.T) {
	for name, c := range map[string]struct {
		phase func(y, x float64) float64
		sides Sides
	}{
		"column": {func(_, x float64) float64 { return chord(0.7, x) }, Sides{false, false, true, true}},
		"plate":  {func(y, _ float64) float64 { return min(1, max(0, 20*(y+0.3))) }, Sides{true, false, false, false}},
		// Its inside is flat and low, but lies above the beam beside it.
		"tube": {func(y, _ float64) float64 { return chord(0.7, y) - chord(0.62, y) }, Sides{true, true, false, false}},
	} {
		truth := draw(c.phase)
		// The large scales of a survey are off by a harmonic function.
		found := Find(draw(func(y, x float64) float64 { return c.phase(y, x) + 0.02*(x+x*x-y*y) - 3 }))
		if found.Sides() != c.sides {
			t.Errorf("%s: the beam is at %v", name, found.Sides())
		}
		if wrong := Where(side, side, func(i int) bool { return found.Pix[i] && truth.Pix[i] > 0 }).Share(); wrong > 0 {
			t.Errorf("%s: %.3f of the frame is specimen taken for beam", name, wrong)
		}
	}
	if share := Find(draw(func(y, x float64) float64 { return math.Sin(17*x+5*y) + math.Sin(19*y) })).Share(); share != 0 {
		t.Errorf("a texture has %.3f of empty beam", share)
	}
}

func TestPadLeavesAConeBeyondTheSpecimen(t *testing.T) {
	beam := Where(20, 20, func(i int) bool { return i%20 < 8 || i%20 > 11 })
	g := grid.Grid{Down: grid.Axis{Frame: 20, Padded: 40, Bin: 1}, Across: grid.Axis{Frame: 20, Padded: 40, Bin: 1}}
	image := make([]float32, g.Len())
	beam.Pad(image, g, 1, 2, 1)
	for at, want := range map[[2]int]float32{{5, 3}: 2, {5, 10}: 1, {20, 10}: 0, {20, 3}: 2, {24, 3}: 0, {10, 22}: 2} {
		if got := image[at[0]*40+at[1]]; got != want {
			t.Errorf("row %d, column %d is %g, want %g", at[0], at[1], got, want)
		}
	}
}
