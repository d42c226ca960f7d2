package detector

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
)

func eachPixel(change func(row, col int, x float32) float32) func(data.Frame) {
	return func(f data.Frame) {
		for i, x := range f.Pix {
			f.Pix[i] = change(i/f.Cols, i%f.Cols, x)
		}
	}
}

// fringes puts rings of some contrast into a frame of 64² pixels.
func fringes(contrast float64) func(data.Frame) {
	return eachPixel(func(row, col int, x float32) float32 {
		r := math.Hypot(float64(row-26), float64(col-28))
		return x * float32(1+contrast*math.Cos(r*r/25)*math.Exp(-r*r/250))
	})
}

func roll(from int) func(data.Frame) {
	return func(f data.Frame) {
		part := f.Pix[from*f.Cols:]
		copy(part, slices.Concat(part[9*f.Cols:], part[:9*f.Cols]))
	}
}

func TestLeavesOutEachKindOfBadFrame(t *testing.T) {
	fill := func(value float32) func(data.Frame) {
		return eachPixel(func(int, int, float32) float32 { return value })
	}
	for name, spoil := range map[string]func(data.Frame){
		"flat sample": fringes(0.3), "flat faint sample": fringes(0.05), "flat shifted": roll(0), "flat torn": roll(32),
		"flat blank": fill(0), "flat beam off": fill(100), "flat saturated": fill(65535),
		"flat clipped":    eachPixel(func(_, _ int, x float32) float32 { return min(x, 14000) }),
		"flat half level": eachPixel(func(_, _ int, x float32) float32 { return x / 2 }),
		"flat half shut":  eachPixel(func(row, _ int, x float32) float32 { return max(100, x*float32(row/32)) }),
		"dark blank":      fill(0), "dark saturated": fill(65535),
		"dark glow": eachPixel(func(_, _ int, x float32) float32 { return x + 30 }),
		"dark leak": eachPixel(func(row, col int, x float32) float32 { return x + float32(max(0, 40-row-col)) }),
	} {
		for n, bad := range map[int][]int{3: {0}, 5: {1, 4}, 12: {7}} {
			cam := newCamera(64)
			cam.flicker = 0.02
			kind := name[:4]
			flats, darks := cam.flats(n), cam.darks(n)
			var names []string
			for _, k := range bad {
				spoil(map[string]frames{"flat": flats, "dark": darks}[kind].list[k])
				names = append(names, fmt.Sprint(kind, k))
			}
			c := calibrate(t, Setup{Rows: 64, Cols: 64, Flats: flats, Darks: darks})
			s, said := c.Summary(), strings.Join(c.Warnings(), " ")
			unnamed := slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(said, name) })
			if unnamed || s.Flats+s.Darks != 2*n-len(bad) || s.Components != 0 {
				t.Errorf("%s, %d of %d: %+v, %q", name, len(bad), n, s, said)
			}
		}
	}
}

func TestRestlessBeamLosesNoFlat(t *testing.T) {
	for seed := range uint64(60) {
		cam, n := newCamera(64), []int{2, 3, 4, 5, 12}[seed%5]
		cam.rng, cam.drift, cam.flicker, cam.pattern = rand.New(rand.NewPCG(seed, 7)), []float64{0.3, 1, 3}[seed%3], 0.07, 0.03*float64(seed%2)
		setup := cam.setup(n, 3)
		setup.NoiseBlur = new(0.0)
		c := calibrate(t, setup)
		setup.Lenient = true
		if s := c.Summary(); len(c.Warnings()) > 0 || s.Flats != n || n >= leastFlatsForDrift && s.Components != calibrate(t, setup).Summary().Components {
			t.Errorf("seed %d: %+v, %q", seed, s, c.Warnings())
		}
	}
}

func TestFindsTheSampleInDriftAndAtStations(t *testing.T) {
	for _, positions := range [][]int{{0, 0, 0, 0, 0}, {0, 0, 0, 9, 9, 9}, {0, 0, 9, 9}, {0, 3, 6, 9}} {
		cam := newCamera(64)
		cam.drift = 0.7
		flats := cam.flats(len(positions))
		fringes(0.3)(flats.list[2])
		c := calibrate(t, Setup{Rows: 64, Cols: 64, Flats: flats, FlatPositions: positions})
		if said := c.Warnings(); len(said) != 1 || !strings.HasSuffix(said[0], "left out: flat2.") {
			t.Errorf("%v: %q", positions, said)
		}
	}
}

