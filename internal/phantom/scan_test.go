package phantom

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
)

// The truth, summed along the beam, must be the analytic projection: at 0° with columns along x, and at 90° against y.
func TestSlicesSumToTheProjections(t *testing.T) {
	const rows, side = 16, 64
	column := newBallColumn(axis{seen: oversampling * rows}, axis{seen: oversampling * side}, rand.New(rand.NewPCG(1, 0)))
	front, flank := data.NewFrame(rows, side), data.NewFrame(rows, side)
	for row, slice := range column.slices(1) {
		for i, x := range slice.Pix {
			front.Row(row)[i%side] += x
			flank.Row(row)[side-1-i/side] += x
		}
	}
	for angle, sum := range map[float64]data.Frame{0: front, math.Pi / 2: flank} {
		if got := Error(sum, column.project(angle).binned()); got > 0.015 {
			t.Errorf("at %.2f rad the sum is %.3f off", angle, got)
		}
	}
	if len(column.balls) < 10 {
		t.Errorf("the column has only %d balls", len(column.balls))
	}
}
