package detector

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phaseret/phaseret/data"
)

type heldFlats []data.Frame

func (f heldFlats) Len() int                        { return len(f) }
func (heldFlats) Name(int) string                   { return "flat" }
func (f heldFlats) Frame(i int) (data.Frame, error) { return f[i], nil }
func (heldFlats) Saturation(int) float64            { return 0 }

func TestFlatsAreInterpolatedAlongTheScan(t *testing.T) {
	const side, views = 64, 10
	random := rand.New(rand.NewPCG(1, 2))
	beamAt := func(time float64, i int) float64 { return 1e4 * (1 + 0.2*time*math.Sin(float64(i%side)/9)) }
	expose := func(time float64) data.Frame {
		frame := data.NewFrame(side, side)
		for i := range frame.Pix {
			frame.Pix[i] = float32(beamAt(time, i) + math.Sqrt(beamAt(time, i))*random.NormFloat64())
		}
		return frame
	}
	for _, each := range []int{1, 2, 12} {
		setup, flats := Setup{Rows: side, Cols: side}, heldFlats{}
		for k := range 2 * each {
			flats, setup.FlatPositions = append(flats, expose(float64(k/each))), append(setup.FlatPositions, k/each*views)
		}
		setup.Flats = flats
		c, err := Calibrate(t.Context(), setup)
		if err != nil {
			t.Fatal(err)
		}
		if s := c.Summary(); math.Abs(s.Gain-1) > 0.15 || s.Components != 0 {
			t.Errorf("%d flats each: %+v, want a gain of 1 and no components", each, s)
		}
		for _, position := range []int{0, 3, views - 1} {
			time, squares := (float64(position)+0.5)/views, 0.0
			view, err := c.ApplyAt(expose(time), position)
			if err != nil {
				t.Fatal(err)
			}
			for i, x := range view.Flat.Pix {
				squares += math.Pow(float64(x)/beamAt(time, i)-1, 2)
			}
			// One flat has a noise of 1%, and the plain mean is up to 6% off.
			if rms := math.Sqrt(squares / side / side); !(rms < 0.006) {
				t.Errorf("%d flats each, view %d: the flat is %.2f%% off", each, position, 100*rms)
			}
		}
	}
}

func TestMeanFlatsAreBinnedLikeTheViews(t *testing.T) {
	const side = 32
	random := rand.New(rand.NewPCG(1, 2))
	flats := heldFlats{data.NewFrame(side, side), data.NewFrame(side, side)}
	for _, flat := range flats {
		for i := range flat.Pix {
			flat.Pix[i] = float32(1e4 + 100*random.NormFloat64())
		}
	}
	for _, positions := range [][]int{nil, {0, 10}} {
		c, err := Calibrate(t.Context(), Setup{Rows: side, Cols: side, Bin: 2, Flats: flats, FlatPositions: positions})
		if err != nil {
			t.Fatal(err)
		}
		means := c.MeanFlats()
		if last := means[len(means)-1]; len(means) != max(1, len(positions)) || last.Rows != side/2 || math.Abs(meanOf(last.Pix)/4e4-1) > 0.01 {
			t.Errorf("positions %v: %d means, the last of %d rows and %g counts", positions, len(means), last.Rows, meanOf(last.Pix))
		}
	}
}