func TestWarnsWhereNoMajorityDecides(t *testing.T) {
	cam := newCamera(64)
	object := data.Frame{Rows: 64, Cols: 64, Pix: slices.Repeat([]float32{1}, 64*64)}
	fringes(0.3)(object)
	empty, holding := cam.flats(1).list[0], cam.shoot(object)
	with := func(flats ...data.Frame) *Calibration {
		return calibrate(t, Setup{Rows: 64, Cols: 64, Flats: frames{"flat", flats}})
	}
	if said := strings.Join(with(empty, holding).Warnings(), " "); !strings.Contains(said, "both are used: flat0; flat1") {
		t.Errorf("two flats: %q", said)
	}
	if !apply(t, with(holding), cam.shoot(object)).Cancelled || apply(t, with(empty), cam.shoot(object)).Cancelled {
		t.Error("only the flat that holds the sample cancels it")
	}
}

func TestFindsClustersAndTracks(t *testing.T) {
	for name, offsets := range map[string][]int{
		"square": {0, 1, 64, 65}, "block": {0, 1, 2, 64, 65, 66, 128, 129, 130},
		"row": {0, 1, 2, 3, 4, 5, 6}, "slant": {0, 65, 130, 131, 196, 261, 326, 391},
	} {
		for _, at := range []int{0, 30*64 + 30} {
			cam := newCamera(64)
			flats, darks, raw := cam.flats(3), cam.darks(3), cam.shoot(data.Frame{})
			fringes(0.15)(raw)
			for k, offset := range offsets {
				charge := float32(35000 - 9000*(k%3))
				raw.Pix[at+offset] += charge
				flats.list[1].Pix[700+offset] += charge
				darks.list[2].Pix[3000+offset] += charge
			}
			c := calibrate(t, Setup{Rows: 64, Cols: 64, Flats: flats, Darks: darks})
			view, off := apply(t, c, raw), relativeScatter(c.beam.mean, cam.light())
			if view.Bad != (Census{Hot: len(offsets)}) || view.Struck != len(offsets) || len(c.Warnings()) > 0 || !(off < 0.01) {
				t.Errorf("%s at %d: %+v, flat off by %.3f, %q", name, at, view.Bad, off, c.Warnings())
			}
		}
	}
}

func TestTheSpotBehindABallIsNoHit(t *testing.T) {
	spot := data.NewFrame(64, 64)
	eachPixel(func(row, col int, _ float32) float32 {
		return float32(0.75 + 0.6*math.Exp(-math.Pow(math.Hypot(float64(row)-26.9, float64(col)-25.6)/1.7, 2)))
	})(spot)
	raw := counter(64, 5000).shoot(spot)
	for _, share := range []float32{2, 0.95, 0.85} {
		c := calibrate(t, Setup{Rows: 64, Cols: 64, Saturation: float64(share * raw.Row(27)[26])})
		if bad := apply(t, c, raw).Bad; bad.Hot != 0 {
			t.Errorf("clipped at %g of its peak: counted %+v", share, bad)
		}
	}
}

func TestFindsClippingAtAnyLevel(t *testing.T) {
	for _, c := range []struct{ top, step float32 }{{4095, 16}, {4000, 1}, {3900, 0.37}} {
		raw, clipped := counter(64, 3500).shoot(data.Frame{}), 0
		for i, x := range raw.Pix {
			if raw.Pix[i] = min(x, c.top) * c.step; x >= c.top {
				clipped++
			}
		}
		if bad := alone(t, raw).Bad; clipped == 0 || bad != (Census{Saturated: clipped}) {
			t.Errorf("%v: counted %+v, want %d saturated", c, bad, clipped)
		}
	}
	plateau := data.NewFrame(64, 64)
	eachPixel(func(row, col int, _ float32) float32 {
		return float32(min(1000, 500+(row-32)*(row-32)+(col-32)*(col-32)))
	})(plateau)
	if bad := alone(t, plateau).Bad; bad.Total() != 0 {
		t.Errorf("a computed plateau: %+v", bad)
	}
}
